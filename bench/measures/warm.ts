import { TextDocument } from 'vscode-languageserver-textdocument';
import { bundleOfSize, type Corpus } from '../corpus';
import { flintWith } from '../engine';
import { ms, race, times, type Row } from '../measure';
import { jsonService } from '../peers/json-service';
import { medplumWith } from '../peers/medplum';

export async function measureWarm(corpus: Corpus): Promise<Row[]> {
  const { texts } = corpus;
  const [flint, medplum, service] = [await flintWith(corpus), medplumWith(corpus.packageFolders), jsonService()];
  const checkSchema = (text: string): PromiseLike<unknown[]> => {
    const document = TextDocument.create('file:///a.json', 'json', 1, text);
    return service.doValidation(document, service.parseJSONDocument(document));
  };
  const planted = JSON.stringify(await checkSchema('{"resourceType":"Patient","birthdate":"2000"}'));
  if (!planted.includes('birthdate')) throw new Error('The JSON schema did not load.');
  const all = await race(
    {
      parse: () => texts.forEach((text) => JSON.parse(text)),
      flint: () => texts.forEach(flint),
      medplum: () => texts.forEach(medplum),
      async schema() {
        for (const text of texts) await checkSchema(text);
      },
    },
    9,
    4,
  );
  const bundle = bundleOfSize(corpus, 20_000_000);
  const large = await race({ flint: () => flint(bundle), medplum: () => medplum(bundle) }, 7);
  return [
    {
      work: `${texts.length} examples, warm, text to problems`,
      measured: `Flint ${ms(all.flint)}, Medplum ${ms(all.medplum)}, VS Code's schema check ${ms(all.schema)}, JSON.parse ${ms(all.parse)}`,
      figure: `${times(all.flint / all.parse)} JSON.parse`,
      target: 'at most 15×',
      holds: all.flint / all.parse <= 15,
    },
    {
      work: 'A 20 MB Bundle, warm',
      measured: `Flint ${ms(large.flint)}, Medplum ${ms(large.medplum)}`,
      figure: `${times(large.medplum / large.flint)} Medplum's speed`,
      target: '2×',
      holds: large.medplum / large.flint >= 2,
    },
  ];
}

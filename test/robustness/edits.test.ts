import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import fc from 'fast-check';
import tar from 'tar-stream';
import { describe, it } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { toValue } from '../../server/src/engine/syntax/flat-tree';
import { Workspace } from '../../server/src/host/workspace/workspace';
import { folderWith } from '../packages/support';
import { ROOT } from '../support/engine';
import { lacksGuides, tarballOf } from '../support/published-data';
import { xmlOf } from '../support/xml-of';
import {
  anyNumber,
  filesUnder,
  INHERITED,
  ODD_VALUES,
  oneOf,
  pathsIn,
  runs,
  useEveryFeature,
  withValue,
} from './support';

type Sample = { file: string | undefined; text: string };

const TYPED = [
  ...'{}[]":,\\\n\t _#/|<>&“，😀\uD83D\0',
  '',
  '""',
  'null',
  '//',
  '/*',
  '1e999',
  '\\u',
  '\r\n',
  '"_id":',
  '{}',
  ...`= ' </ /> <!-- --> <a> </a> <? ]]> &#`.split(' '),
];

/** Each takes a text and three numbers, and gives the new text with the place of the edit. */
const EDITS: Record<string, (text: string, a: number, b: number, c: number) => [string, number]> = {
  type: (text, a, b, c) => splice(text, a % text.length, b % 3, TYPED[c % TYPED.length]),
  cut: (text, a, b) => splice(text, a % text.length, b % 200, ''),
  truncate: (text, a) => splice(text, a % text.length, text.length, ''),
  paste: (text, a, b, c) => splice(text, a % text.length, 0, text.substr(b % text.length, c % 300)),
  word: (text, a, b) => {
    const strings = [...text.matchAll(/(?<=")[^"\s,:][^"]*(?=")/g)];
    const words = [...INHERITED, '', ...strings.slice(b % 50, (b % 50) + 5).map(([word]) => word)];
    const hit = strings[a % strings.length];
    return hit ? splice(text, hit.index, hit[0].length, words[b % words.length]) : [text, 0];
  },
  value: (text, a, b) => restructure(text, a, () => [...ODD_VALUES, undefined][b % (ODD_VALUES.length + 1)]),
  graft: (text, a, b) =>
    restructure(text, a, (whole, paths) => paths[b % paths.length].reduce((value, key) => value[key], whole)),
};

function splice(text, at, length, inserted): [string, number] {
  return [text.slice(0, at) + inserted + text.slice(at + length), at + inserted.length];
}

function restructure(text, pick, valueFor): [string, number] {
  const { root, faults } = parseJson(text);
  const whole = root && faults.length === 0 ? JSON.parse(text.trim()) : undefined;
  const paths = pathsIn(whole);
  if (paths.length === 0) return [text, 0];
  const before = JSON.stringify(whole, null, 2);
  const after = JSON.stringify(withValue(whole, paths[pick % paths.length], valueFor(whole, paths)), null, 2);
  let at = 0;
  while (at < after.length && before[at] === after[at]) at++;
  return [after, at];
}

async function examplesIn(tarball: string) {
  const examples: Sample[] = [];
  for await (const entry of createReadStream(tarball).pipe(createGunzip()).pipe(tar.extract())) {
    const text = await readText(entry);
    if (/example\/[^.].*\.json$/.test(entry.header.name)) examples.push({ file: undefined, text });
  }
  return examples;
}

async function editAtRandom(format: string, all: Sample[], sources: string[], count: number) {
  const workspace = new Workspace({ definitionsFolder: join(ROOT, 'dist/definitions'), home: folderWith(), sources });
  const samples = all.filter(({ text }) => text.length < 20_000 && !text.includes('"ViewDefinition"'));
  const edit = fc.tuple(oneOf(Object.keys(EDITS)), anyNumber, anyNumber, anyNumber);
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(anyNumber, edits, anyNumber, async (pick, steps, elsewhere) => {
    const { file, text: original } = samples[pick % samples.length];
    const { service, settings } = await workspace.contextFor(file, parseJson(original));
    let [text, cursor] = [original, 0];
    const apply = (some: typeof steps) => {
      for (const [name, ...numbers] of some) if (text) [text, cursor] = EDITS[name](text, ...numbers);
    };
    if (format === 'JSON') apply(steps);
    else {
      // The edits of the structure are made on the JSON that the XML is written from.
      const isStructural = ([name]: (typeof steps)[number]) => name === 'value' || name === 'graft';
      apply(steps.filter(isStructural));
      text = xmlOf(toValue(parseJson(text).root), service.definitions);
      cursor %= text.length;
      apply(steps.filter((step) => !isStructural(step)));
    }
    useEveryFeature(service, text, [cursor, Math.max(cursor - 1, 0), elsewhere % (text.length + 1)], settings);
  });
  await fc.assert(property, runs(count));
}

describe.each(['JSON', 'XML'])('any edit of %s crashes no feature, and gives ranges inside the document', (format) => {
  it('of the examples', () => editAtRandom(format, filesUnder(join(ROOT, 'examples')), [], 150));

  const names = ['tw.iii.ltc-1.0.0', 'tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0', 'hl7.fhir.us.core-6.1.0'];
  it.skipIf(lacksGuides(names))('of the published guides’ examples', async () => {
    const guides = names.map(tarballOf);
    await editAtRandom(format, (await Promise.all(guides.map(examplesIn))).flat(), guides, 100);
  });
});

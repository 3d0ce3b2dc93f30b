import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { entryOf, exampleSource, GUIDES_WITH_EXAMPLES, type Corpus } from '../corpus';
import { median, ms, race, runNode, times, type Row } from '../measure';
import { Typist } from '../typist';

const FILES = 8000;
const MOST_RATIO = 2;
const ROUNDS = 5;
/** The server waits this long for more changes before it reads any. */
const GATHER_MS = 100;

/** How long a checkout or a build that adds many files holds up the marks, against opening the project. */
export async function measureNewFiles({ scratch, env }: Corpus): Promise<Row[]> {
  const root = join(scratch, 'project');
  const write = (folder: string): string[] => {
    mkdirSync(join(root, folder), { recursive: true });
    return Array.from({ length: FILES }, (_, at) => {
      const file = join(root, folder, `${at}.json`);
      writeFileSync(file, JSON.stringify({ resourceType: 'Patient', id: `${folder}-${at}`, active: true }));
      return file;
    });
  };
  write('old');
  writeFileSync(join(root, 'flint.json'), '{}');
  const text = JSON.stringify({ resourceType: 'Patient', id: 'x', gender: 'femal' });
  const marks = (typist: Typist): Promise<unknown> => typist.editThenAsk(text.indexOf('"x"') + 1, 'diagnostic', 0);

  const [opening, adding]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const typist = await new Typist(['dist/cli.js', 'lsp', '--stdio'], env).start();
    let start = performance.now();
    await typist.open(join(root, 'open.json'), text);
    await marks(typist);
    opening.push(performance.now() - start);
    const added = write('new');
    start = performance.now();
    await typist.filesAppeared(added);
    // Asked any sooner, the server would answer before it has read them.
    await new Promise((resolve) => setTimeout(resolve, 1.5 * GATHER_MS));
    await marks(typist);
    adding.push(performance.now() - start);
    typist.stop();
    rmSync(join(root, 'new'), { recursive: true });
  }
  const ratio = median(adding) / median(opening);
  return [
    {
      work: `Marks after ${FILES} files appear in a project of ${FILES}`,
      measured: `${ms(median(adding))}, opening the project ${ms(median(opening))}`,
      figure: `${times(ratio)} the opening`,
      target: `at most ${MOST_RATIO}×`,
      holds: ratio <= MOST_RATIO,
    },
  ];
}

/** Whole processes on what users really run Flint on: a guide's own folder, and a large export. */
export async function measureProjects(corpus: Corpus): Promise<Row[]> {
  const { scratch, env, files, tarballs, packageFolders } = corpus;
  const flint = (args: readonly string[]): unknown =>
    runNode(['dist/cli.js', 'validate', '--format', 'json', ...args], env, [0, 1]);
  const medplum = (folders: readonly string[], inputs: readonly string[]): unknown =>
    runNode([join(__dirname, 'peers/medplum-cli.js'), ...folders, '--', ...inputs], env);
  const rowOf = (work: string, ours: number, theirs: number, wanted: number): Row => ({
    work,
    measured: `Flint ${ms(ours)}, Medplum ${ms(theirs)}`,
    figure: `${times(theirs / ours)} Medplum's speed`,
    target: `${wanted}×`,
    holds: theirs / ours >= wanted,
  });

  const examples = packageFolders.slice(0, GUIDES_WITH_EXAMPLES.length).map((folder) => join(folder, 'example'));
  const dependencies = tarballs.slice(GUIDES_WITH_EXAMPLES.length).flatMap((file) => ['--ig', file]);
  const inPlace = await race(
    { ours: () => flint([...dependencies, ...examples]), theirs: () => medplum(packageFolders, files) },
    7,
  );

  const [large, small] = [join(scratch, 'large.json'), join(scratch, 'small.json')];
  writeFileSync(large, unprofiledBundle(corpus, 20_000_000));
  writeFileSync(small, '{"resourceType":"Bundle","type":"collection"}');
  const bundle = await race(
    {
      ours: () => flint([large]),
      ourStart: () => flint([small]),
      theirs: () => medplum([], [large]),
      theirStart: () => medplum([], [small]),
    },
    5,
  );
  return [
    rowOf(`${files.length} examples in their unpacked packages, whole process`, inPlace.ours, inPlace.theirs, 4),
    rowOf(
      'A minified 20 MB Bundle without profiles, whole process less start-up',
      bundle.ours - bundle.ourStart,
      bundle.theirs - bundle.theirStart,
      2,
    ),
  ];
}

function unprofiledBundle(corpus: Corpus, size: number): string {
  const exampleAt = exampleSource(corpus);
  const entries: string[] = [];
  for (let length = 0; length < size; length += entries.at(-1)?.length ?? 0) {
    entries.push(
      JSON.stringify(entryOf(exampleAt(entries.length)), (key, value) => (key === 'meta' ? undefined : value)),
    );
  }
  return `{"resourceType":"Bundle","type":"collection","entry":[${entries.join()}]}`;
}

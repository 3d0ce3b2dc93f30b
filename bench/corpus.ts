import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const GUIDES_WITH_EXAMPLES = ['hl7.fhir.us.core-6.1.0', 'tw.iii.ltc-1.0.0'];
const GUIDES = [...GUIDES_WITH_EXAMPLES, 'tw.gov.mohw.twcore-1.0.0', 'hl7.fhir.uv.ips-1.1.0'];

export interface Corpus {
  readonly scratch: string;
  /** With a home folder of its own and no `NODE_` setting, so that no cache or option of the user's takes part. */
  readonly env: NodeJS.ProcessEnv;
  readonly tarballs: readonly string[];
  readonly packageFolders: readonly string[];
  /** The examples as published, in a folder that is no project. */
  readonly files: readonly string[];
  readonly texts: readonly string[];
}

export function prepareCorpus(guidesFolder: string, scratch: string): Corpus {
  const tarballs = GUIDES.map((name) => resolve(guidesFolder, `${name}.tgz`));
  const absent = tarballs.find((file) => !existsSync(file));
  if (absent)
    throw new Error(
      `${absent} is missing. Set FLINT_TEST_DATA, or pass --guides with a folder that has ${GUIDES.join('.tgz, ')}.tgz. docs/measurements.md says where they are published.`,
    );
  const packageFolders = tarballs.map((tarball, at) => {
    const folder = join(scratch, `guide-${at}`);
    mkdirSync(folder);
    execFileSync('tar', ['xzf', tarball, '-C', folder]);
    return join(folder, 'package');
  });
  mkdirSync(join(scratch, 'examples'));
  const examples = packageFolders.slice(0, GUIDES_WITH_EXAMPLES.length).flatMap((folder) =>
    readdirSync(join(folder, 'example'))
      .filter((name) => /^[^.].*\.json$/.test(name))
      .map((name) => ({
        file: join(scratch, 'examples', name),
        text: readFileSync(join(folder, 'example', name), 'utf8'),
      })),
  );
  for (const { file, text } of examples) writeFileSync(file, text);
  const home = join(scratch, 'home');
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_'));
  return {
    scratch,
    env: { ...Object.fromEntries(inherited), HOME: home, USERPROFILE: home, XDG_CACHE_HOME: home, LOCALAPPDATA: home },
    tarballs,
    packageFolders,
    files: examples.map(({ file }) => file),
    texts: examples.map(({ text }) => text),
  };
}

export interface Identified {
  readonly resourceType: string;
  readonly id: string;
}

export function entryOf(resource: Identified): object {
  return { fullUrl: `http://bench.test/${resource.resourceType}/${resource.id}`, resource };
}

/** Gives the profiled clinical examples in turn, each with an id of its own. */
export function exampleSource({ texts }: Corpus): (at: number) => Identified {
  const resources = texts
    .map((text) => JSON.parse(text))
    .filter(({ meta, resourceType }) => meta?.profile && !/Bundle|Questionnaire|Composition/.test(resourceType));
  // A stride, since the examples are sorted by type.
  return (at) => ({ ...resources[(at * 37) % resources.length], id: `r${at}` });
}

/** An indented Bundle of examples, of at least this many characters. */
export function bundleOfSize(corpus: Corpus, size: number): string {
  const exampleAt = exampleSource(corpus);
  const entry: object[] = [];
  for (let length = 0; length < size;) {
    entry.push(entryOf(exampleAt(entry.length)));
    length += JSON.stringify([[entry.at(-1)]], null, 2).length;
  }
  return JSON.stringify({ resourceType: 'Bundle', type: 'collection', entry }, null, 2);
}

// Usage: npm run bench -- [--guides FOLDER] [--only NAME]...
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../server/src/engine';
import { prepareCorpus, type Corpus } from './corpus';
import type { Row } from './measure';
import { measureEditor, measureEditorMemory } from './measures/editor';
import { measureFsh } from './measures/fsh';
import { measureGrowth } from './measures/growth';
import { measureImports } from './measures/imports';
import { measureProcesses } from './measures/processes';
import { measureNewFiles, measureProjects } from './measures/projects';
import { measureWarm } from './measures/warm';

const MEASURES: Readonly<Record<string, (corpus: Corpus) => Promise<Row[]>>> = {
  processes: measureProcesses,
  growth: measureGrowth,
  warm: measureWarm,
  editor: measureEditor,
  memory: measureEditorMemory,
  imports: measureImports,
  projects: measureProjects,
  'new-files': measureNewFiles,
  fsh: measureFsh,
};

async function main(scratch: string): Promise<void> {
  const guides = join(process.env.FLINT_TEST_DATA || '../shared', 'guides');
  const { values } = parseArgs({
    options: { guides: { type: 'string', default: guides }, only: { type: 'string', multiple: true } },
  });
  const corpus = prepareCorpus(values.guides, scratch);
  console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}\n`);
  console.log('| Work | Measured | Figure | Target | Holds |\n| --- | --- | --- | --- | --- |');
  for (const name of values.only ?? Object.keys(MEASURES)) {
    const measure = MEASURES[name];
    if (!measure) throw new Error(`--only takes one of: ${Object.keys(MEASURES).join(', ')}`);
    for (const { work, measured, figure, target, holds } of await measure(corpus)) {
      console.log(`| ${work} | ${measured} | ${figure} | ${target} | ${holds ? 'yes' : 'no'} |`);
    }
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'flint-bench-'));
main(scratch)
  .catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 2;
  })
  .finally(() => rmSync(scratch, { recursive: true, force: true }));

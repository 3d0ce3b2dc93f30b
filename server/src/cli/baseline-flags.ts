import { basename, relative, resolve } from 'node:path';
import { counted } from '../engine';
import {
  BASELINE_FILE,
  BaselineReader,
  BaselineWriter,
  STANDARD_INPUT,
  type StaleEntry,
  type Workspace,
} from '../host';
import { UsageError } from './command';
import type { Arguments, Flags } from './flags';
import { tell } from './output';

const MOST_TOLD = 20;

export const BASELINE_FLAGS: Flags = {
  baseline: { value: 'FILE', help: `Pass over the problems in this file; by default, in ${BASELINE_FILE}` },
  'write-baseline': { value: 'FILE', help: "Record today's problems in this file as known" },
  'no-baseline': { help: 'List the known problems too' },
};

/** As `WorkspaceOptions` takes it. */
export function baselineOption(args: Arguments): string | false | undefined {
  if (args.has('no-baseline') && args.has('baseline'))
    throw new UsageError('Give --baseline or --no-baseline, not both.');
  return args.has('no-baseline') || args.has('write-baseline') ? false : args.value('baseline');
}

export async function openBaseline(args: Arguments, workspace: Workspace): Promise<BaselineReader | BaselineWriter> {
  const written = args.value('write-baseline');
  if (written !== undefined) return new BaselineWriter(resolve(written));
  // One that cannot be used ends the run before the report begins.
  if (args.has('baseline')) await workspace.baselineFor(undefined);
  return new BaselineReader(workspace);
}

/** Ends a run that checked all its input. Gives the entries that no longer apply, with paths from the current folder. */
export async function closeBaseline(run: BaselineReader | BaselineWriter, args: Arguments): Promise<StaleEntry[]> {
  const paths = args.positionals.filter((path) => path !== STANDARD_INPUT).map((path) => resolve(path));
  if (run instanceof BaselineWriter) {
    await run.save(paths);
    const hint =
      basename(run.file) === BASELINE_FILE ? '' : ' For the editor to use it, name it as "baseline" in flint.json.';
    tell(`Wrote the baseline ${relative('.', run.file)}.${hint}`);
    return [];
  }
  const stale = run.staleEntries(paths).map((entry) => ({
    ...entry,
    file: entry.file === undefined ? STANDARD_INPUT : relative('.', entry.file),
    baseline: relative('.', entry.baseline),
  }));
  for (const { baseline, file, code, path, about, count } of stale.slice(0, MOST_TOLD)) {
    const what = `${code}${about ? ` (${about})` : ''}${path && ` at ${path}`}${count > 1 ? `, ${count} times` : ''}`;
    tell(`warning: ${baseline}: This entry no longer applies: ${file}, ${what}.`);
  }
  if (stale.length > MOST_TOLD)
    tell(`warning: And ${counted(stale.length - MOST_TOLD, 'other')}. --format json lists them all.`);
  return stale;
}

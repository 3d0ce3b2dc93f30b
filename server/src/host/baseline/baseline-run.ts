// A baseline over a whole run: finding the entries that no longer apply, and writing a new one.
import { dirname } from 'node:path';
import { remember } from '../../engine/util/memo';
import { messageOf } from '../../engine/util/text';
import { isWithin, statOf } from '../packages/files';
import { SetupError } from '../packages/setup-error';
import { writeUserFile } from '../packages/user-file';
import type { Workspace } from '../workspace/workspace';
import {
  fileNamed,
  nameIn,
  readBaseline,
  textOfBaseline,
  type Baseline,
  type BaselineEntry,
} from '../workspace/baseline-file';
import { KnownProblems, ProblemRecorder, type ProblemFilter } from './known-problems';

/** Gives the filter for each file of a run. The file is undefined for standard input. */
export interface BaselineRun {
  filterFor(file: string | undefined): Promise<ProblemFilter | undefined>;
}

export interface StaleEntry extends BaselineEntry {
  /** Absolute, as `baseline` is. Undefined for standard input. */
  readonly file: string | undefined;
  readonly baseline: string;
}

/** Whether a run over these absolute paths would have checked the file, if it were still there. */
function isCovered(paths: readonly string[], file: string | undefined): boolean {
  return file !== undefined && paths.some((path) => isWithin(path, file));
}

export class BaselineReader implements BaselineRun {
  private readonly used = new Map<Baseline, Map<string, KnownProblems>>();

  constructor(private readonly workspace: Workspace) {}

  async filterFor(file: string | undefined): Promise<KnownProblems | undefined> {
    const baseline = await this.workspace.baselineFor(file);
    if (!baseline) return undefined;
    const name = nameIn(baseline.file, file);
    const entries = baseline.entries.get(name);
    const byName = remember(this.used, baseline, () => new Map<string, KnownProblems>());
    return entries && remember(byName, name, () => new KnownProblems(entries));
  }

  /** After a whole run over these paths. Nothing is known of the files outside them. */
  staleEntries(paths: readonly string[]): StaleEntry[] {
    return [...this.used].flatMap(([baseline, checked]) =>
      [...baseline.entries].flatMap(([name, entries]) => {
        const file = fileNamed(baseline.file, name);
        const stale = checked.get(name)?.stale ?? (isCovered(paths, file) ? entries : []);
        return stale.map((entry) => ({ ...entry, file, baseline: baseline.file }));
      }),
    );
  }
}

export class BaselineWriter implements BaselineRun {
  private readonly earlier: Baseline['entries'];
  private readonly recorders = new Map<string, ProblemRecorder>();

  /** `file` is absolute. Throws a `SetupError` where writing would fail, or would destroy something else. */
  constructor(readonly file: string) {
    try {
      if (!statOf(dirname(file))?.isDirectory()) throw new Error('its folder does not exist');
      this.earlier = statOf(file) ? readBaseline(file).entries : new Map();
    } catch (error) {
      throw this.failure(error);
    }
  }

  filterFor(file: string | undefined): Promise<ProblemRecorder> {
    return Promise.resolve(remember(this.recorders, nameIn(this.file, file), () => new ProblemRecorder()));
  }

  /** After a whole run over these paths. The entries of files outside them are kept. */
  async save(paths: readonly string[]): Promise<void> {
    const entries = new Map([...this.earlier].filter(([name]) => !isCovered(paths, fileNamed(this.file, name))));
    for (const [name, recorder] of this.recorders) entries.set(name, recorder.entries);
    try {
      await writeUserFile(this.file, Buffer.from(textOfBaseline({ file: this.file, entries })));
    } catch (error) {
      throw this.failure(error);
    }
  }

  private failure(error: unknown): SetupError {
    return new SetupError(`Cannot write the baseline ${this.file}: ${messageOf(error)}.`);
  }
}

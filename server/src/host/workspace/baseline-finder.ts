import { basename, dirname, join } from 'node:path';
import { remember } from '../../engine/util/memo';
import { isWithin, statOf } from '../packages/files';
import { SetupError } from '../packages/setup-error';
import { BASELINE_FILE, cannotUse, readBaseline, type Baseline } from './baseline-file';

/** One of the two is set where a baseline applies. */
export interface FoundBaseline {
  readonly baseline?: Baseline;
  readonly warning?: string;
}

const NONE: FoundBaseline = {};

/** Finds the baseline that applies in a folder, and reads each once. */
export class BaselineFinder {
  private readonly byFolder = new Map<string, string | undefined>();
  private readonly byFile = new Map<string, FoundBaseline>();

  /** `given` is the absolute path of one for all files, or false for none at all. */
  constructor(private readonly given: string | false | undefined) {}

  /** `declared` is the project's. Throws a `SetupError` where the given one cannot be used. */
  find(folder: string | undefined, declared: string | undefined): FoundBaseline {
    const file = this.given ?? declared ?? (folder && this.nearest(folder));
    if (!file) return NONE;
    const found = remember(this.byFile, file, () => {
      try {
        return { baseline: readBaseline(file) };
      } catch (error) {
        return { warning: cannotUse(file, error) };
      }
    });
    if (this.given && found.warning) throw new SetupError(found.warning);
    return found;
  }

  /** Drops what a change to this file or folder makes stale. True if documents may now have other known problems. */
  forget(changed: string): boolean {
    const stale = [...this.byFile.keys()].filter((file) => isWithin(changed, file));
    for (const file of stale) this.byFile.delete(file);
    if (stale.length === 0 && basename(changed) !== BASELINE_FILE) return false;
    this.byFolder.clear();
    return true;
  }

  private nearest(folder: string): string | undefined {
    return remember(this.byFolder, folder, () => {
      const [file, parent] = [join(folder, BASELINE_FILE), dirname(folder)];
      return statOf(file) ? file : parent === folder ? undefined : this.nearest(parent);
    });
  }
}

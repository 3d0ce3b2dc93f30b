import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { CompiledEntity } from '../../engine/syntax/fsh/compiled';
import { RecentMap } from '../../engine/util/recent-map';
import { writeAtomically } from '../packages/atomic-write';

const MOST_IN_MEMORY = 5000;
const KEPT_FOR_MS = 14 * 24 * 60 * 60 * 1000;
const OWNER_ONLY = 0o600;

/** Compiled entities, by a hash of all that they were made from. Whatever goes wrong on disk costs only time. */
export class CompileCache {
  private readonly recent = new RecentMap<string, CompiledEntity>(MOST_IN_MEMORY);
  private isTidied = false;

  constructor(private readonly folder: string) {}

  get(key: string): CompiledEntity | undefined {
    try {
      const compiled =
        this.recent.get(key) ?? (JSON.parse(readFileSync(join(this.folder, key), 'utf8')) as CompiledEntity);
      if (!Array.isArray(compiled.assignments) || !Array.isArray(compiled.messages)) return undefined;
      this.recent.set(key, compiled);
      return compiled;
    } catch {
      return undefined;
    }
  }

  /** What the user has not saved is not written to disk. */
  set(key: string, compiled: CompiledEntity, isSaved: boolean): void {
    this.recent.set(key, compiled);
    if (!isSaved) return;
    try {
      writeAtomically(join(this.folder, key), JSON.stringify(compiled), OWNER_ONLY);
      if (!this.isTidied) this.tidy();
    } catch {
      // The folder is read-only or full, or another process is tidying it too.
    }
  }

  private tidy(): void {
    this.isTidied = true;
    for (const name of readdirSync(this.folder)) {
      const { atimeMs, mtimeMs } = statSync(join(this.folder, name));
      if (Date.now() - Math.max(atimeMs, mtimeMs) > KEPT_FOR_MS) rmSync(join(this.folder, name));
    }
  }
}

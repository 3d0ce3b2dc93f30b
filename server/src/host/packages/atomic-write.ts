import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const HELD = ['EPERM', 'EACCES', 'EBUSY'];
const RENAME_ATTEMPTS = 6;

/** Readers see the old file or the new one, never a part. */
export function writeAtomically(file: string, content: string | Uint8Array, mode?: number): void {
  const draft = `${file}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(draft, content, { mode });
    replace(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Windows refuses while a virus scanner or an indexer has either file open, which lasts a moment. */
function replace(draft: string, file: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(draft, file);
    } catch (error) {
      const isHeld = process.platform === 'win32' && HELD.includes((error as NodeJS.ErrnoException).code ?? '');
      if (!isHeld || attempt === RENAME_ATTEMPTS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * 2 ** attempt);
    }
  }
}

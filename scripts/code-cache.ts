import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { cacheFileOf, cacheOf, scriptOf } from '../server/src/cli/code-cache';
import { writeAtomically } from '../server/src/host/packages/atomic-write';

/** Compiles every function of a program, and not only those that run as it loads. */
export function writeCodeCache(program: string): void {
  const source = readFileSync(program);
  setFlagsFromString('--no-lazy');
  const script = scriptOf(program, source);
  // V8 refuses a cache that was written under other flags than it has.
  setFlagsFromString('--lazy');
  writeAtomically(cacheFileOf(program), cacheOf(source, script));
}

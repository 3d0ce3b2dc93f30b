// Compiling the command line's code takes as long as checking a file, so the build stores V8's bytecode beside it.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** `validate` has a program without the other commands, which loads sooner. */
export const PROGRAMS = { validate: 'cli-validate.js', any: 'cli-main.js' } as const;

export const cacheFileOf = (program: string): string => program.replace(/\.js$/, '.cache');

/** A CommonJS file as a function of `require` and `__dirname`. */
export function scriptOf(program: string, source: Buffer, cachedData?: Buffer): Script {
  return new Script(`(function (require, __dirname) {${source.toString()}\n})`, { filename: program, cachedData });
}

/** V8 tells sources apart by their length alone, so a cache begins with the source that it was made from. */
export function cacheOf(source: Buffer, script: Script): Buffer {
  return Buffer.concat([source, script.createCachedData()]);
}

/** Without a cache, or with one from another version of Node, the program is compiled as usual. */
export function loadProgram(program: string): Script {
  const source = readFileSync(program);
  let cache: Buffer | undefined;
  try {
    cache = readFileSync(cacheFileOf(program));
  } catch {
    // It only saves time.
  }
  const fits = cache?.subarray(0, source.length).equals(source);
  return scriptOf(program, source, fits ? cache?.subarray(source.length) : undefined);
}

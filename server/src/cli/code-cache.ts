// Compiling the command line's code takes as long as checking a file, so the build stores V8's bytecode beside it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** `validate` has a program without the other commands, which loads sooner. */
export const PROGRAMS = { validate: 'cli-validate.js', any: 'cli-main.js' } as const;

export const cacheFileOf = (program: string): string => program.replace(/\.js$/, '.cache');

/** A CommonJS file as a function of `require` and `__dirname`. */
export function scriptOf(program: string, source: Buffer, cachedData?: Buffer): Script {
  return new Script(`(function (require, __dirname) {${source.toString()}\n})`, { filename: program, cachedData });
}

const CHECKSUM_BYTES = 20;

/**
 * A cache begins with this. V8 tells sources apart by their length alone, and crashes on bytecode that is damaged or
 * comes from another release of Node with the same V8 version.
 */
function checksumOf(source: Buffer, code: Buffer): Buffer {
  const runtime = JSON.stringify([process.platform, process.versions, process.config]);
  return createHash('sha1').update(runtime).update(source).update(code).digest();
}

export function cacheOf(source: Buffer, script: Script): Buffer {
  const code = script.createCachedData();
  return Buffer.concat([checksumOf(source, code), code]);
}

/** Without a cache, or with one from another build of Node, the program is compiled as usual. */
export function loadProgram(program: string): Script {
  const source = readFileSync(program);
  return scriptOf(program, source, storedCode(program, source));
}

function storedCode(program: string, source: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(cacheFileOf(program));
    const code = cache.subarray(CHECKSUM_BYTES);
    return checksumOf(source, code).equals(cache.subarray(0, CHECKSUM_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

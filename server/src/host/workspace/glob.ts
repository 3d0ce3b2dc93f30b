import { relative, sep } from 'node:path';

/** Takes a path from the project's root, with forward slashes. */
export type PathMatcher = (path: string) => boolean;

const LONGEST_PATTERN = 1024;

/** A project is shared between systems, so a path written on Windows must work everywhere. */
export const portable = (path: string): string => path.replaceAll('\\', '/');

export const pathFrom = (root: string, file: string): string => relative(root, file).replaceAll(sep, '/');

/** Why a pattern cannot be used. */
export function faultOfGlob(glob: string): string | undefined {
  const pattern = portable(glob).replace(/\[[^/]\]/g, '?');
  if (!pattern.trim()) return 'it is empty';
  if (pattern.length > LONGEST_PATTERN) return `it is longer than ${LONGEST_PATTERN} characters`;
  if (pattern.startsWith('!')) return 'a pattern cannot start with "!"';
  if (/^([a-z]:\/|\.\.(\/|$))/i.test(pattern)) return 'a pattern starts from the folder of flint.json, and stays in it';
  const count = (character: string): number => pattern.split(character).length;
  if (count('{') !== count('}')) return 'its braces do not pair up';
  return count('[') === count(']') ? undefined : 'its brackets do not pair up';
}

/** The pattern that takes just this path. */
export function globFor(path: string): string {
  return path.replace(/^!|[*?[\]{}()]/g, (special) => (/[![\]]/.test(special) ? '?' : `[${special}]`));
}

/** A pattern that names a folder takes all that is in it. */
export async function matcherOf(glob: string): Promise<PathMatcher> {
  const pattern =
    portable(glob)
      .replace(/^\.?\/|^\.$|\/$/g, '')
      .normalize() || '**';
  const picomatch = (await import('picomatch')).default;
  const matches = picomatch([pattern, `${pattern}/**`], { dot: true, nocase: process.platform === 'win32' });
  return (path) => matches(path.normalize());
}

import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isIgnored, statOf } from '../../host';

/** Windows shells leave `*` and `?` in a file's name to the program. A path that matches nothing stays as it is. */
export function expandWildcards(path: string): string[] {
  const [folder, pattern] = [dirname(path), basename(path)];
  if (!/[*?]/.test(pattern) || statOf(path) || !statOf(folder)?.isDirectory()) return [path];
  const source = pattern
    .replace(/[^\w*?]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  const wanted = new RegExp(`^${source}$`, process.platform === 'win32' ? 'i' : '');
  const names = readdirSync(folder).filter((name) => wanted.test(name) && !isIgnored(name));
  return names.length > 0 ? names.sort().map((name) => join(folder, name)) : [path];
}

import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inputsAt, isIgnored, statOf, type Input } from '../../host';
import { UsageError } from '../command';

/** The files that a command's paths stand for, each once. Every path is looked at before any file is read. */
export function findInputs(paths: readonly string[], { mayBeXml = false, takesFsh = false } = {}): Input[] {
  if (paths.length === 0) throw new UsageError('Name a file or a folder, or - for standard input.');
  const inputs = new Map<string | undefined, Input>();
  for (const input of paths.flatMap(expandWildcards).flatMap((path) => inputsAt(path, mayBeXml, takesFsh))) {
    if (!inputs.get(input.path)?.isNamed) inputs.set(input.path, input);
  }
  return [...inputs.values()];
}

/** Windows shells leave `*` and `?` in a file's name to the program. A path that matches nothing stays as it is. */
function expandWildcards(path: string): string[] {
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

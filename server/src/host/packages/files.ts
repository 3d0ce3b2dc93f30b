import { readdirSync, readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { LIMITS, megabytes } from './limits';

/** Undefined where there is nothing, or nothing that can be reached. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether `path` is `folder` or lies in it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The nearest first. */
export function foldersAround(file: string): string[] {
  const folders: string[] = [];
  for (let path = file; dirname(path) !== path; path = dirname(path)) folders.push(dirname(path));
  return folders;
}

export const OUT_OF_BOUNDS = 'it lies outside the open folders, and the workspace is not trusted';

/** Whether a file in `base` may name `path`. It is not looked at, since on Windows that alone can reach another host. */
export function mayName(base: string, path: string, confinedTo: readonly string[] | undefined): boolean {
  return !confinedTo || [base, ...confinedTo].some((folder) => isWithin(folder, path));
}

export function readLimited(file: string, mostBytes: number = LIMITS.fileBytes): Buffer {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error('it is not a plain file');
  if (stats.size > mostBytes) throw new Error(`it is larger than the limit of ${megabytes(mostBytes)}`);
  return readFileSync(file);
}

/** Whether a path, with forward slashes, is hidden or lies among a program's own dependencies. */
export function isIgnored(path: string): boolean {
  return /(^|\/)(\.|node_modules(\/|$))/.test(path);
}

/** The files under a folder, as sorted relative paths with forward slashes. A linked folder is entered once. */
export function listFiles(root: string, passesOver?: (folder: string) => boolean): string[] {
  const files: string[] = [];
  const entered = new Set<string>();
  const folders = [''];
  for (const prefix of folders) {
    if (prefix && passesOver?.(join(root, prefix))) continue;
    const folder = realpathSync.native(join(root, prefix));
    if (entered.has(folder)) continue;
    entered.add(folder);
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (isIgnored(entry.name)) continue;
      const target = entry.isSymbolicLink() ? statOf(join(folder, entry.name)) : entry;
      if (target?.isDirectory()) folders.push(`${prefix}${entry.name}/`);
      else if (target?.isFile()) files.push(prefix + entry.name);
    }
    if (files.length > LIMITS.files) throw new Error(`it holds more than the limit of ${LIMITS.files} files`);
  }
  return files.sort();
}

import { basename, dirname } from 'node:path';
import { remember } from '../../engine/util/memo';
import { isMarkerName } from './project-finder';
import { BASELINE_FILE } from './baseline-file';

/** From this many, one look at the whole folder is quicker than one at each file. */
const MANY_FILES = 100;

/** The paths to look at after these files changed: a folder stands for its files where many did. */
export function changedPaths(files: readonly string[]): string[] {
  const byFolder = new Map<string, string[]>();
  for (const file of files) remember(byFolder, dirname(file), () => []).push(file);
  // A change to the folder would not say that such a file has appeared.
  const isSetting = (file: string): boolean => isMarkerName(basename(file)) || basename(file) === BASELINE_FILE;
  return [...byFolder].flatMap(([folder, own]) => (own.length < MANY_FILES ? own : [...own.filter(isSetting), folder]));
}

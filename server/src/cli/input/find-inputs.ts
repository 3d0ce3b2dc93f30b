import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { listFiles, statOf } from '../../host/packages/files';
import { SetupError } from '../../host/packages/setup-error';
import { cannotRead, isDataFile, type Input } from '../../host/workspace/input/input';
import { isPublisherFolder } from '../../host/workspace/project-walk';
import { UsageError } from '../command';
import { expandWildcards } from './wildcards';

export const STANDARD_INPUT = '-';

/** The files that a command's paths stand for, each once. Every path is looked at before any file is read. */
export function findInputs(paths: readonly string[], { mayBeXml = false } = {}): Input[] {
  if (paths.length === 0) throw new UsageError('Name a file or a folder, or - for standard input.');
  const inputs = new Map<string | undefined, Input>();
  for (const input of paths.flatMap(expandWildcards).flatMap((path) => inputsAt(path, mayBeXml))) {
    if (!inputs.get(input.path)?.isNamed) inputs.set(input.path, input);
  }
  return [...inputs.values()];
}

function inputsAt(name: string, mayBeXml: boolean): Input[] {
  if (name === STANDARD_INPUT) return [{ name, path: undefined, isNamed: true, isStream: true, mayBeXml }];
  const inputOf = (file: string, isNamed: boolean, isStream: boolean, size: number | undefined): Input => ({
    name: file,
    path: resolve(file),
    isNamed,
    isStream,
    size,
    mayBeXml,
  });
  try {
    const stats = statSync(name);
    if (!stats.isDirectory()) return [inputOf(name, true, !stats.isFile(), stats.size)];
    return listFiles(name, isPublisherFolder)
      .filter((file) => isDataFile(file, mayBeXml))
      .map((file) => inputOf(join(name, file), false, false, statOf(join(name, file))?.size));
  } catch (error) {
    throw new SetupError(cannotRead(name, error));
  }
}

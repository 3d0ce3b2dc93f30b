import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFsh } from '../../../engine/document';
import { listFiles, statOf } from '../../packages/files';
import { SetupError } from '../../packages/setup-error';
import { isPublisherFolder } from '../project-walk';
import { cannotRead, isDataFile, type Input } from './input';

export const STANDARD_INPUT = '-';

/** What a path stands for: a file, the data files in a folder, or standard input. */
export function inputsAt(name: string, mayBeXml: boolean, takesFsh = false): Input[] {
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
      .filter((file) => isDataFile(file, mayBeXml) || (takesFsh && isFsh(file)))
      .map((file) => inputOf(join(name, file), false, false, statOf(join(name, file))?.size));
  } catch (error) {
    throw new SetupError(cannotRead(name, error));
  }
}

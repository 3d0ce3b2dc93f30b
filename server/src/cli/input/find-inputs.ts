import { inputsAt, type Input } from '../../host';
import { UsageError } from '../command';
import { expandWildcards } from './wildcards';

/** The files that a command's paths stand for, each once. Every path is looked at before any file is read. */
export function findInputs(paths: readonly string[], { mayBeXml = false } = {}): Input[] {
  if (paths.length === 0) throw new UsageError('Name a file or a folder, or - for standard input.');
  const inputs = new Map<string | undefined, Input>();
  for (const input of paths.flatMap(expandWildcards).flatMap((path) => inputsAt(path, mayBeXml))) {
    if (!inputs.get(input.path)?.isNamed) inputs.set(input.path, input);
  }
  return [...inputs.values()];
}

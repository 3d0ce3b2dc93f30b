import { realpathSync } from 'node:fs';
import { parse, relative, sep } from 'node:path';
import type { StructuredPatchHunk } from 'diff';
import { decodeText, isWithin, type Input } from '../../host';
import { printable } from '../output';

/** The search for the shortest diff grows with the square of the lines that differ. */
const MOST_SEARCHED_LINES = 2000;

/** From the current folder, or else from the root. `patch` and `git apply` follow neither a link nor `..`. */
export function nameInDiff({ path, isStream }: Input): string {
  if (path === undefined || isStream) return 'stdin';
  const [file, here] = [realpathSync(path), realpathSync('.')];
  return relative(isWithin(here, file) ? here : parse(file).root, file).replaceAll(sep, '/');
}

/** For a terminal it is harmless text. Otherwise it has the file's own bytes, so that it applies in any encoding. */
export async function unifiedDiff(name: string, old: Uint8Array, now: Uint8Array, isShown: boolean): Promise<Buffer> {
  const { structuredPatch, formatPatch, FILE_HEADERS_ONLY } = await import('diff');
  const read = (bytes: Uint8Array): string =>
    isShown ? decodeText(bytes).text : Buffer.from(bytes).toString('latin1');
  const [before, after, oldFileName, newFileName] = [read(old), read(now), `a/${name}`, `b/${name}`];
  const options = { context: 3, maxEditLength: MOST_SEARCHED_LINES };
  const hunks = structuredPatch('', '', before, after, '', '', options)?.hunks ?? [lineByLine(before, after)];
  const text = formatPatch({ oldFileName, newFileName, oldHeader: '', newHeader: '', hunks }, FILE_HEADERS_ONLY);
  if (isShown) return Buffer.from(text.split(/\r?\n/).map(printable).join('\n'));
  // Without a tab after it, `patch` ends a name at its first space.
  return Buffer.from(name.includes(' ') ? text.replace(/^(.*)\n(.*)\n/, '$1\t\n$2\t\n') : text, 'latin1');
}

/** One hunk that compares lines of the same number, which suits NDJSON. */
function lineByLine(before: string, after: string): StructuredPatchHunk {
  const [old, now] = [before.split(/(?<=\n)/), after.split(/(?<=\n)/)];
  const lines: string[] = [];
  const add = (sign: string, some: readonly string[]): void => {
    for (const line of some) {
      if (line.endsWith('\n')) lines.push(sign + line.slice(0, -1));
      else lines.push(sign + line, '\\ No newline at end of file');
    }
  };
  let done = 0;
  old.forEach((line, at) => {
    if (line !== now[at]) return;
    add('-', old.slice(done, at));
    add('+', now.slice(done, at));
    add(' ', [line]);
    done = at + 1;
  });
  add('-', old.slice(done));
  add('+', now.slice(done));
  return { oldStart: 1, oldLines: old.length, newStart: 1, newLines: now.length, lines };
}

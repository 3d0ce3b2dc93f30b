import { LIMITS, LimitError } from '../limits';
import { parseWithRecovery } from './recovery/recover';
import { endOfString } from './scalars';
import { parseStrictly } from './strict-parser';
import type { ParsedDocument } from '../tree';

export interface ParseOptions {
  /** For JSONC documents: comments and trailing commas are no fault. */
  readonly allowComments?: boolean;
}

/** Never throws. Broken text gives the tree that was most likely meant, and one fault for each slip. */
export function parseJson(text: string, options: ParseOptions = {}): ParsedDocument {
  const start = text.startsWith('\uFEFF') ? 1 : 0;
  try {
    if (text.length > LIMITS.size) throw new LimitError('size', start);
    if (hasTooManyCommas(text)) throw new LimitError('values', start);
    const root = parseStrictly(text, start);
    if (root) return { format: 'json', text, root, faults: [], comments: [] };
    return { format: 'json', text, ...parseWithRecovery(text, start, options.allowComments ?? false) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const end = Math.min(error.offset + 1, text.length);
    const refusal = { start: error.offset, end, message: error.message, container: undefined, isRefusal: true };
    return { format: 'json', text, root: undefined, faults: [refusal], comments: [] };
  }
}

/** Commas show most documents with too many values, before any memory is spent on a tree. */
function hasTooManyCommas(text: string): boolean {
  if (text.length < 2 * LIMITS.values) return false;
  let count = 0;
  for (let at = text.indexOf(','); at >= 0; at = text.indexOf(',', at + 1)) count++;
  if (count < LIMITS.values) return false;
  count = 0;
  for (let at = 0; at >= 0 && at < text.length && count < LIMITS.values;) {
    if (text[at] === ',') count++;
    at = text[at] === '"' ? endOfString(text, at + 1) : at + 1;
  }
  return count >= LIMITS.values;
}

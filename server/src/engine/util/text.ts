import { distance } from 'fastest-levenshtein';
import { remember } from './memo';

const LONGEST_QUOTE = 80;

/** Text from a document, cut and escaped so that it sits on one line of a message. */
export function quote(text: string, longest: number = LONGEST_QUOTE): string {
  return JSON.stringify(text.length > longest ? `${text.slice(0, longest)}…` : text);
}

/** `a`, `a or b`, `a, b or c`; a long list ends in a count. */
export function listOf(items: readonly string[], conjunction: 'or' | 'and' = 'or', most = 8): string {
  if (items.length > most) return `${items.slice(0, most).join(', ')} ${conjunction} ${items.length - most} more`;
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** The length in Unicode characters. JavaScript's own counts one such as 𠮷 twice. */
export function characterCount(text: string): number {
  return text.replace(/[\ud800-\udbff](?=[\udc00-\udfff])/g, '').length;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Edit distance, in which two swapped neighbours count as one slip. */
function slips(a: string, b: string): number {
  const edits = distance(a, b);
  if (edits !== 2 || a.length !== b.length) return edits;
  let at = 0;
  while (a[at] === b[at]) at++;
  return a[at] === b[at + 1] && a[at + 1] === b[at] ? 1 : 2;
}

/** The candidates that `word` is most likely a misspelling of: all that tie for nearest, or none. */
export function nearestWords(word: string, candidates: Iterable<string>): string[] {
  const typed = word.toLowerCase();
  let best = typed.length < 3 ? 0 : typed.length < 6 ? 1 : typed.length < 12 ? 2 : 3;
  let nearest: string[] = [];
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) > best) continue;
    const count = slips(typed, candidate.toLowerCase());
    if (count < best) nearest = [];
    if (count <= best) {
      best = count;
      nearest.push(candidate);
    }
  }
  return nearest;
}

/** Text from a document as a label: on one line, and cut. */
export function oneLine(text: string, longest: number = LONGEST_QUOTE): string {
  const cut = text.length > longest ? `${text.slice(0, longest).replace(/[\ud800-\udbff]$/, '')}…` : text;
  return cut.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

const names = new Map<string, string>();

/** V8's interned copy of a name, which it compares by address. */
export function intern(name: string): string {
  return names.get(name) ?? remember(names, name, () => Object.keys({ [name]: true })[0] ?? name);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

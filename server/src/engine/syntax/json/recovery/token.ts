import type { JsonKind, Span, SyntaxFault, SyntaxFix } from '../../tree';

/** A fault before its container is known. */
export type Slip = Omit<SyntaxFault, 'container'>;

/** A key or a scalar, read as it was meant. */
export interface Token extends Span {
  readonly kind: JsonKind;
  readonly text: string;
  readonly damaged?: boolean;
  readonly slip?: Slip;
}

export type Place = 'key' | 'value' | 'item';

export function fixBy(title: string, start: number, end: number, text: string): SyntaxFix {
  return { title, edits: [{ start, end, text }] };
}

/** The first match of a global pattern from an offset, or the match of a sticky one at it. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function isAt(pattern: RegExp, text: string, offset: number): boolean {
  pattern.lastIndex = offset;
  return pattern.test(text);
}

/** What is typed between two members. */
export const COMMAS = ',，、;；';
/** The source of a pattern for what may follow a whole value. */
export const AFTER_VALUE = String.raw`[ \t]*(?:[${COMMAS}}\]｝］\r\n]|/[/*]|$)`;
const VALUE_END = new RegExp(AFTER_VALUE, 'y');
const KEY_END = /[ \t]*[:：=]/y;
const QUOTED_KEY =
  /(?:"(?:[^"\\\r\n]|\\.){0,200}"|[“”＂][^"“”＂\r\n]{0,200}["“”＂]|['‘’][^'‘’\r\n]{0,200}['‘’])\s*[:：]/y;
const BARE_KEY = /[A-Za-z_][\w-]{0,200}(?:":|:\s)/y;

export function endsAt(text: string, offset: number, place: Place): boolean {
  return isAt(VALUE_END, text, offset) || (place === 'key' && isAt(KEY_END, text, offset));
}

export function isQuotedKeyAt(text: string, offset: number): boolean {
  return isAt(QUOTED_KEY, text, offset);
}

export function isBareKeyAt(text: string, offset: number): boolean {
  return isAt(BARE_KEY, text, offset);
}

// Well-formed strings, numbers and words, for both parsers.
import type { JsonKind, Span } from '../tree';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON forbids exactly these in a string
const PLAIN_RUN = /[^"\\\x00-\x1f]*/y;
/** A part at a time, since each escape takes room on the pattern's stack. */
const UP_TO_QUOTE = /[^"\\]*(?:\\.[^"\\]*){0,1000}/sy;

export interface Scalar extends Span {
  readonly kind: Exclude<JsonKind, 'object' | 'array' | 'missing'>;
  readonly text: string;
}

/** The offset of the next quote, backslash or control character. */
export function endOfPlainRun(text: string, from: number): number {
  PLAIN_RUN.lastIndex = from;
  PLAIN_RUN.test(text);
  return PLAIN_RUN.lastIndex;
}

/** The offset after the next quote that is not escaped, or -1. */
export function endOfString(text: string, from: number): number {
  for (let at = from; at < text.length;) {
    UP_TO_QUOTE.lastIndex = at;
    UP_TO_QUOTE.test(text);
    if (text.charCodeAt(UP_TO_QUOTE.lastIndex) === QUOTE) return UP_TO_QUOTE.lastIndex + 1;
    at = Math.max(UP_TO_QUOTE.lastIndex, at + 1);
  }
  return -1;
}

/** The content of a string with its quotes, if it is well-formed. */
export function unescaped(text: string, start: number, end: number): string | undefined {
  try {
    return end < 0 ? undefined : (JSON.parse(text.slice(start, end)) as string);
  } catch {
    return undefined;
  }
}

/** The string that opens at `start`, if it is well-formed. */
export function stringAt(text: string, start: number): Scalar | undefined {
  const stop = endOfPlainRun(text, start + 1);
  const code = text.charCodeAt(stop);
  if (code !== QUOTE && code !== BACKSLASH) return undefined;
  const end = code === QUOTE ? stop + 1 : endOfString(text, stop);
  const content = code === QUOTE ? text.slice(start + 1, stop) : unescaped(text, start, end);
  return content === undefined ? undefined : { kind: 'string', start, end, text: content };
}

/** The end of the number, boolean or null that begins at `start`, whatever follows it; or -1. */
export function endOfLiteral(text: string, start: number): number {
  LITERAL.lastIndex = start;
  return LITERAL.test(text) ? LITERAL.lastIndex : -1;
}

export function literalAt(text: string, start: number): Scalar | undefined {
  const end = endOfLiteral(text, start);
  const first = text[start];
  const kind = first === 't' || first === 'f' ? 'boolean' : first === 'n' ? 'null' : 'number';
  return end < 0 ? undefined : { kind, start, end, text: text.slice(start, end) };
}

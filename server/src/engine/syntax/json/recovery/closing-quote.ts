// Where a string ends that does not open with a straight double quote. Prose has quotes and commas of its own.
import { AFTER_VALUE, COMMAS, isQuotedKeyAt, matchAt, type Place } from './token';

const closerPattern = (quote: string): RegExp =>
  new RegExp(String.raw`${quote}(?=${AFTER_VALUE}|[ \t]*[:：])|(?=[\r\n]|$)`, 'g');

const CORNER_CLOSER = closerPattern('[」』]');
const CLOSERS = new Map([
  ["'", closerPattern(String.raw`(?<!\\)'`)],
  ['「', CORNER_CLOSER],
  ['『', CORNER_CLOSER],
]);
const OTHER_CLOSER = closerPattern(`["'“”‘’＂]`);
const OPENERS = new Map([
  ['”', '“'],
  ['」', '「'],
  ['』', '『'],
]);
const SINGLE_QUOTES = "'‘’";
const SEPARATOR = new RegExp(String.raw`[ \t}\]｝］]*[${COMMAS}][ \t{[｛［]*`, 'y');
const PROSE = new RegExp(String.raw`[ \t]*(?:[:：]|[${COMMAS}][ \t]*(?!true|false|null|[\w-]+"?\s*[:：])\p{L})`, 'uy');
const MOST_TRIED = 16;

export interface Closing {
  /** Of the closing quote or, where the line has none, of the line's end. */
  readonly offset: number;
  readonly isQuote: boolean;
  /** The quote may as well belong to the text. */
  readonly isDoubtful: boolean;
}

export function closingOf(text: string, start: number, place: Place): Closing {
  const pattern = CLOSERS.get(text.charAt(start)) ?? OTHER_CLOSER;
  const first = matchAt(pattern, text, start + 1);
  if (!first?.[0]) return { offset: first?.index ?? text.length, isQuote: false, isDoubtful: false };
  let next: RegExpExecArray | null = first;
  for (let tried = 0; place !== 'key' && next?.[0] && tried < MOST_TRIED; tried++) {
    const offset: number = next.index;
    const isOfKind = SINGLE_QUOTES.includes(next[0]) === SINGLE_QUOTES.includes(text.charAt(start));
    if (isOfKind && !closesInnerQuote(text, start, offset) && !matchAt(PROSE, text, offset + 1))
      return { offset, isQuote: true, isDoubtful: false };
    const separator = matchAt(SEPARATOR, text, offset + 1)?.[0];
    if (separator && isQuotedKeyAt(text, offset + 1 + separator.length)) break;
    next = matchAt(pattern, text, offset + 1);
  }
  return { offset: first.index, isQuote: true, isDoubtful: closesInnerQuote(text, start, first.index) };
}

function closesInnerQuote(text: string, start: number, offset: number): boolean {
  const closer = text.charAt(offset);
  const count = (quote: string): number => text.slice(start + 1, offset).split(quote).length - 1;
  const opener = OPENERS.get(closer);
  return opener ? count(opener) > count(closer) : closer === '"' && count(closer) % 2 === 1;
}

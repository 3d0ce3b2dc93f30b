import { endOfString, stringAt } from '../scalars';
import type { Span } from '../../tree';
import { closingOf } from './closing-quote';
import { endsAt, fixBy, isQuotedKeyAt, matchAt, type Place, type Slip, type Token } from './token';

export const QUOTES = `"'“”‘’＂「『`;

const LINE_END = /[\r\n]|$/g;
/** The quote that really ends a string with bare quotes in it; an empty match where the search must stop. */
const LAST_QUOTE = /(?<!\\)"(?=[ \t]*(?:,[ \t]*["\r\n]|[}\]\r\n]|$))|(?="\s*:|[\r\n]|$)/g;
const FARTHEST_LAST_QUOTE = 100_000;
// eslint-disable-next-line no-control-regex -- JSON forbids exactly these in a string
const SPECIAL = /\\u[\da-fA-F]{4}|\\["\\/bfnrt']|\r\n|[\\"\x00-\x1f]/g;

/** Reads what begins with a quote of any kind. */
export function readString(text: string, start: number, place: Place): Token {
  const sound = text[start] === '"' ? stringAt(text, start) : undefined;
  if (sound && endsAt(text, sound.end, place)) return sound;
  if (text[start] !== '"') {
    const { offset, isQuote, isDoubtful } = closingOf(text, start, place);
    if (!isQuote) return unclosed(text, start, offset, place);
    const token = wronglyQuoted(text, start, offset + 1);
    return isDoubtful ? withoutFix(token) : token;
  }

  const end = endOfString(text, start + 1);
  if (end < 0) return unclosed(text, start, matchAt(LINE_END, text, start)?.index ?? text.length, place);
  const content = text.slice(start + 1, end - 1);
  const lineLength = content.search(/[\r\n]/);
  if (lineLength >= 0) {
    const runsOn = place !== 'key' && /[^\s,{}[\]]/.test(content.slice(lineLength)) && endsAt(text, end, place);
    return runsOn ? closed(text, start, end) : unclosed(text, start, start + 1 + lineLength, place);
  }
  if (endsAt(text, end, place)) return closed(text, start, end);

  // What follows makes no sense, so the second quote may open the next string, or lie within this one.
  const opensNext =
    isQuotedKeyAt(text, end - 1) ||
    (place === 'key' && /[:：]/.test(content)) ||
    (place === 'item' && content.trimEnd().endsWith(','));
  if (opensNext) return unclosed(text, start, end - 1, place);
  const isDoubled = place === 'value' && text[end] === '"' && !isQuotedKeyAt(text, end);
  const last =
    place === 'key' || (!isDoubled && matchAt(/[ \t]*["{[]/y, text, end))
      ? null
      : matchAt(LAST_QUOTE, text.slice(0, end + FARTHEST_LAST_QUOTE), end);
  if (!last?.[0]) return closed(text, start, end);
  const token = closed(text, start, last.index + 1);
  // Escaping the quotes would swallow what may be another property or item.
  const mayHoldMore = /[:,]\s*"/.test(text.slice(end, last.index));
  return mayHoldMore ? withoutFix(token) : token;
}

function withoutFix(token: Token): Token {
  return token.slip ? { ...token, damaged: true, slip: { ...token.slip, fix: undefined } } : token;
}

/** A string whose closing quote is due at `stop`, or before the punctuation in front of it. */
function unclosed(text: string, start: number, stop: number, place: Place): Token {
  const line = text.slice(start + 1, stop);
  const colon = place === 'key' ? line.search(/[:：]/) : -1;
  const content = colon >= 0 ? line.slice(0, colon) : withoutPunctuation(line);
  const end = start + 1 + content.length;
  if (/[“”＂]$/.test(content)) return wronglyQuoted(text, start, end);
  const meant = repaired(content);
  const message = `This ${place === 'key' ? 'key' : 'string'} has no closing quote.`;
  const closeAt = start + 1 + content.trimEnd().length;
  const fix = text[start] === '"' && !meant.first ? fixBy('Add the closing quote', closeAt, closeAt, '"') : undefined;
  // At the end of the text, the rest of the value may have been cut off.
  const slip = { start, end, message, fix, isAmbiguous: text.trimEnd().length <= end };
  return { kind: 'string', start, end, text: meant.text, damaged: colon < 0, slip };
}

function withoutPunctuation(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t,{}[]'.includes(line.charAt(end - 1))) end--;
  // As in the unit {score}.
  const opener = line[end] === '}' ? '{' : line[end] === ']' ? '[' : undefined;
  if (opener && line.slice(0, end).includes(opener)) end++;
  return line.slice(end).trim() === '' ? line : line.slice(0, end);
}

function wronglyQuoted(text: string, start: number, end: number): Token {
  const meant = repaired(text.slice(start + 1, end - 1));
  const wrong = text.charAt(text[start] === '"' ? end - 1 : start);
  const name = wrong === "'" ? 'single quotes' : '＂「『'.includes(wrong) ? 'full-width quotes' : 'curly quotes';
  const message = `JSON needs straight double quotes ("), not ${name} (${wrong}).`;
  const fix = fixBy('Use straight double quotes', start, end, meant.literal);
  return { kind: 'string', start, end, text: meant.text, slip: { start, end, message, fix } };
}

/** A string with both its quotes, which may hold what a string must not. */
function closed(text: string, start: number, end: number): Token {
  const meant = repaired(text.slice(start + 1, end - 1));
  const token = { kind: 'string', start, end, text: meant.text } as const;
  if (!meant.first) return token;
  const at = start + 1 + meant.first.offset;
  const { message, title } = describe(meant.first.written);
  // In C:\new\data, nobody can tell whether \n was meant as a line break.
  const fix = meant.isDoubtful ? undefined : fixBy(title, start, end, meant.literal);
  const slip: Slip = { start: at, end: at + (text[at] === '\\' ? 2 : 1), message, fix };
  return { ...token, damaged: meant.isDoubtful, slip: fix ? withStrayQuotes(slip, text, token) : slip };
}

/** A quote with no partner, or a doubled one, may be a stray keystroke or a spreadsheet's escape, and no text. */
function withStrayQuotes(slip: Slip, text: string, { start, end }: Span): Slip {
  const content = text.slice(start + 1, end - 1);
  const bare = content.replace(/\\./gs, '__');
  const count = bare.split('"').length - 1;
  if (count % 2 === 0 && !/^"|""/.test(bare)) return slip;
  const without = content.replace(/\\.|"/gs, (written) => (written === '"' ? '' : written));
  const removal = fixBy(`Remove the ${count > 1 ? 'quotes' : 'quote'}`, start, end, repaired(without).literal);
  // At either end of the text, it is more likely a stray one.
  const [fix, other] = /^"|\D"$/.test(bare) ? [removal, slip.fix] : [slip.fix, removal];
  return { ...slip, fix, otherFixes: other && [other], isAmbiguous: true };
}

function describe(written: string): { message: string; title: string } {
  if (written === '"') return { message: 'A quote inside a string must be written \\".', title: 'Escape the quotes' };
  if (written === "\\'") return { message: 'An apostrophe takes no backslash in JSON.', title: 'Remove the backslash' };
  if (written === '\\') {
    return { message: 'This is no JSON escape. A backslash itself is written \\\\.', title: 'Escape the backslash' };
  }
  const name = /[\r\n]/.test(written) ? 'line break' : written === '\t' ? 'tab' : 'control character';
  return { message: `A ${name} inside a string must be written ${escaped(written)}.`, title: `Escape the ${name}` };
}

function escaped(written: string): string {
  return written === "\\'" ? "'" : written === '\r\n' ? '\\n' : JSON.stringify(written).slice(1, -1);
}

interface Repaired {
  /** Well-formed JSON, quotes included. */
  readonly literal: string;
  readonly text: string;
  /** The first thing that had to change. */
  readonly first: { readonly offset: number; readonly written: string } | undefined;
  readonly isDoubtful: boolean;
}

function repaired(content: string): Repaired {
  let first: Repaired['first'];
  let hasEscape = false;
  let hasBadEscape = false;
  const body = content.replace(SPECIAL, (written, offset: number) => {
    if (written.length > 1 && written[0] === '\\' && written !== "\\'") {
      hasEscape = true;
      return written;
    }
    first ??= { offset, written };
    hasBadEscape ||= written === '\\';
    return escaped(written);
  });
  const literal = `"${body}"`;
  const isDoubtful = hasBadEscape && (hasEscape || content.includes('\\u'));
  return { literal, text: JSON.parse(literal) as string, first, isDoubtful };
}

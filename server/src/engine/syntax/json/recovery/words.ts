import { quote } from '../../../util/text';
import { literalAt, stringAt } from '../scalars';
import { AFTER_VALUE, endsAt, fixBy, matchAt, type Place, type Token } from './token';

const KEY_WORD = /[^][^"'“”,:=，：{}[\]\r\n]*/y;
const VALUE_WORD = /[^][^",，{}｝[\]］\r\n]*/y;
const UP_TO_CLOSING_QUOTE = new RegExp(String.raw`(?:[^"\\\r\n]|\\.){1,10000}"(?=${AFTER_VALUE})`, 'y');
const NUMBER_WITH_COMMA = /-?\d+(?:,\d+){1,6}(?:\.\d+)?/y;
/** Not before a word, as in 12 Main Street. */
const SPACE_BEFORE_ITEM = / +(?:true\b|false\b|null\b|(?![ \p{L}]))/uy;
const NUMBER_LIKE = /^[+-]?\d*(?:\.\d*)?(?:[eE][+-]?\d*)?$/;
const LITERALS = ['true', 'false', 'null'];
const BARE_DATE = /^\d{4}-\d\d-\d\d(?:T[\d:.+Z-]+)?$/;
const FOREIGN_LITERAL = /^(?:[+-]?Infinity|NaN|undefined|None|nil|\.{3}|…)$/;

/** Reads a key that begins without a quote. */
export function readBareKey(text: string, start: number): Token {
  const word = wordAt(KEY_WORD, text, start);
  const hasClosingQuote = text[start + word.length] === '"' && endsAt(text, start + word.length + 1, 'key');
  const end = start + word.length + (hasClosingQuote ? 1 : 0);
  const message = hasClosingQuote ? 'This key has no opening quote.' : 'A key must be in double quotes.';
  const fix = fixBy('Put the key in quotes', start, end, JSON.stringify(word));
  return { kind: 'string', start, end, text: word, slip: { start, end, message, fix } };
}

/** Reads a value that begins without a quote. */
export function readBareValue(text: string, start: number, place: Place): Token {
  const literal = literalAt(text, start);
  const withComma = literal && place === 'value' ? matchAt(NUMBER_WITH_COMMA, text, start)?.[0] : undefined;
  if (withComma && endsAt(text, start + withComma.length, place)) {
    return broken('number', start, withComma, 'A JSON number has no commas. Its decimal sign is a point.');
  }
  if (literal && endsAt(text, literal.end, place)) return literal;

  const halfQuoted = matchAt(UP_TO_CLOSING_QUOTE, text, start)?.[0];
  if (halfQuoted) {
    const fix = fixBy('Add the opening quote', start, start, '"');
    return {
      ...broken('string', start, halfQuoted, 'This string has no opening quote.', fix),
      text: stringAt(`"${halfQuoted}`, 0)?.text ?? halfQuoted.slice(0, -1),
    };
  }
  if (literal && place === 'item' && matchAt(SPACE_BEFORE_ITEM, text, literal.end)) return literal;
  const word = wordAt(VALUE_WORD, text, start);
  return literal?.text === word ? literal : misspelt(word, start);
}

function misspelt(word: string, start: number): Token {
  const end = start + word.length;
  // Full-width forms alone: folding them all would turn 10³ into 103.
  const plain = word.replace(/[！-～]/g, (wide) => wide.normalize('NFKC')).toLowerCase();
  if (NUMBER_LIKE.test(plain) && /\d|^-$/.test(plain)) return badNumber(word, plain, start);
  if (LITERALS.includes(plain)) {
    const fix = fixBy(`Change to ${plain}`, start, end, plain);
    // "Null" may be a surname.
    const slip = {
      start,
      end,
      message: `JSON writes ${plain} in plain small letters.`,
      fix,
      isAmbiguous: word === 'Null',
    };
    return { kind: plain === 'null' ? 'null' : 'boolean', start, end, text: plain, slip };
  }
  const begun = LITERALS.find((literal) => literal.startsWith(plain));
  if (begun) return broken('string', start, word, `${quote(word)} is not a JSON value. Did you mean ${begun}?`);
  if (word.startsWith('```')) return broken('string', start, word, 'A Markdown code fence is not JSON.');
  if (start <= 1 && word.startsWith('<')) return broken('string', start, word, 'This is XML or HTML, not JSON.');
  if (FOREIGN_LITERAL.test(word)) return broken('string', start, word, `JSON has no value ${word}.`);
  // "5 mg" is more likely a number with a stray unit than a string, and a last ";" a separator.
  const isText = /^[\p{L}\d#]/u.test(word) && !/[;；、]$/.test(word) && !/^[\d.]+[^\d.]*$/.test(word);
  const fix = isText ? fixBy('Put the text in quotes', start, end, JSON.stringify(word)) : undefined;
  const token = broken(
    'string',
    start,
    word,
    `${quote(word)} is not a JSON value. Text must be in double quotes.`,
    fix,
  );
  // A bare word may be a program's variable, or its way to write no value, such as nan. A date can be nothing else.
  return { ...token, slip: token.slip && { ...token.slip, isAmbiguous: !BARE_DATE.test(word) } };
}

function badNumber(word: string, plain: string, start: number): Token {
  // 007 may be a code, and 925. may be half typed: neither has one right repair.
  if (/^-?0\d/.test(plain)) {
    return broken(
      'number',
      start,
      word,
      'A JSON number cannot have a leading zero. If this is a code, put it in quotes.',
    );
  }
  const meant = plain.replace(/^\+(?=0?\.)/, '').replace(/^(-?)\./, '$10.');
  if (literalAt(meant, 0)?.text === meant) {
    const fix = fixBy(`Change to ${meant}`, start, start + word.length, meant);
    const reason = meant === plain ? 'cannot have full-width characters' : 'must begin with a digit';
    return broken('number', start, word, `A JSON number ${reason}: write ${meant}.`, fix);
  }
  const reason = plain.startsWith('+') ? 'cannot begin with a plus sign' : `needs a digit after ${quote(word)}`;
  return broken('number', start, word, `A JSON number ${reason}.`);
}

function broken(
  kind: 'string' | 'number',
  start: number,
  word: string,
  message: string,
  fix?: ReturnType<typeof fixBy>,
): Token {
  const end = start + word.length;
  return { kind, start, end, text: word, damaged: true, slip: { start, end, message, fix } };
}

/** At least one character, and no comment. */
function wordAt(pattern: RegExp, text: string, start: number): string {
  const run = matchAt(pattern, text, start)?.[0] ?? '';
  const comment = run.search(/\s\/[/*]/);
  return (comment > 0 ? run.slice(0, comment) : run).trimEnd() || run;
}

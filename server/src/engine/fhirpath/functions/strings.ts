import { safeRegExp } from '../../util/regex';
import { characterCount, quote } from '../../util/text';
import { FhirPathError } from '../error';
import { EMPTY, itemsOf, onlyInteger, onlyText, type Item, type Items } from '../items';
import { listing, scalar, volatile, type FunctionDefinition, type FunctionTable } from './definition';

/** A function of a string and of so many more; if one of them is empty, so is the result. */
function onText(
  count: number,
  body: (text: string, first: string, second: string) => Item | string[],
): FunctionDefinition {
  return listing(count, count, (input, firstItems, secondItems) => {
    const text = onlyText(input);
    const first = count > 0 ? onlyText(firstItems) : '';
    const second = count > 1 ? onlyText(secondItems) : '';
    if (text === undefined || first === undefined || second === undefined) return EMPTY;
    const result = body(text, first, second);
    return Array.isArray(result) ? result : itemsOf(result);
  });
}

function matching(whole: boolean): FunctionDefinition {
  return scalar(1, 2, (input, patternItems, flagItems) => {
    const [text, pattern, flags] = [onlyText(input), onlyText(patternItems), onlyText(flagItems)];
    if (text === undefined || pattern === undefined) return undefined;
    return safeRegExp(flags ? `(?${flags})${pattern}` : pattern, { whole }).test(text);
  });
}

export const STRING_FUNCTIONS: FunctionTable = {
  indexOf: onText(1, (text, part) => positionOf(text, text.indexOf(part))),
  lastIndexOf: onText(1, (text, part) => positionOf(text, text.lastIndexOf(part))),
  startsWith: onText(1, (text, part) => text.startsWith(part)),
  endsWith: onText(1, (text, part) => text.endsWith(part)),
  contains: onText(1, (text, part) => text.includes(part)),
  upper: onText(0, (text) => text.toUpperCase()),
  lower: onText(0, (text) => text.toLowerCase()),
  trim: onText(0, (text) => text.trim()),
  length: onText(0, characterCount),
  toChars: onText(0, (text) => Array.from(text)),
  split: onText(1, (text, separator) => (separator ? text.split(separator) : Array.from(text))),
  replace: onText(2, (text, part, replacement) => text.replaceAll(part || /(?:)/gu, () => replacement)),
  matches: matching(false),
  matchesFull: matching(true),
  replaceMatches: onText(2, (text, pattern, replacement) =>
    pattern ? safeRegExp(pattern).replace(text, replacement) : text,
  ),
  encode: onText(1, (text, format) => {
    const encoded = Buffer.from(text).toString(encodingOf(format));
    return format === 'urlbase64' ? encoded.replaceAll('+', '-').replaceAll('/', '_') : encoded;
  }),
  decode: onText(1, (text, format) => Buffer.from(text, encodingOf(format)).toString()),
  substring: scalar(1, 2, (input, startItems, lengthItems) => {
    const [text, start, length] = [onlyText(input), onlyInteger(startItems), onlyInteger(lengthItems)];
    if (text === undefined || start === undefined || start < 0) return undefined;
    const characters = characterCount(text) === text.length ? text : Array.from(text);
    if (start >= characters.length) return undefined;
    const part = characters.slice(start, length === undefined ? undefined : start + Math.max(0, length));
    return typeof part === 'string' ? part : part.join('');
  }),
  join: volatile(
    scalar(0, 1, (input, separator, _second, { environment }) =>
      input.length === 0 ? environment.emptyJoin : textsOf(input).join(onlyText(separator) ?? ''),
    ),
  ),
};

function positionOf(text: string, offset: number): number {
  return offset > 0 ? characterCount(text.slice(0, offset)) : offset;
}

function textsOf(items: Items): string[] {
  return items.flatMap((item) => onlyText([item]) ?? []);
}

function encodingOf(format: string): 'hex' | 'base64' {
  if (format === 'hex' || format === 'base64') return format;
  if (format === 'urlbase64') return 'base64';
  throw new FhirPathError(`The encoding ${quote(format)} is not one of hex, base64 and urlbase64`);
}

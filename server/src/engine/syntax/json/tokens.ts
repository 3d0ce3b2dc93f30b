import type { JsonNode, Span } from '../tree';

/** `word` is anything unquoted; `nested` is a whole object or array; `end` closes the container. */
export type TokenKind = 'string' | 'word' | 'nested' | 'colon' | 'comma' | 'comment' | 'end';

export interface Token extends Span {
  readonly kind: TokenKind;
  /** A string with no closing quote, or a comment that runs to the end of its line. */
  readonly isOpen: boolean;
}

const SPACE = /\s*/y;
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/y;
const WORD = /(?:[^\s"{}[\],:，：/]|\/(?![/*]))+/y;
const REST_OF_WORD = /[^\s"{}[\],，]*/y;
const AFTER_STRING = /[\s,:，：}\]/]|$/y;
const PUNCTUATION: Readonly<Record<string, TokenKind>> = {
  ':': 'colon',
  '：': 'colon',
  ',': 'comma',
  '，': 'comma',
  '}': 'end',
  ']': 'end',
};

/**
 * The tokens directly in a container, up to a few after the cursor. The parser has to guess where a half-typed
 * string ends; here the cursor tells.
 */
export function tokensAround(text: string, container: JsonNode, cursor: number): Token[] {
  const nested = new Map(container.children.filter(isContainer).map((child) => [child.start, child.end]));
  const tokens: Token[] = [];
  let at = container.start + 1;
  for (let beyond = 0; beyond < 3;) {
    const start = endOf(SPACE, text, at) ?? at;
    if (start >= text.length) break;
    const token = tokenAt(text, start, cursor, nested);
    tokens.push(token);
    at = token.end;
    if (start < cursor || token.kind === 'comment') continue;
    if (token.kind === 'end') break;
    beyond++;
  }
  return tokens;
}

export function isContainer({ kind }: JsonNode): boolean {
  return kind === 'object' || kind === 'array';
}

function tokenAt(text: string, start: number, cursor: number, nested: ReadonlyMap<number, number>): Token {
  const first = text.charAt(start);
  const token = (kind: TokenKind, end: number, isOpen = false): Token => ({ kind, start, end, isOpen });
  const punctuation = PUNCTUATION[first];
  if (punctuation) return token(punctuation, start + 1);
  if (first === '{' || first === '[') return token('nested', nested.get(start) ?? start + 1);
  const commentEnd = endOf(COMMENT, text, start);
  if (commentEnd !== undefined) return token('comment', commentEnd, text[start + 1] === '/');
  if (first !== '"') return token('word', endOf(WORD, text, start) ?? start + 1);

  let end = start + 1;
  while (end < text.length && !'"\r\n'.includes(text.charAt(end)))
    end += /^\\[^\r\n]/.test(text.slice(end, end + 2)) ? 2 : 1;
  const hasQuote = text[end] === '"';
  if (cursor <= start || cursor > end) return token('string', hasQuote ? end + 1 : end, !hasQuote);
  // A quote that text follows at once opens the next string, rather than closing this one.
  if (hasQuote && endOf(AFTER_STRING, text, end + 1) !== undefined) return token('string', end + 1);
  return token('string', endOf(REST_OF_WORD, text, cursor) ?? cursor, true);
}

function endOf(pattern: RegExp, text: string, from: number): number | undefined {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

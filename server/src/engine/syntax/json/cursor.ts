import { hasLineBreak } from '../layout';
import { childIndexAt, startOf } from '../locate';
import type { Cursor } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import { isContainer, tokensAround, type Token } from './tokens';

/** A cursor, with the tokens that its writer needs. */
export interface Typing extends Omit<Cursor, 'key' | 'valueStart' | 'writer'> {
  readonly document: ParsedDocument;
  /** For a value, the key before it. */
  readonly key: (Span & { readonly name: string }) | undefined;
  /** The span is a string with both its quotes. */
  readonly isQuoted: boolean;
  /** The tokens on either side of the span. */
  readonly before: Token | undefined;
  readonly after: Token | undefined;
  /** The token before the member being typed, if it is not a comma and there should be one. */
  readonly lacksCommaAfter: Token | undefined;
}

/** Undefined where nothing can be written: in a comment, before an existing value, or just after a finished one. */
export function typingAt(document: ParsedDocument, offset: number): Typing | undefined {
  const { text, root } = document;
  const container = root && containerAt(text, root, offset);
  if (!container) return undefined;
  const all = tokensAround(text, container, offset);
  const own = all.find((token) => holds(token, offset));
  if (own && own.kind !== 'string' && own.kind !== 'word') return undefined;
  const { start, end } = own ?? { start: offset, end: offset };
  const tokens = all.filter((token) => token !== own && token.kind !== 'comment');
  const earlier = tokens.filter((token) => token.end <= start);
  const [after, afterThat] = tokens.slice(earlier.length);
  const before = earlier.at(-1);
  if (!own && isValue(before) && before.end === offset) return undefined;

  const isOnLine = (from: number, to: number): boolean => !hasLineBreak(text, from, to);
  const isRenamed = own !== undefined && after?.kind === 'colon';
  const pending = container.kind === 'object' && !isRenamed ? pendingKey(text, earlier) : undefined;
  const keyToken = pending && (before?.kind === 'colon' || isOnLine(pending.end, start)) ? pending : undefined;
  if (after?.kind === 'colon' && !own) return undefined;
  if (keyToken && isValue(after) && afterThat?.kind !== 'colon') return undefined;

  const role = container.kind === 'array' ? 'item' : keyToken ? 'value' : isRenamed ? 'rename' : 'key';
  const memberStart = (keyToken ?? own)?.start;
  const previous = earlier.findLast((token) => token.end <= (memberStart ?? start));
  const typed = text.slice(start, offset);
  return {
    document,
    container,
    role,
    start,
    end,
    key: keyToken && { start: keyToken.start, end: keyToken.end, name: contentOf(text, keyToken) },
    typed,
    isQuoted: own?.kind === 'string' && !own.isOpen,
    // A blank for a number or a boolean reads null.
    query: typed === 'null' ? '' : typed.replace(/^["']/, ''),
    others: container.children.filter((child) => child.keyStart !== memberStart && !(own && startsIn(child, own))),
    before,
    after,
    lacksCommaAfter: isValue(previous) ? previous : undefined,
  };
}

export function isValue(token: Token | undefined): token is Token & { kind: 'string' | 'word' | 'nested' } {
  return token?.kind === 'string' || token?.kind === 'word' || token?.kind === 'nested';
}

function containerAt(text: string, node: JsonNode, offset: number): JsonNode | undefined {
  if (!isContainer(node) || offset <= node.start) return undefined;
  const last = node.children.at(-1);
  const isClosed = text[node.end - 1] === (node.kind === 'object' ? '}' : ']') && (!last || last.end < node.end);
  if (offset >= node.end && (isClosed || text.slice(node.end, offset).trim() !== '')) return undefined;
  const child = node.children[childIndexAt(node, offset)];
  return (child && containerAt(text, child, offset)) ?? node;
}

function holds({ kind, start, end, isOpen }: Token, offset: number): boolean {
  if (kind === 'word') return start <= offset && offset <= end;
  return start < offset && (offset < end || (isOpen && offset === end));
}

function startsIn(child: JsonNode, token: Token): boolean {
  const start = startOf(child);
  return start >= token.start && start < token.end;
}

/** The last key, if it has no value yet. */
function pendingKey(text: string, tokens: readonly Token[]): Token | undefined {
  let key: Token | undefined;
  tokens.forEach((token, index) => {
    if (token.kind === 'colon') return;
    const canBeKey = token.kind === 'string' || token.kind === 'word';
    const isAbandoned = key !== undefined && key === tokens[index - 1] && hasLineBreak(text, key.end, token.start);
    key = canBeKey && (!key || isAbandoned || tokens[index + 1]?.kind === 'colon') ? token : undefined;
  });
  return key;
}

function contentOf(text: string, { start, end }: Token): string {
  return text.slice(start, end).replace(/^["']|["']$/g, '');
}

import type { JsonNode, Span } from './tree';

export interface Located {
  readonly node: JsonNode;
  /** The offset is on the property's key, not on its value. */
  readonly onKey: boolean;
  /** Where the key is written, in a syntax that may write it more than once. */
  readonly key?: Span;
}

/** Where a property or an item begins. */
export function startOf(node: JsonNode): number {
  return node.keyStart >= 0 ? node.keyStart : node.start;
}

/**
 * The innermost node at an offset. A cursor just after a key or a scalar is still on it; one just after a closing
 * bracket is in the container around it. Between a key and its value is the property, with `onKey` false.
 */
export function nodeAt(root: JsonNode | undefined, offset: number): Located | undefined {
  if (!root || offset < root.start || offset > root.end) return undefined;
  for (let node = root; ;) {
    const child = node.children[childIndexAt(node, offset)];
    if (!child) return { node, onKey: false };
    if (offset <= child.keyEnd) return { node: child, onKey: true };
    const isContainer = child.kind === 'object' || child.kind === 'array';
    const isLeftOpen = child.damaged && child.end === root.end;
    if (offset > child.end || (offset === child.end && isContainer && !isLeftOpen)) return { node, onKey: false };
    node = child;
  }
}

/** The index of the last child that begins at or before the offset, or -1. */
export function childIndexAt(container: JsonNode, offset: number): number {
  let found = -1;
  for (let last = container.children.length - 1; found < last;) {
    const middle = (found + last + 1) >>> 1;
    const child = container.children[middle];
    if (child && startOf(child) <= offset) found = middle;
    else last = middle - 1;
  }
  return found;
}

/** How many of these spans, which are in the order of the text, begin before the offset. */
export function countBefore(spans: readonly Span[], offset: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.start ?? Infinity) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function withoutQuotes({ start, end }: Span): Span {
  return end - start >= 2 ? { start: start + 1, end: end - 1 } : { start, end };
}

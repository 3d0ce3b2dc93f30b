// For the syntaxes that keep a primitive's value and its extensions in one element, which JSON splits in two.
import { JsonNode, type JsonKind, type Span } from './tree';

/** Where an element stands in the text. */
export interface Written {
  readonly nameSpan: Span;
  readonly end: number;
}

/** One element in JSON's terms: a value, and for a primitive what goes under `_name`. */
export interface Item {
  readonly element: Written;
  readonly value?: JsonNode;
  readonly extras?: JsonNode;
}

export function scalar(kind: JsonKind, text: string, { start, end }: Span): JsonNode {
  const node = new JsonNode(kind, start, end, undefined);
  node.text = text;
  return node;
}

export function containerFor(kind: 'object' | 'array', first: Written, last: Written = first): JsonNode {
  return new JsonNode(kind, first.nameSpan.start, last.end, undefined);
}

/** An array's item has no key, but its element has a name to mark. */
export function attach(parent: JsonNode, node: JsonNode, name: Span, key?: string): void {
  node.parent = parent;
  node.key = key;
  node.keyStart = name.start;
  node.keyEnd = name.end;
  parent.children.push(node);
}

export function attachItems(
  object: JsonNode,
  key: string,
  items: Item[],
  part: 'value' | 'extras',
  repeats: boolean,
  name?: Span,
): void {
  const [first] = items;
  if (!first || !items.some((item) => item[part])) return;
  const nodeOf = (item: Item): JsonNode => item[part] ?? scalar('null', 'null', item.element.nameSpan);
  if (!repeats) return attach(object, nodeOf(first), name ?? first.element.nameSpan, key);
  const array = containerFor('array', first.element, items.at(-1)?.element);
  for (const item of items) attach(array, nodeOf(item), item.element.nameSpan);
  attach(object, array, name ?? first.element.nameSpan, key);
}

// Questions about the tree as the user wrote it, before it has types.
import { remember } from '../util/memo';
import { countBefore } from './locate';
import type { JsonNode, ParsedDocument, Span, SyntaxFault } from './tree';

/** Up to this many properties, searching is quicker than an index. */
const FEW_KEYS = 64;
const indexes = new WeakMap<JsonNode, Map<string | undefined, JsonNode>>();

export function isGiven(json: JsonNode | undefined): json is JsonNode {
  return json !== undefined && json.kind !== 'null' && json.kind !== 'missing';
}

/** Nothing but nulls, empty strings and brackets. */
export function isEmpty(json: JsonNode): boolean {
  if (json.kind === 'object' || json.kind === 'array') return json.children.every(isEmpty);
  return !isGiven(json) || json.text === '';
}

/** Whether a comment begins within a span. */
export function hasComment({ comments }: ParsedDocument, { start, end }: Span): boolean {
  return (comments[countBefore(comments, start)]?.start ?? Infinity) < end;
}

/** The property that a value or an array item belongs to. */
export function propertyOf(json: JsonNode): JsonNode {
  return json.parent?.kind === 'array' ? propertyOf(json.parent) : json;
}

/** The first property with this key in the same object. Each of thousands of faulty keys may ask. */
export function siblingNamed({ parent }: JsonNode, key: string): JsonNode | undefined {
  if (!parent || parent.children.length <= FEW_KEYS) return parent?.get(key);
  return remember(indexes, parent, () => new Map(parent.children.toReversed().map((one) => [one.key, one]))).get(key);
}

/** `_name` for `name`, and the other way round. */
export function twinOf(property: JsonNode): JsonNode | undefined {
  const { key } = property;
  return key === undefined ? undefined : siblingNamed(property, key.startsWith('_') ? key.slice(1) : `_${key}`);
}

/** Whether a syntax fault is only a comment where none is allowed. */
export function isComment(document: ParsedDocument, { start }: Span): boolean {
  return hasComment(document, { start, end: start + 1 });
}

/** The first fault that makes the tree a guess at what was meant. A comment where none is allowed does not. */
export function breakingFault(document: ParsedDocument): SyntaxFault | undefined {
  return document.faults.find((fault) => !fault.tree && !isComment(document, fault));
}

/** The first fault that is breaking, or that keeps some of the text out of the tree. */
export function lossyFault(document: ParsedDocument): SyntaxFault | undefined {
  return breakingFault(document) ?? document.faults.find(({ tree }) => tree === 'partial');
}

/** The value, or the outermost container that holds nothing else. */
export function outermostEmptied(json: JsonNode): JsonNode {
  const { parent } = json;
  if (!parent?.parent || parent.children.length > 1) return json;
  return parent.kind === 'array' && twinOf(parent) ? json : outermostEmptied(parent);
}

// Questions about the JSON as the user wrote it.
import { countBefore, nodeAt } from '../../syntax/locate';
import type { JsonNode, ParsedDocument, Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import { templateOf, type Template } from '../../syntax/template';
import { Changes } from '../../syntax/json/changes';
import type { Draft } from './draft';
import type { Basis } from './grades';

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

export function objectOf(node: FhirNode): JsonNode | undefined {
  const json = node.type.isPrimitive ? node.underscore : node.json;
  return json?.kind === 'object' ? json : undefined;
}

/** The string that a mark covers exactly. */
export function markedString({ root }: ParsedDocument, { start }: Span): JsonNode | undefined {
  const json = nodeAt(root, start)?.node;
  return json?.kind === 'string' && json.start === start ? json : undefined;
}

/** A copy that keeps the digits of numbers. */
export function templateOfJson(json: JsonNode): Template {
  if (json.kind === 'array') return { kind: 'array', items: json.children.map(templateOfJson) };
  if (json.kind === 'object') {
    return { kind: 'object', properties: json.children.map((child) => [child.key ?? '', templateOfJson(child)]) };
  }
  return json.kind === 'string' ? templateOf(json.text) : { kind: 'literal', json: json.text || 'null' };
}

/** The fix that gives a string another content. */
export function changeTo(document: ParsedDocument, json: JsonNode, text: string, basis: Basis): Draft {
  const edits = new Changes(document).replace(json, templateOf(text)).edits();
  return { title: `Change to ${quote(text)}`, edits, basis };
}

/** Whether a syntax fault is only a comment where none is allowed. */
export function isComment(document: ParsedDocument, { start }: Span): boolean {
  return hasComment(document, { start, end: start + 1 });
}

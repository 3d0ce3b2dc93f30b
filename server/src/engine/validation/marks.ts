// Where a problem is marked. No mark spans a whole object or array.
import type { JsonNode, Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';

const NOWHERE: Span = { start: 0, end: 0 };

/** A scalar whole, or a container's opening bracket. */
export function jsonValueMark(json: JsonNode): Span {
  const isFilled = json.children.length > 0;
  return { start: json.start, end: isFilled ? json.start + 1 : json.end };
}

export function jsonKeyMark(json: JsonNode): Span {
  return json.keyStart < 0 ? jsonValueMark(json) : { start: json.keyStart, end: json.keyEnd };
}

/** For something missing or a failed invariant: the key, an array item's opening brace, or a root's `"resourceType"`. */
export function keyMark(node: FhirNode): Span {
  const json = node.json ?? node.underscore;
  if (!json) return NOWHERE;
  return jsonKeyMark((!node.parent && json.get('resourceType')) || json);
}

/** For a wrong value: a primitive's value alone, and the key of anything else. */
export function valueMark(node: FhirNode): Span {
  return node.type.isPrimitive && node.json ? jsonValueMark(node.json) : keyMark(node);
}

/** For an element that should not be there at all: its key, also where it holds an array. */
export function propertyMark(node: FhirNode): Span {
  const json = node.json ?? node.underscore;
  return json?.key === undefined && json?.parent ? jsonKeyMark(json.parent) : keyMark(node);
}

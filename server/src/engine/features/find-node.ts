import type { FhirNode } from '../model/fhir-node';
import { syntaxOf } from '../syntax';
import { startOf } from '../syntax/locate';
import type { JsonNode, ParsedDocument, Span } from '../syntax/tree';

/** The innermost element or resource whose key or value lies at this offset. */
export function fhirNodeAt(document: ParsedDocument, root: FhirNode, offset: number): FhirNode | undefined {
  const json = syntaxOf(document).nodeAt(document, offset)?.node;
  return json && fhirNodeAround(root, json);
}

/**
 * The node that was made of exactly this value or `_name` object.
 * Undefined for an array, and for a value under a key that FHIR does not know.
 */
export function fhirNodeOf(root: FhirNode, json: JsonNode): FhirNode | undefined {
  const node = fhirNodeAround(root, json);
  return node && (node.json === json || node.underscore === json) ? node : undefined;
}

/** The node that was made of this value, or else the nearest one around it. */
export function fhirNodeAround(root: FhirNode, json: JsonNode): FhirNode | undefined {
  const steps: JsonNode[] = [];
  let top: JsonNode | undefined = json;
  for (; top && top !== root.json; top = top.parent) if (top.kind !== 'array') steps.push(top);
  if (!top) return undefined;
  let node = root;
  for (const step of steps.reverse()) {
    const child = childOf(node, step);
    if (!child) break;
    node = child;
  }
  return node;
}

function childOf({ children }: FhirNode, json: JsonNode): FhirNode | undefined {
  // Children lie in the order of the text, unless a `_name` sibling or a duplicate key intervenes.
  let [low, high] = [0, children.length - 1];
  while (low <= high) {
    const middle = (low + high) >> 1;
    const child = children[middle];
    const written = child?.json ?? child?.underscore;
    if (!written) break;
    if (written === json) return child;
    if (written.start < json.start) low = middle + 1;
    else high = middle - 1;
  }
  return children.find((child) => child.json === json || child.underscore === json);
}

/** All that was written for a node, from its key on. */
export function extentOf(node: FhirNode): Span {
  const json = node.json ?? node.underscore;
  return json ? { start: startOf(json), end: json.end } : { start: 0, end: 0 };
}

/** Where a jump to a node lands: its key, a primitive item's value, or an object's opening brace. */
export function landingOf(node: FhirNode): Span {
  const json = node.json ?? node.underscore;
  if (json && json.keyStart >= 0) return { start: json.keyStart, end: json.keyEnd };
  const { start, end } = extentOf(node);
  return { start, end: json?.kind === 'object' ? Math.min(start + 1, end) : end };
}

/** The innermost slice that an array item is in. */
export function sliceNameOf({ index, name, shape }: FhirNode): string | undefined {
  return index < 0 ? undefined : shape.rules.findLast((rule) => rule.sliced && rule.name === name)?.sliceName;
}

/** The object that holds a node's children: for a primitive, the one under `_name`. */
export function objectOf(node: FhirNode): JsonNode | undefined {
  const json = node.type.isPrimitive ? node.underscore : node.json;
  return json?.kind === 'object' ? json : undefined;
}

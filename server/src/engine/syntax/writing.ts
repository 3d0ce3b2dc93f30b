import type { FhirNode } from '../model/fhir-node';
import { valueMark } from '../validation/marks';
import { ConversionError } from './conversion-error';

/** A node's children in the specification's order. */
export function orderedChildren(node: FhirNode): FhirNode[] {
  return node.children.toSorted((a, b) => (a.baseSlot?.index ?? 0) - (b.baseSlot?.index ?? 0));
}

/** A narrative is bare text in XML and Turtle, with no place for what JSON has under `_div`. */
export function narrativeText(node: FhirNode): string {
  if (node.value !== undefined && node.children.length === 0) return node.value;
  throw new ConversionError('Only JSON has a place for "_div".', node.underscore?.keyStart ?? valueMark(node).start);
}

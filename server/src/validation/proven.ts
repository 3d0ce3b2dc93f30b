import type { FhirNode } from '../model/fhir-node';
import { NodeStore } from '../model/node-store';

const keys = new NodeStore<string>();

/** For a rule that has done the work of one of the specification's invariants, and found that it holds. */
export function noteProven(node: FhirNode, invariantKey: string): void {
  keys.set(node, invariantKey);
}

export function provenOn(node: FhirNode): string | undefined {
  return keys.get(node);
}

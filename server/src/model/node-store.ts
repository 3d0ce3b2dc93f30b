import type { FhirNode } from './fhir-node';

/**
 * Keeps a value on each node, as a WeakMap would. A WeakMap's values outlive the quick garbage collections, and since
 * they point into the tree, so does every document that was ever checked.
 */
export class NodeStore<Value> {
  get(node: FhirNode): Value | undefined {
    return node.rarities?.stored?.get(this) as Value | undefined;
  }

  has(node: FhirNode): boolean {
    return node.rarities?.stored?.has(this) === true;
  }

  set(node: FhirNode, value: Value): void {
    (node.rare().stored ??= new Map()).set(this, value);
  }
}

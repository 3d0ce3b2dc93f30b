import type { FhirNode } from './fhir-node';

/** A list, since a node has one or two of these and a Map is several times as large. */
export interface Stored {
  readonly store: object;
  readonly value: unknown;
  readonly next: Stored | undefined;
}

/**
 * Keeps a value on each node, as a WeakMap would. A WeakMap's values survive V8's minor garbage collections, and since
 * they point into the tree, so does every document that was ever checked.
 */
export class NodeStore<Value> {
  get(node: FhirNode): Value | undefined {
    return this.find(node)?.value as Value | undefined;
  }

  has(node: FhirNode): boolean {
    return this.find(node) !== undefined;
  }

  set(node: FhirNode, value: Value): void {
    const sparse = node.ensureSparse();
    sparse.stored = { store: this, value, next: sparse.stored };
  }

  private find(node: FhirNode): Stored | undefined {
    let stored = node.sparse?.stored;
    while (stored && stored.store !== this) stored = stored.next;
    return stored;
  }
}

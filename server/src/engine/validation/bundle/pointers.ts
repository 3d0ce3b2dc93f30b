import type { FhirNode } from '../../model/fhir-node';
import type { Entry } from './entry';

/** A value in an entry that may lead to another entry. */
export interface Pointer {
  readonly entry: Entry;
  readonly literal: FhirNode;
  readonly url: string;
  /** Undefined for a plain URI, such as an attachment's. */
  readonly reference: FhirNode | undefined;
}

/** URIs that name something and lead nowhere. */
const NAMES = new Set(['system', 'fullUrl', 'endpoint', 'address']);

/** Leaves out references to contained resources, and the content of a nested Bundle. */
export function pointersIn(entry: Entry, withUris: boolean): Pointer[] {
  const pointers: Pointer[] = [];
  const visit = (owner: FhirNode): void => {
    const { children } = owner;
    for (let at = 0; at < children.length; at++) {
      const child = children[at] as FhirNode;
      const { value, name, type } = child;
      if (child.isMalformed) continue;
      if (child.children.length > 0 && type.name !== 'Bundle') visit(child);
      if (value === undefined || (!withUris && name !== 'reference') || value.startsWith('#')) continue;
      if (name === 'reference' && owner.type.name === 'Reference') {
        pointers.push({ entry, literal: child, url: value, reference: owner });
      } else if (withUris && (type.name === 'uri' || type.name === 'url') && !NAMES.has(name)) {
        const namesExtension = name === 'url' && owner.type.name === 'Extension';
        if (!namesExtension) pointers.push({ entry, literal: child, url: value, reference: undefined });
      }
    }
  };
  visit(entry.node);
  return pointers;
}

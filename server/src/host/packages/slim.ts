import { isObject } from '../../engine/definitions/json-kinds';
import type { ElementDefinition, Resource, StructureDefinition } from '../../engine/definitions/resources';

/** Removes, in place, the bulk that Flint never reads: narrative, mappings, and a differential beside a snapshot. */
export function slim(resource: Resource): Resource {
  delete resource.text;
  if (resource.resourceType !== 'StructureDefinition') return resource;
  const structure = resource as StructureDefinition;
  delete structure.mapping;
  if (structure.snapshot?.element?.length) delete structure.differential;
  for (const element of objectsIn<ElementDefinition>((structure.snapshot ?? structure.differential)?.element)) {
    delete element.mapping;
    for (const constraint of objectsIn<{ xpath?: string }>(element.constraint)) delete constraint.xpath;
  }
  return resource;
}

/** The objects in what ought to be an array of them. */
export function objectsIn<Item extends object = Record<string, unknown>>(value: unknown): Item[] {
  return Array.isArray(value) ? (value.filter(isObject) as Item[]) : [];
}

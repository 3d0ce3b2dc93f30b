import type { DefinitionPackage } from '../../engine/definitions/package';
import { isObject } from '../../engine/definitions/json-kinds';
import { objectsIn } from '../packages/slim';
import { remember } from '../../engine/util/memo';

/** Of an item in a guide's list of resources: `exampleCanonical` in R4, `profile` in R5. */
export function profilesOfExample(item: unknown): string[] {
  const named: unknown[] = isObject(item) ? [item.exampleCanonical, item.profile].flat() : [];
  return named.filter((canonical) => typeof canonical === 'string');
}

const examplesByPackage = new WeakMap<DefinitionPackage, Map<string, string[]>>();

/** The profiles that a package's ImplementationGuide gives for the example `Type/id`. */
export function exampleProfiles(source: DefinitionPackage, reference: string): string[] {
  return remember(examplesByPackage, source, examplesOf).get(reference) ?? [];
}

function examplesOf(source: DefinitionPackage): Map<string, string[]> {
  const examples = new Map<string, string[]>();
  for (const entry of source.entries()) {
    if (entry.resourceType !== 'ImplementationGuide') continue;
    try {
      const { definition } = source.read(entry);
      for (const item of objectsIn(isObject(definition) ? definition.resource : undefined)) {
        const reference = isObject(item.reference) ? item.reference.reference : undefined;
        if (typeof reference === 'string') examples.set(reference, profilesOfExample(item));
      }
    } catch {
      // A guide that is not valid JSON lists nothing. Its own check reports the fault.
    }
  }
  return examples;
}

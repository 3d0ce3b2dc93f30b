import { CORE_DEFINITIONS, type ElementDefinition, type StructureDefinition } from '../resources';
import type { SnapshotResolver } from './content';
import { readDifferential } from './differential';
import { change, draftOf, fixUrl, flatten, type Draft } from './draft';
import { Generator } from './generator';

export type { SnapshotResolver };

/** Throws, with a plain clause as the message, only where nothing usable can be made. */
export function generateSnapshot(definition: StructureDefinition, resolver: SnapshotResolver): ElementDefinition[] {
  const elements = definition.differential?.element ?? [];
  if (!Array.isArray(elements)) throw new Error('its differential is not a list of elements');
  const { root, addsElements } = startOf(definition, resolver);
  new Generator(definition, resolver, addsElements).apply(root, readDifferential(elements));
  if (root.name === 'Extension' && !addsElements) fixUrl(root, definition.url);
  return flatten(root);
}

function startOf(definition: StructureDefinition, resolver: SnapshotResolver): { root: Draft; addsElements: boolean } {
  const { baseDefinition, derivation, type, differential } = definition;
  const base = baseDefinition ? resolver.find(baseDefinition) : undefined;
  const addsElements = derivation ? derivation === 'specialization' : base?.type !== type;
  // The type of a logical model is a URL, so its paths tell its name.
  const name = differential?.element?.[0]?.path?.split('.')[0] ?? type?.slice(type.lastIndexOf('/') + 1);
  if (base) {
    const root = draftOf(base.root);
    if (!addsElements) {
      const isOfOtherType = type && type !== base.type && base.definition.kind !== 'logical';
      if (isOfOtherType) throw new Error(`it constrains ${type}, but its base ${baseDefinition} is for ${base.type}`);
      return { root, addsElements };
    }
    change(root, { base: { path: name, min: 0, max: '*' } });
    return { root: { ...root, name }, addsElements };
  }
  // R4 has no definition of Base, from which its logical models derive all the same.
  if (addsElements && name && (baseDefinition ? baseDefinition === `${CORE_DEFINITIONS}Base` : isOwnType(definition))) {
    const element = { path: name, min: 0, max: '*', base: { path: name, min: 0, max: '*' } };
    return { root: { name, element, children: [], slices: [] }, addsElements };
  }
  if (!baseDefinition) throw new Error('it has neither a snapshot nor a baseDefinition');
  const fault = resolver.faultOf(baseDefinition);
  throw new Error(`its base ${baseDefinition} ${fault ? `cannot be used: ${fault}` : 'is not on this machine'}`);
}

function isOwnType({ kind, url, type }: StructureDefinition): boolean {
  return kind === 'logical' || url.endsWith(`/${type}`);
}

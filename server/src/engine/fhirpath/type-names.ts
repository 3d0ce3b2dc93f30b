import type { Definitions } from '../definitions/definitions';
import { CORE_DEFINITIONS } from '../definitions/resources';
import { nearestWords } from '../util/text';
import { FhirPathError } from './error';
import type { Scope } from './scope';

const SYSTEM_TYPES = 'Any Boolean Date DateTime Decimal Integer Long Quantity String Time TypeInfo'.split(' ');

export function splitTypeName(typeName: string): [namespace: string | undefined, name: string] {
  const [, namespace, name = ''] = /^(?:(FHIR|System)\.)?(.*)$/s.exec(typeName) ?? [];
  return [namespace, name];
}

export function isTypeName(typeName: string, definitions: Definitions): boolean {
  const [namespace, name] = splitTypeName(typeName);
  if (namespace !== 'FHIR' && SYSTEM_TYPES.includes(name)) return true;
  // SimpleQuantity is a profile, and is written as if it were a type.
  const found = namespace === 'System' ? [] : definitions.locate(CORE_DEFINITIONS + name, 'StructureDefinition');
  return found.some(({ entry }) => entry.type === name || entry.type === 'Quantity');
}

export function unknownType(typeName: string, definitions: Definitions, offset?: number): FhirPathError {
  const valueTypes = definitions.type('Extension')?.shape.slot('value')?.baseTypeNames ?? [];
  const [meant] = nearestWords(splitTypeName(typeName)[1], [...valueTypes, ...definitions.resourceTypes()]);
  return new FhirPathError(`The type ${typeName} is not known${meant ? `; the nearest is ${meant}` : ''}`, offset);
}

/** Throws for a name that is no type. A compiled expression serves every FHIR version, so it can only ask as it runs. */
export function typeGuard(typeName: string): (scope: Scope) => void {
  const knownIn = new WeakSet<Definitions>();
  return ({ contextNode }) => {
    const definitions = contextNode?.type.profile.definitions;
    if (!definitions || knownIn.has(definitions)) return;
    if (!isTypeName(typeName, definitions)) throw unknownType(typeName, definitions);
    knownIn.add(definitions);
  };
}

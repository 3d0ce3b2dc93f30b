import type { Binding } from '../../definitions/binding';
import type { Coding, UsageContext } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { codeHoldersOf } from './coded-values';

/**
 * Whether a binding's conditions hold. Only a condition that names an element of the resource can: the others are
 * about where the resource is used, such as a jurisdiction, which a file does not say.
 */
export function appliesTo({ usage }: Binding, node: FhirNode): boolean {
  return usage.length === 0 || usage.every((condition) => holds(condition, node));
}

function holds(condition: UsageContext | undefined, node: FhirNode): boolean {
  const [typeName = '', ...steps] = condition?.code?.code?.split('.') ?? [];
  let root: FhirNode | undefined = node;
  while (root && !root.type.is(typeName)) root = root.type.isResource ? undefined : root.parent;
  if (!root || steps.length === 0) return false;
  const elements = steps.reduce((nodes, step) => nodes.flatMap((owner) => owner.all(step.replace('[x]', ''))), [root]);
  const wanted = condition?.valueCodeableConcept?.coding ?? [];
  return elements.flatMap(codeHoldersOf).some((holder) => wanted.some((coding) => isCoded(holder, coding)));
}

function isCoded(holder: FhirNode, { system, code }: Coding): boolean {
  if (holder.type.isPrimitive) return holder.value === code;
  return holder.text('system') === system && holder.text('code') === code;
}

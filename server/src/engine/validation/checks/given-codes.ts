// A code that the profile itself gives is not the author's to verify, so it needs no note that it was not checked.
import type { Binding } from '../../definitions/binding';
import type { Coding } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import type { Terminology } from '../../terminology/terminology';
import { bindingsAround, boundValueSet } from './coded-values';

/** Whether a Coding's or a Quantity's code is fixed, or is listed in a value set that binds it. */
export function isGivenByProfile(holder: FhirNode, terminology: Terminology): boolean {
  const [system, code] = [holder.text('system'), holder.text('code')];
  if (system === undefined || code === undefined) return false;
  // The specification's example value sets are no choice of the profile's, and nothing else would load them.
  const lists = (binding: Binding): boolean =>
    (binding.strength !== 'example' || binding.rule.profile.isConstraint) &&
    boundValueSet(binding, terminology)?.decide(system, code, undefined) === true;
  return (
    isFixedCode(holder) ||
    bindingsAround(holder).some(lists) ||
    (holder.child('code')?.shape.bindings ?? []).some(lists)
  );
}

/** Whether a fixed value or a pattern asks for this code: on the code, on its holder, or on an element around that. */
export function isFixedCode(holder: FhirNode): boolean {
  if (holder.type.isPrimitive) return holder.shape.valueRules.some(({ value }) => value === holder.value);
  const [system, code] = [holder.text('system'), holder.text('code')];
  const hasCode = (value: unknown): boolean => {
    if (typeof value !== 'object' || value === null) return false;
    const coding = value as Coding;
    return (coding.code === code && (coding.system ?? system) === system) || Object.values(value).some(hasCode);
  };
  if (code === undefined) return false;
  if (holder.shape.childRules('code').some(({ valueRule }) => valueRule?.value === code)) return true;
  for (let node: FhirNode | undefined = holder; node && !node.type.isResource; node = node.parent) {
    if (node.shape.valueRules.some(({ value }) => hasCode(value))) return true;
  }
  return false;
}

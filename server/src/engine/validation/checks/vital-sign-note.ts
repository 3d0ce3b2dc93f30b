import { splitCanonical } from '../../definitions/canonical';
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import type { Problem } from '../problem';
import { vitalSignOf } from './implied-profiles';
import { profilesAskedOf } from './profiles';

/** Tells the user why there are faults under a profile that they never named. */
export function explainVitalSign(observation: FhirNode, context: CheckContext): void {
  const vitalSign = context.hasError(observation) ? vitalSignOf(observation) : undefined;
  const profile = vitalSign && context.definitions.profile(vitalSign.canonical);
  if (!profile || context.passes(observation, profile.root)) return;
  const asked = profilesAskedOf(observation, context.settings, context.definitions);
  if (asked.some(({ canonical }) => splitCanonical(canonical).url === profile.url)) return;
  if (!causesError(profile.root, observation, context)) return;
  const message = `This code makes the Observation a vital sign, so FHIR holds it to the profile ${profile.name}.`;
  context.report('implied-profile', valueMark(vitalSign.code), message, { node: vitalSign.code });
}

/** Whether a reported error is due to this profile alone, and not to the specification or another profile too. */
function causesError(root: ElementRule, resource: FhirNode, context: CheckContext): boolean {
  const others = resource.shape.rules.filter((rule) => rule !== root && !rule.parent && rule.profile.isConstraint);
  const shared = new Set(others.flatMap((rule) => context.trial(resource, rule)).map(faultOf));
  return context.trial(resource, root).some((error) => {
    const fault = faultOf(error);
    const { node } = error.detail;
    if (!node || shared.has(fault) || breaksSpecification(error, node)) return false;
    return context.errorsOn(node).some((reported) => faultOf(reported) === fault);
  });
}

function faultOf({ code, start, detail: { slot, invariant, valueSet } }: Problem): string {
  return [code, start, slot?.name, invariant?.key, valueSet?.url].join(' ');
}

/** A profile's snapshot repeats the specification's rules, so a trial finds their faults too. */
function breaksSpecification({ code, detail }: Problem, node: FhirNode): boolean {
  const { slot, invariant, valueSet } = detail;
  const plain = node.baseSlot?.shape(node.type.name) ?? node.type.shape;
  if (invariant) return plain.invariants.some(({ key }) => key === invariant.key);
  if (valueSet) return plain.bindings.some((binding) => splitCanonical(binding.valueSet).url === valueSet.url);
  return code === 'missing-element' && (slot?.base.min ?? 0) > 0;
}

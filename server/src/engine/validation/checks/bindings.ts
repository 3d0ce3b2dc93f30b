import type { Binding } from '../../definitions/binding';
import { isAccepted, lenientSeverity } from '../../definitions/leniencies';
import { type Coding, type UsageContext } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { absent, anyOf } from '../../terminology/answers';
import type { Answer, ValueSet } from '../../terminology/concepts';
import type { CheckContext } from '../context';
import { describeFault } from './binding-faults';
import { noteUndecided } from './code-advice';
import { boundValueSet, codeHoldersOf, isBindable, membershipOf, packageAround } from './coded-values';
import { isFixedCode, isGivenByProfile } from './given-codes';
import { isCodeReported } from './reported-codes';
import { checkServerWarnings } from './server-warnings';

export { membershipOf };

/** Reports the most specific binding that an element breaks, a required one before an extensible one. */
export function checkBindings(node: FhirNode, context: CheckContext): void {
  if (!isBindable(node) || needsNoCode(node)) return;
  if (node.type.isPrimitive) checkServerWarnings(node, context);
  const { bindings, valueRules } = node.shape;
  for (let at = bindings.length - 1; at >= 0; at--) {
    const binding = bindings[at];
    if (binding?.strength === 'required' && isBroken(node, binding, context)) return;
  }
  // A profile that fixes the code, or binds the element anew, has judged that the earlier set has no fitting one.
  if (valueRules.length > 0 || !context.isOn('extensible-binding')) return;
  let isRebound = false;
  for (let at = bindings.length - 1; at >= 0; at--) {
    const binding = bindings[at];
    if (!binding || (binding.purpose === 'main' && isRebound)) continue;
    if (binding.strength === 'extensible' && isBroken(node, binding, context)) return;
    isRebound ||= binding.purpose === 'main';
  }
}

/** A binding is on a quantity's coded unit and on a CodeableReference's concept; neither has to have one. */
function needsNoCode(node: FhirNode): boolean {
  if (node.type.isPrimitive) return false;
  if (node.type.name === 'CodeableReference') return !node.child('concept');
  return node.type.is('Quantity') && !(node.child('system') && node.child('code'));
}

function isBroken(node: FhirNode, binding: Binding, context: CheckContext): boolean {
  if (!appliesTo(binding, node) || (binding.anyRepeat && node.index > 0)) return false;
  if (node.value === undefined && node.shape.isOnValue(binding.rule)) return false;
  const valueSet = boundValueSet(binding, context.terminology);
  const answer = valueSet ? meets(node, binding, valueSet) : absent('value set', binding.valueSet);
  if (answer === true || isExcused(node, binding, context)) return false;
  if (answer === false && valueSet) {
    if (!isCodeReported(node, context)) report(node, binding, valueSet, context);
    return true;
  }
  if (answer === false) return false;
  // A value set that lists a code vouches for it in its system, and says nothing of another value set.
  const isGiven = (holder: FhirNode): boolean =>
    isFixedCode(holder) || (holder.text('system') === answer.lacking && isGivenByProfile(holder, context.terminology));
  if (context.wantsNote(answer.lacking) && !codeHoldersOf(node).some(isGiven)) noteUndecided(node, answer, context);
  if (binding.strength === 'required') context.noteDoubt(answer.reason);
  return false;
}

function meets(node: FhirNode, { anyRepeat }: Binding, valueSet: ValueSet): Answer {
  if (!anyRepeat || !node.parent) return membershipOf(node, valueSet);
  return anyOf(node.parent.all(node.name), (repetition) => membershipOf(repetition, valueSet));
}

function isExcused(node: FhirNode, binding: Binding, { terminology }: CheckContext): boolean {
  const isMaximum = binding.purpose === 'maximum';
  // Extensions may stand in for a primitive's value under anything but a required binding.
  if (node.type.isPrimitive && node.value === undefined) return isMaximum || binding.strength !== 'required';
  if (isLogicalType(node) && binding.strength === 'extensible') return isAccepted('logical-type');
  if (!isMaximum) return false;
  const main = binding.rule.bindings.find(({ purpose }) => purpose === 'main');
  if (!codeHoldersOf(node).some((holder) => holder.type.isPrimitive || holder.child('code'))) {
    return main?.strength !== 'extensible';
  }
  const valueSet = main && boundValueSet(main, terminology);
  return valueSet !== undefined && membershipOf(node, valueSet) === true;
}

function isLogicalType({ name, parent, value }: FhirNode): boolean {
  if (name === 'type' && parent?.type.name === 'StructureDefinition') return parent.text('kind') === 'logical';
  return (
    name === 'code' &&
    parent?.parent?.type.name === 'ElementDefinition' &&
    parent.name === 'type' &&
    /^(https?|urn):/.test(value ?? '')
  );
}

function report(node: FhirNode, binding: Binding, valueSet: ValueSet, context: CheckContext): void {
  const isMaximumOfPreferred =
    binding.purpose === 'maximum' &&
    !node.type.isPrimitive &&
    binding.rule.definition.binding?.strength === 'preferred';
  const isRequired = binding.strength === 'required' && !lenientSeverity('maximum-binding', isMaximumOfPreferred);
  const isIncomplete = node.type.name === 'Coding' && (!node.text('system') || !node.text('code'));
  if ((!isRequired || isIncomplete) && codeHoldersOf(node).some((holder) => hasOwnFault(holder, context))) return;
  const { span, message, marked, ...detail } = describeFault(node, binding, valueSet, context.terminology);
  context.report(isRequired ? 'required-binding' : 'extensible-binding', span, message, {
    ...detail,
    valueSet,
    path: marked.path,
    severity: lenientSeverity('incomplete-coding', isIncomplete),
  });
}

/** Whether `checkCoding` will report this code, so that a warning here would only repeat it. */
function hasOwnFault(holder: FhirNode, context: CheckContext): boolean {
  const [system, code] = [holder.text('system'), holder.text('code')];
  if (code === undefined) return false;
  if (system === undefined) return true;
  return context.terminology.hasCode(system, code, holder.text('version'), packageAround(holder)) === false;
}

/**
 * Whether a binding's conditions hold. Only a condition that names an element of the resource can: the others are
 * about where the resource is used, such as a jurisdiction, which a file does not say.
 */
function appliesTo({ usage }: Binding, node: FhirNode): boolean {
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

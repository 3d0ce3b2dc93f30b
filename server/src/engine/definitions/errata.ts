// Corrections to the published specification. See also invariant-errata.ts, and leniencies.ts for what Flint lets pass.
import type { ElementRule } from './element-rule';
import { erratumFor } from './invariant-errata';
import type { ProfileHeader } from './snapshot-tree';
import {
  CORE_DEFINITIONS,
  extensionText,
  type BindingStrength,
  type ElementBinding,
  type ElementDefinition,
  type ElementType,
  type ExtensionContext,
} from './resources';

export function correctedExpression(key: string, expression: string): string {
  return erratumFor(key, expression)?.corrected ?? expression;
}

const SYSTEM_TYPES = 'http://hl7.org/fhirpath/System.';

/** The FHIR type of an element; ids and URLs are published with FHIRPath's system types. */
export function correctedTypeCode(element: Partial<ElementDefinition>, type: ElementType): string {
  const path = element.base?.path ?? element.path;
  // R4 types a resource's id as a string, and R4B and R5 type some elements' ids as ids. The prose says the reverse.
  if (path === 'Resource.id') return 'id';
  if (path === 'Element.id') return 'string';
  if (type.code && !type.code.startsWith(SYSTEM_TYPES)) return type.code;
  return extensionText(type, `${CORE_DEFINITIONS}structuredefinition-fhir-type`) ?? 'string';
}

/** A primitive type's pattern. R5's for decimal has a stray brace, which no exponent can match. */
export function correctedPattern(published: string): string {
  return published.replace('}})?', '})?');
}

/** R4 allows a vital sign's components only the units of the vital signs themselves. Later releases mend that. */
export function correctedStrength({ strength, valueSet }: ElementBinding, rule: ElementRule): BindingStrength {
  const isTooStrict =
    valueSet === 'http://hl7.org/fhir/ValueSet/ucum-vitals-common|4.0.1' &&
    rule.path === 'Observation.component.value[x]' &&
    rule.sliceName === undefined &&
    rule.profile.url.startsWith(CORE_DEFINITIONS);
  return isTooStrict ? 'extensible' : strength;
}

/** Places where the specification itself uses one of its extensions, beyond the contexts that it declares. */
const FURTHER_CONTEXTS: Readonly<Record<string, string>> = {
  [`${CORE_DEFINITIONS}regex`]: 'ElementDefinition.type',
  [`${CORE_DEFINITIONS}structuredefinition-fhir-type`]: 'ElementDefinition.type',
  [`${CORE_DEFINITIONS}structuredefinition-normative-version`]: 'Element',
  [`${CORE_DEFINITIONS}capabilitystatement-expectation`]: 'Element',
  [`${CORE_DEFINITIONS}capabilitystatement-prohibited`]: 'Element',
};

export function correctedContexts({ url, context = [] }: ProfileHeader): readonly ExtensionContext[] {
  const further = FURTHER_CONTEXTS[url];
  return further ? [...context, { type: 'element', expression: further }] : context;
}

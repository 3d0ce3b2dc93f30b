import type { ElementRule } from './element-rule';
import { correctedStrength } from './errata';
import {
  CORE_DEFINITIONS,
  extensionText,
  extensionValue,
  extensionsOf,
  type BindingStrength,
  type ElementBinding,
  type UsageContext,
} from './resources';
import { holdsIn } from './version-range';

export interface Binding {
  readonly strength: BindingStrength;
  readonly valueSet: string;
  /** A `maximum` binding says how far one may stray from a weaker main binding. */
  readonly purpose: 'main' | 'maximum' | 'additional';
  /** The binding applies only where all of these hold. */
  readonly usage: readonly UsageContext[];
  /** One repetition that meets the binding is enough. */
  readonly anyRepeat: boolean;
  readonly rule: ElementRule;
}

type AdditionalBinding = NonNullable<ElementBinding['additional']>[number];

const ADDITIONAL_BINDING_EXTENSIONS = [
  'http://hl7.org/fhir/tools/StructureDefinition/additional-binding',
  'http://hl7.org/fhir/5.0/StructureDefinition/extension-ElementDefinition.binding.additional',
];

const NONE: readonly never[] = [];

function additionalBindings(binding: ElementBinding): AdditionalBinding[] {
  const asExtensions = ADDITIONAL_BINDING_EXTENSIONS.flatMap((url) => extensionsOf(binding, url)).map((extension) => ({
    purpose: extensionText(extension, 'purpose') ?? '',
    valueSet: extensionText(extension, 'valueSet') ?? '',
    usage: extensionsOf(extension, 'usage').map((usage) => usage.valueUsageContext as UsageContext),
    any: extensionValue(extension, 'any') === true,
    extension: extension.extension,
  }));
  return [...(binding.additional ?? []), ...asExtensions];
}

/** An element's main binding, then those further ones that bear on validity. */
export function bindingsOf(rule: ElementRule): readonly Binding[] {
  const { binding } = rule.definition;
  if (!binding) return NONE;
  const bindings: Binding[] = [];
  const add = (strength: BindingStrength, valueSet: string, purpose: Binding['purpose']): unknown =>
    bindings.push({ strength, valueSet, purpose, usage: NONE, anyRepeat: false, rule });
  if (binding.valueSet) add(correctedStrength(binding, rule), binding.valueSet, 'main');
  if (!binding.extension && !binding.additional) return bindings;
  const maximum = extensionText(binding, `${CORE_DEFINITIONS}elementdefinition-maxValueSet`);
  if (maximum) add('required', maximum, 'maximum');
  for (const additional of additionalBindings(binding)) {
    const { purpose, valueSet, usage = [], any = false } = additional;
    if (!holdsIn(additional, rule.profile.definitions.fhirVersion)) continue;
    if (!valueSet || !['required', 'maximum', 'extensible'].includes(purpose)) continue;
    bindings.push({
      strength: purpose === 'extensible' ? 'extensible' : 'required',
      valueSet,
      purpose: purpose === 'maximum' ? 'maximum' : 'additional',
      usage,
      anyRepeat: any,
      rule,
    });
  }
  return bindings;
}

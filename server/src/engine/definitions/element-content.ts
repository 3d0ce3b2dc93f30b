import { intern } from '../util/text';
import { splitCanonical } from './canonical';
import { correctedTypeCode } from './errata';
import {
  CORE_DEFINITIONS,
  choiceOf,
  extensionValue,
  extensionsOf,
  type ElementDefinition,
  type ElementType,
  type Extension,
  type TypedValue,
} from './resources';
import { versionRangesOf } from './version-range';

export interface TypeRule {
  readonly code: string;
  readonly profiles: readonly string[];
  readonly targetProfiles: readonly string[];
  readonly definition: ElementType;
}

const NONE: readonly never[] = [];
const VALUE_KEY = /^(fixed|pattern)[A-Z]/;
const LIMIT_KEY = /^(min.|max.|mustHaveValue$|valueAlternatives$)/;
/** Before R5, these two elements are written as extensions. */
const MUST_HAVE_VALUE = 'http://hl7.org/fhir/5.0/StructureDefinition/extension-ElementDefinition.mustHaveValue';
const VALUE_ALTERNATIVES = 'http://hl7.org/fhir/5.0/StructureDefinition/extension-ElementDefinition.valueAlternatives';
const LIMIT_EXTENSIONS = new Set([
  ...['minLength', 'maxDecimalPlaces', 'maxSize', 'regex'].map((id) => CORE_DEFINITIONS + id),
  MUST_HAVE_VALUE,
  VALUE_ALTERNATIVES,
]);

/** What an element says of its values. Elements of a pack that say the same share one instance. */
export class ElementContent {
  readonly types: readonly TypeRule[];
  readonly namesProfiles: boolean;
  /** Some of the types are only for some FHIR versions. */
  readonly hasVersionedTypes: boolean;
  readonly value: (TypedValue & { readonly isExact: boolean }) | undefined;
  /** Few elements have a length, range or pattern, and this spares the rest a search for each kind. */
  readonly maySetLimit: boolean;
  /** It has no invariant, binding, value or limit. */
  readonly isPlain: boolean;
  readonly contentReference: string | undefined;

  constructor(readonly definition: Partial<ElementDefinition>) {
    const { type = NONE, constraint = NONE, binding, contentReference } = definition;
    const keys = Object.keys(definition);
    this.types = type.map((one) => ({
      code: intern(correctedTypeCode(definition, one)),
      profiles: one.profile ?? NONE,
      targetProfiles: one.targetProfile ?? NONE,
      definition: one,
    }));
    this.namesProfiles = this.types.some(({ profiles }) => profiles.length > 0);
    this.hasVersionedTypes = type.some((one) => one.extension && versionRangesOf(one).length > 0);
    this.value = keys.some((key) => VALUE_KEY.test(key)) ? valueOf(definition) : undefined;
    this.maySetLimit =
      keys.some((key) => LIMIT_KEY.test(key)) || hasLimitExtension(definition) || type.some(hasLimitExtension);
    this.isPlain = constraint.length === 0 && !binding && !this.value && !this.maySetLimit;
    this.contentReference = contentReference;
  }
}

export function mustHaveValue(definition: Partial<ElementDefinition>): boolean {
  return (definition.mustHaveValue ?? extensionValue(definition, MUST_HAVE_VALUE)) === true;
}

/** The URLs of the extensions that may stand in for a primitive's value. */
export function valueAlternatives(definition: Partial<ElementDefinition>): string[] {
  const asExtensions = extensionsOf(definition, VALUE_ALTERNATIVES).map((one) => choiceOf(one, 'value')?.value);
  return [...(definition.valueAlternatives ?? []), ...asExtensions].flatMap((canonical) =>
    typeof canonical === 'string' ? splitCanonical(canonical).url : [],
  );
}

function hasLimitExtension({ extension }: { extension?: Extension[] }): boolean {
  return Array.isArray(extension) && extension.some((one) => LIMIT_EXTENSIONS.has(one?.url));
}

function valueOf(definition: Partial<ElementDefinition>): ElementContent['value'] {
  const fixed = choiceOf(definition, 'fixed');
  const given = fixed ?? choiceOf(definition, 'pattern');
  return given && { type: given.type, value: given.value, isExact: fixed !== undefined };
}

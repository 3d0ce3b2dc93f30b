import { intern } from '../util/text';
import { correctedTypeCode } from './errata';
import {
  CORE_DEFINITIONS,
  choiceOf,
  type ElementDefinition,
  type ElementType,
  type Extension,
  type TypedValue,
} from './resources';

export interface TypeRule {
  readonly code: string;
  readonly profiles: readonly string[];
  readonly targetProfiles: readonly string[];
  readonly definition: ElementType;
}

const NONE: readonly never[] = [];
const VALUE_KEY = /^(fixed|pattern)[A-Z]/;
const LIMIT_KEY = /^(min.|max.|mustHaveValue$|valueAlternatives$)/;
const LIMIT_EXTENSIONS = new Set(
  ['minLength', 'maxDecimalPlaces', 'maxSize', 'regex'].map((id) => CORE_DEFINITIONS + id),
);

/** What an element says of its values. Elements of a pack that say the same share one instance. */
export class ElementContent {
  readonly types: readonly TypeRule[];
  readonly namesProfiles: boolean;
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
    this.value = keys.some((key) => VALUE_KEY.test(key)) ? valueOf(definition) : undefined;
    this.maySetLimit =
      keys.some((key) => LIMIT_KEY.test(key)) || hasLimitExtension(definition) || type.some(hasLimitExtension);
    this.isPlain = constraint.length === 0 && !binding && !this.value && !this.maySetLimit;
    this.contentReference = contentReference;
  }
}

function hasLimitExtension({ extension }: { extension?: Extension[] }): boolean {
  return Array.isArray(extension) && extension.some((one) => LIMIT_EXTENSIONS.has(one?.url));
}

function valueOf(definition: Partial<ElementDefinition>): ElementContent['value'] {
  const fixed = choiceOf(definition, 'fixed');
  const given = fixed ?? choiceOf(definition, 'pattern');
  return given && { type: given.type, value: given.value, isExact: fixed !== undefined };
}

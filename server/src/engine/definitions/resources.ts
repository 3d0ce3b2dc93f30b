// The parts of conformance resources that Flint reads, across R4, R4B and R5.

export interface Resource {
  resourceType: string;
  id?: string;
  url?: string;
  version?: string;
  name?: string;
  title?: string;
  description?: string;
  language?: string;
  extension?: Extension[];
  contained?: Resource[];
  [property: string]: unknown;
}

export interface Extension {
  url: string;
  extension?: Extension[];
  [value: `value${string}`]: unknown;
}

export interface Coding {
  system?: string;
  version?: string;
  code?: string;
  display?: string;
}

export interface ExtensionContext {
  type: 'element' | 'extension' | 'fhirpath';
  expression: string;
  extension?: Extension[];
}

export interface StructureDefinition extends Resource {
  url: string;
  type: string;
  kind?: 'primitive-type' | 'complex-type' | 'resource' | 'logical';
  abstract?: boolean;
  derivation?: 'specialization' | 'constraint';
  baseDefinition?: string;
  fhirVersion?: string;
  context?: ExtensionContext[];
  contextInvariant?: string[];
  snapshot?: { element: ElementDefinition[] };
  differential?: { element: ElementDefinition[] };
}

export interface ElementType {
  code?: string;
  profile?: string[];
  _profile?: ({ extension?: Extension[] } | null)[];
  targetProfile?: string[];
  aggregation?: ('contained' | 'referenced' | 'bundled')[];
  versioning?: 'either' | 'independent' | 'specific';
  extension?: Extension[];
}

export interface ElementConstraint {
  key: string;
  severity?: 'error' | 'warning';
  human?: string;
  expression?: string;
  source?: string;
  extension?: Extension[];
}

export type BindingStrength = 'required' | 'extensible' | 'preferred' | 'example';

export interface UsageContext {
  code?: Coding;
  valueCodeableConcept?: { coding?: Coding[] };
}

export interface ElementBinding {
  strength: BindingStrength;
  valueSet?: string;
  description?: string;
  additional?: { purpose: string; valueSet: string; usage?: UsageContext[]; any?: boolean; extension?: Extension[] }[];
  extension?: Extension[];
}

export interface Discriminator {
  type: 'value' | 'pattern' | 'exists' | 'type' | 'profile' | 'position';
  path: string;
}

export interface ElementSlicing {
  discriminator?: Discriminator[];
  ordered?: boolean;
  rules?: 'open' | 'closed' | 'openAtEnd';
  description?: string;
}

export interface ElementDefinition {
  id?: string;
  path: string;
  sliceName?: string;
  representation?: string[];
  short?: string;
  definition?: string;
  comment?: string;
  requirements?: string;
  alias?: string[];
  min?: number;
  max?: string;
  base?: { path: string; min: number; max: string };
  contentReference?: string;
  type?: ElementType[];
  slicing?: ElementSlicing;
  maxLength?: number;
  constraint?: ElementConstraint[];
  mustHaveValue?: boolean;
  valueAlternatives?: string[];
  mustSupport?: boolean;
  isModifier?: boolean;
  binding?: ElementBinding;
  /** Not FHIR: see written-decimals.ts. */
  writtenDecimals?: Record<string, string>;
  extension?: Extension[];
  /** `fixed[x]`, `pattern[x]`, `minValue[x]`, `maxValue[x]` and the rest. */
  [property: string]: unknown;
}

export const CORE_DEFINITIONS = 'http://hl7.org/fhir/StructureDefinition/';

type Extensible = { extension?: Extension[] } | null | undefined;

export function extensionsOf(owner: Extensible, url: string): Extension[] {
  return Array.isArray(owner?.extension) ? owner.extension.filter((extension) => extension?.url === url) : [];
}

export interface TypedValue {
  /** As in the property's name, so capitalised: `Uri`, `CodeableConcept`. */
  readonly type: string;
  readonly value: unknown;
}

/** The value of the choice property `prefix[x]`. */
export function choiceOf(owner: object, prefix: string): TypedValue | undefined {
  for (const key in owner) {
    if (key.length <= prefix.length || !key.startsWith(prefix) || !/^[A-Z]/.test(key.slice(prefix.length))) continue;
    return { type: key.slice(prefix.length), value: (owner as Record<string, unknown>)[key] };
  }
  return undefined;
}

/** The value of the first extension with this URL. */
export function extensionValue(owner: Extensible, url: string): unknown {
  const extension = owner?.extension && extensionsOf(owner, url)[0];
  return extension && choiceOf(extension, 'value')?.value;
}

export function extensionText(owner: Extensible, url: string): string | undefined {
  const value = extensionValue(owner, url);
  return typeof value === 'string' ? value : undefined;
}

import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';

/** Without these a value says nothing, whatever else it holds. Keyed by type, or by the path of a backbone element. */
const ESSENTIAL: Readonly<Record<string, readonly string[]>> = {
  Coding: ['system', 'code'],
  ContactPoint: ['system', 'value'],
  Identifier: ['system', 'value'],
  Money: ['value', 'currency'],
  Ratio: ['numerator', 'denominator'],
  'Bundle.entry': ['fullUrl', 'resource'],
};

/** Written where the profile leaves nothing else to fill in. */
const USUAL: Readonly<Record<string, readonly string[]>> = {
  Address: ['text'],
  Attachment: ['contentType', 'url'],
  CodeableReference: ['concept'],
  Dosage: ['text'],
  Expression: ['expression'],
  HumanName: ['text'],
  Period: ['start'],
  Range: ['low', 'high'],
  Reference: ['reference'],
};

/** Written only where the object would be empty. */
const LAST_RESORT: Readonly<Record<string, readonly string[]>> = {
  CodeableConcept: ['coding', 'text'],
  Meta: ['profile'],
  Timing: ['code', 'repeat'],
};

const INFRASTRUCTURE = new Set(['id', 'extension', 'modifierExtension']);

export interface Written {
  readonly names: ReadonlySet<string>;
  readonly hasBlank: boolean;
  /** A required binding applies to the value. */
  readonly isBound: boolean;
}

/** The children that a value of this type naturally has, beyond those that are written because a rule asks. */
export function naturalChildren(shape: Shape, written: Written): Slot[] {
  const allowed = (names: readonly string[] = []): Slot[] =>
    names.flatMap((name) => shape.slot(name) ?? []).filter(({ max }) => max > 0);
  const { type, structure } = shape;
  if (type.isResource || type.isPrimitive) return [];
  if (type.name === 'Extension') return allowed(extensionChildren(shape, written));
  if (type.is('Quantity')) {
    const isCoded = written.isBound || type.name !== 'Quantity' || ['system', 'code'].some((n) => written.names.has(n));
    return allowed(isCoded ? ['value', 'system', 'code'] : ['value', 'unit']);
  }
  const { path } = structure;
  const natural = allowed(ESSENTIAL[path] ?? (written.hasBlank ? [] : USUAL[path]));
  if (shape.slot('value')?.isChoice) natural.push(...allowed(['value']));
  if (natural.length > 0 || [...written.names].some((name) => !INFRASTRUCTURE.has(name))) return natural;
  const own = shape.slots.filter(({ name, max }) => max > 0 && !INFRASTRUCTURE.has(name));
  const supported = own.filter(({ rules }) => rules.some(({ definition }) => definition.mustSupport));
  return [...allowed(LAST_RESORT[path]), ...supported, ...own].slice(0, 1);
}

/** An extension has a value or further extensions, never both; only its URL says which. */
function extensionChildren(shape: Shape, { names }: Written): string[] {
  const isKnown = shape.childRules('url').some(({ valueRule }) => valueRule);
  if (!isKnown || names.has('extension') || names.has('value')) return [];
  const hasParts = shape.slot('extension')?.slicedRules.length;
  return [hasParts || shape.slot('value')?.max === 0 ? 'extension' : 'value'];
}

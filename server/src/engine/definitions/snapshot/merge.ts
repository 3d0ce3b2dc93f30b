import {
  type ElementBinding,
  type ElementDefinition,
  type ElementSlicing,
  type ElementType,
  type Extension,
} from '../resources';

const PLACE = new Set(['id', 'path', 'sliceName', 'base']);
const TEXTS = ['definition', 'comment', 'requirements'] as const;
const ACCUMULATING = ['alias', 'condition', 'example', 'mapping', 'valueAlternatives'];
const CHOICE_PROPERTY = /^_?(fixed|pattern|minValue|maxValue|defaultValue)[A-Z]/;
const REPEATING_EXTENSION =
  /\/(obligation|additional-binding|translation|elementdefinition-allowedUnits)$|\.(additional|valueAlternatives)$/;
const BINDABLE = new Set(
  'code Coding CodeableConcept CodeableReference string uri Quantity Age Count Distance Duration'.split(' '),
);

/** An inherited element under one element of the differential of the profile at `source`. */
export function mergeElement(base: ElementDefinition, own: ElementDefinition, source: string): ElementDefinition {
  const replaced = new Set(Object.keys(own).flatMap((key) => CHOICE_PROPERTY.exec(key)?.[1] ?? []));
  const merged = {} as ElementDefinition;
  for (const key in base) {
    if (replaced.size === 0 || !replaced.has(CHOICE_PROPERTY.exec(key)?.[1] ?? '')) merged[key] = base[key];
  }
  for (const key in own) if (!PLACE.has(key) && own[key] !== null && own[key] !== undefined) merged[key] = own[key];

  const hasNewValue = replaced.has('fixed') || replaced.has('pattern');
  if (hasNewValue && !own.writtenDecimals) delete merged.writtenDecimals;

  for (const key of TEXTS) {
    const text = own[key];
    if (text?.startsWith('...')) merged[key] = `${base[key] ?? ''} ${text.slice(3).trimStart()}`.trimStart();
  }
  for (const key of ACCUMULATING) {
    const [inherited, added] = [base[key], own[key]];
    if (Array.isArray(inherited) && Array.isArray(added)) merged[key] = union<unknown>(inherited, added);
  }
  if (own.constraint) {
    const inherited = base.constraint ?? [];
    const added = own.constraint.filter(({ key }) => !inherited.some((constraint) => constraint.key === key));
    merged.constraint = [...inherited, ...added.map((constraint) => ({ source, ...constraint }))];
  }
  if (own.contentReference && base.contentReference?.endsWith(own.contentReference)) {
    merged.contentReference = base.contentReference;
  }
  if (own.extension) merged.extension = mergeExtensions(base.extension, own.extension);
  if (own.slicing && base.slicing) merged.slicing = mergeSlicing(base.slicing, own.slicing);
  if (own.binding && base.binding) merged.binding = mergeBinding(base.binding, own.binding);
  if (own.type) merged.type = own.type.length > 0 ? own.type.map((type) => mergeType(base.type, type)) : base.type;
  if (merged.binding && merged.type?.length && !merged.type.some(isBindable)) delete merged.binding;
  return merged;
}

/** What the root of an extension or of a datatype's profile says of every element that has it as its type. */
export function mergeProfileRoot(base: ElementDefinition, root: ElementDefinition): ElementDefinition {
  const merged = { ...base };
  for (const key of ['short', ...TEXTS] as const) if (root[key]) merged[key] = root[key];
  const added = root.constraint?.filter(({ key }) => !base.constraint?.some((constraint) => constraint.key === key));
  if (added?.length) merged.constraint = [...(base.constraint ?? []), ...added];
  if (root.path !== 'Extension') return merged;
  if (root.min) merged.min = Math.max(root.min, base.min ?? 0);
  if (root.max !== undefined) merged.max = lowerMax(base.max, root.max);
  if (root.isModifier) merged.isModifier = true;
  return merged;
}

export function lowerMax(a = '*', b = '*'): string {
  return a === '*' || Number(b) < Number(a) ? b : a;
}

function isBindable({ code = '' }: ElementType): boolean {
  // The types of logical models are URLs, and may be anything.
  return BINDABLE.has(code) || code === '' || code.includes('/');
}

function mergeType(inherited: readonly ElementType[] = [], own: ElementType): ElementType {
  const base = own.code ? inherited.find(({ code }) => code === own.code) : inherited[0];
  if (!base) return own;
  const merged = { code: base.code, ...own };
  if (base.extension) merged.extension = mergeExtensions(base.extension, own.extension);
  return merged;
}

function mergeSlicing(base: ElementSlicing, own: ElementSlicing): ElementSlicing {
  const inherited = base.discriminator ?? [];
  const added = (own.discriminator ?? []).filter(
    ({ type, path }) => !inherited.some((known) => known.type === type && known.path === path),
  );
  return { ...base, ...own, discriminator: [...inherited, ...added] };
}

/** The inherited description and extensions speak of the inherited value set, so they go. */
function mergeBinding(base: ElementBinding, own: ElementBinding): ElementBinding {
  const { strength, valueSet, additional } = base;
  const merged: ElementBinding = { ...(valueSet && { valueSet }), ...own, strength: own.strength ?? strength };
  if (additional) merged.additional = union(additional, own.additional ?? []);
  return merged;
}

/** An extension replaces the inherited one with its URL, unless it is of a kind that repeats. */
function mergeExtensions(inherited: readonly Extension[] = [], own: readonly Extension[] = []): Extension[] {
  const isReplaced = ({ url }: Extension): boolean =>
    !REPEATING_EXTENSION.test(url) && own.some((extension) => extension.url === url);
  return union(
    inherited.filter((extension) => !isReplaced(extension)),
    own,
  );
}

function union<Item>(first: readonly Item[], second: readonly Item[]): Item[] {
  return [...new Map([...first, ...second].map((item) => [JSON.stringify(item), item])).values()];
}

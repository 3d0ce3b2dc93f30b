// Definitions are read without further checks, so those from outside must have the JSON kinds that resources.ts states.
import type { Resource } from './resources';

/** A primitive, an array of one kind, or an object. A key that ends in `!` must be there. */
type Kind = 'string' | 'number' | 'boolean' | readonly [Kind] | { readonly [key: string]: Kind };

const strings = (...keys: string[]): Record<string, Kind> => Object.fromEntries(keys.map((key) => [key, 'string']));

const EXTENSION: Record<string, Kind> = { url: 'string' };
EXTENSION.extension = [EXTENSION];
const extension: Kind = [EXTENSION];
const CODING = strings('system', 'version', 'code', 'display');
const CONCEPT: Kind = { coding: [CODING], text: 'string' };
const QUANTITY: Kind = { value: 'number', ...strings('system', 'code', 'unit') };

const ELEMENT: Kind = {
  ...strings('id', 'path!', 'sliceName', 'short', 'definition', 'comment', 'requirements', 'max', 'contentReference'),
  extension,
  representation: ['string'],
  min: 'number',
  base: { 'path!': 'string', max: 'string' },
  type: [
    {
      ...strings('code', 'versioning'),
      profile: ['string'],
      targetProfile: ['string'],
      aggregation: ['string'],
      extension,
    },
  ],
  slicing: { discriminator: [strings('type!', 'path!')], ordered: 'boolean', rules: 'string' },
  fixedCoding: CODING,
  patternCoding: CODING,
  fixedCodeableConcept: CONCEPT,
  patternCodeableConcept: CONCEPT,
  minValueQuantity: QUANTITY,
  maxValueQuantity: QUANTITY,
  maxLength: 'number',
  constraint: [{ ...strings('key!', 'severity', 'human', 'expression', 'source'), extension }],
  valueAlternatives: ['string'],
  binding: {
    ...strings('strength', 'valueSet', 'description'),
    additional: [{ ...strings('purpose', 'valueSet'), usage: [{ code: CODING, valueCodeableConcept: CONCEPT }] }],
    extension,
  },
};

const CONCEPT_SET: Kind = {
  ...strings('system', 'version'),
  concept: [{ code: 'string' }],
  filter: [strings('property', 'op', 'value')],
  valueSet: ['string'],
};

const KINDS = new Map<string, Kind>([
  [
    'StructureDefinition',
    {
      ...strings('id', 'name', 'title', 'version', 'description', 'type', 'kind', 'derivation', 'baseDefinition'),
      extension,
      context: [strings('type!', 'expression!')],
      contextInvariant: ['string'],
      snapshot: { element: [ELEMENT] },
      differential: { element: [ELEMENT] },
    },
  ],
  // Terminology tolerates wrong kinds, but skipping a malformed list would make valid codes look wrong.
  ['ValueSet', { compose: { include: [CONCEPT_SET], exclude: [CONCEPT_SET] }, expansion: { contains: [{}] } }],
  ['CodeSystem', { concept: [{}] }],
  ['Questionnaire', { item: [{ linkId: 'string', item: [{}] }] }],
]);

export function hasRightKinds(resource: Resource): boolean {
  const kind = KINDS.get(resource.resourceType);
  return !kind || !faultIn(resource, kind);
}

/** The definition, or a copy in which plain slips are mended. Throws a clause on any other part of the wrong kind. */
export function withRightKinds(resource: Resource): Resource {
  const kind = KINDS.get(resource.resourceType);
  if (!kind || hasRightKinds(resource)) return resource;
  const copy = mended(resource, kind) as Resource;
  const fault = faultIn(copy, kind);
  if (fault) throw new Error(`its ${fault.slice(1)}`);
  return copy;
}

/** `"max": 1`, `"min": "1"` and a null for nothing can each mean only one thing. */
function mended(value: unknown, kind: Kind): unknown {
  if (kind === 'string') return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
  if (kind === 'number') return typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
  if (kind === 'boolean') return value === 'true' || value === 'false' ? value === 'true' : value;
  if (isList(kind)) return Array.isArray(value) ? value.map((item) => mended(item, kind[0])) : value;
  if (!isObject(value)) return value;
  const parts = Object.entries(value).filter(([, part]) => part !== null);
  return Object.fromEntries(
    parts.map(([key, part]) => {
      const own = Object.hasOwn(kind, key) ? kind[key] : kind[`${key}!`];
      return [key, own ? mended(part, own) : part];
    }),
  );
}

function faultIn(value: unknown, kind: Kind): string | undefined {
  if (typeof kind === 'string') return typeof value === kind ? undefined : ` is not a ${kind}`;
  if (isList(kind)) {
    if (!Array.isArray(value)) return ' is not an array';
    for (let at = 0; at < value.length; at++) {
      const fault = faultIn(value[at], kind[0]);
      if (fault) return `[${at}]${fault}`;
    }
    return undefined;
  }
  if (!isObject(value)) return ' is not an object';
  for (const marked in kind) {
    const key = marked.endsWith('!') ? marked.slice(0, -1) : marked;
    const part = value[key];
    const fault = part === undefined ? key !== marked && ' is missing' : faultIn(part, kind[marked] as Kind);
    if (fault) return `.${key}${fault}`;
  }
  return undefined;
}

const isList = (kind: Kind): kind is readonly [Kind] => Array.isArray(kind);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

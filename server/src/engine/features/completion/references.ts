import type { Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { scaffoldValue } from '../scaffold';
import { templateOf, type Template } from '../../syntax/template';
import { searchBy, type Offer, type Place, type ReferenceCandidate, type Request } from './offer';

const MOST_REFERENCES = 100;
const MOST_TYPE_PREFIXES = 12;
const RESTFUL_BASE = /^https?:\/\/.*\/(?=[A-Z][A-Za-z]+\/[^/]+$)/;

/** The resource types that a reference or a canonical may point to; undefined for any. */
export function targetTypesOf(shape: Shape): string[] | undefined {
  let allowed: string[] | undefined;
  for (const { types, profile } of shape.rules) {
    const canonicals = types.filter(({ code }) => code === shape.type.name).flatMap((type) => type.targetProfiles);
    // The index knows a profile's type without compiling it.
    const names = canonicals.map(
      (url) => profile.definitions.locate(url, 'StructureDefinition', profile.source)[0]?.entry.type,
    );
    const known = names.filter((name) => name !== undefined);
    if (known.length === 0 || known.length < names.length || known.includes('Resource')) continue;
    allowed = [...new Set(known)].filter((name) => allowed?.includes(name) ?? true);
  }
  return allowed;
}

/** For a Reference, or for the string in its `reference`. */
export function referenceOffers({ owner, slot, shape }: Place, request: Request): Offer[] {
  const isText = owner.type.name === 'Reference' && slot.name === 'reference';
  if (!isText && shape.type.name !== 'Reference') return [];
  const holder = isText ? owner.parent : owner;
  const types =
    targetTypesOf(isText ? owner.shape : shape) ??
    (holder?.type.name === 'CodeableReference' ? targetTypesOf(holder.shape) : undefined);
  const valueOf = (text: Template): Template => {
    if (isText) return text;
    const whole = scaffoldValue(shape, request.analysis.terminology, { reference: '' });
    if (whole.kind !== 'object') return whole;
    return { ...whole, properties: whole.properties.map(([key, value]) => [key, key === 'reference' ? text : value]) };
  };

  const all = [...containedIn(owner), ...entriesAround(owner), ...(request.sources.references ?? [])];
  const seen = new Set<string>();
  const fitting = all.filter(
    ({ reference, resourceType }) =>
      (types?.includes(resourceType) ?? true) && !seen.has(reference) && seen.add(reference),
  );
  const found = searchBy(fitting, request.query, ({ reference, label, resourceType }) => [
    reference,
    label,
    resourceType,
  ]);
  const prefixes = types ?? (request.query ? request.analysis.definitions.resourceTypes() : []);
  return [
    ...found.slice(0, MOST_REFERENCES).map(({ reference, resourceType, label }): Offer => ({
      label: reference,
      kind: 'reference',
      detail: label,
      description: resourceType,
      keywords: [label, resourceType],
      isSearched: true,
      value: valueOf(templateOf(reference)),
    })),
    ...searchBy(prefixes, request.query, (type) => [`${type}/`])
      .slice(0, MOST_TYPE_PREFIXES)
      .map((type): Offer => ({
        label: `${type}/`,
        kind: 'reference',
        description: 'Type an id',
        isSearched: true,
        value: valueOf({ kind: 'blank', form: 'string', around: [`${type}/`, ''] }),
      })),
  ];
}

function containedIn({ resource, rootResource }: FhirNode): ReferenceCandidate[] {
  const siblings = rootResource.all('contained').filter((other) => other !== resource && other.text('id'));
  const candidates = siblings.map((other) => candidateOf(`#${other.text('id')}`, other));
  return resource === rootResource ? candidates : [...candidates, candidateOf('#', rootResource)];
}

function entriesAround({ rootResource }: FhirNode): ReferenceCandidate[] {
  const own = rootResource.parent;
  const bundle = rootResource.type.name === 'Bundle' ? rootResource : own?.parent;
  if (bundle?.type.name !== 'Bundle') return [];
  const base = RESTFUL_BASE.exec(own?.text('fullUrl') ?? '')?.[0];
  return bundle.all('entry').flatMap((entry) => {
    const resource = entry.child('resource');
    const fullUrl = entry.text('fullUrl');
    if (!resource || resource.isMalformed || entry === own) return [];
    const id = resource.text('id');
    if (!fullUrl) return id ? candidateOf(`${resource.type.name}/${id}`, resource) : [];
    // A relative reference resolves against the base of the entry that holds it.
    const isRelative = base !== undefined && RESTFUL_BASE.exec(fullUrl)?.[0] === base;
    return candidateOf(isRelative ? fullUrl.slice(base.length) : fullUrl, resource);
  });
}

function candidateOf(reference: string, resource: FhirNode): ReferenceCandidate {
  const name = resource.child('name');
  const code = resource.child('code');
  const parts = [...(name?.all('given') ?? []), ...(name?.all('family') ?? [])].map(({ value }) => value).join(' ');
  const label =
    resource.text('title') ??
    name?.value ??
    name?.text('text') ??
    (parts || undefined) ??
    code?.text('text') ??
    code?.child('coding')?.text('display') ??
    resource.text('id');
  return { reference, resourceType: resource.type.name, label: label ?? '' };
}

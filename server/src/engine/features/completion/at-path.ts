// Completion for a syntax that names elements by their paths. It needs a profile, and no tree.
import type { ElementRule } from '../../definitions/element-rule';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { FhirNode } from '../../model/fhir-node';
import { NOWHERE } from '../../syntax/flat-tree';
import type { PathCursor, PathStep } from '../../syntax/syntax';
import { propertyOf } from '../../syntax/template';
import type { Analysis } from '../../validation/analysis';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import { listProfiles } from '../new-instance';
import { questionnairesNamed } from '../responses/new-response';
import { ITEM_PATH } from '../responses/questions';
import type { Completions } from '../results';
import { distinctSlices, holdsExtensions, shapeOf, typeNameOf } from '../scaffold/slices';
import { completionsOf } from '.';
import { codeOffers } from './codes';
import { isCoded } from './concepts';
import { extensionOffers } from './extensions';
import {
  placeOf,
  searchBy,
  type CompletionSources,
  type Item,
  type Offer,
  type ReferenceCandidate,
  type Request,
} from './offer';
import { propertyOffers, Rank } from './properties';
import { askedType, itemOffers } from './questionnaire';
import { sliceOffers } from './slices';
import { valueOffers } from './values';

const MOST_NAMES = 100;
/** Extensions from all guides are offered once this many letters are typed. */
const EXTENSION_QUERY = 3;

export interface PathSources extends CompletionSources {
  /** The resources that can be named, in a reference or as a value. */
  readonly instances?: readonly ReferenceCandidate[];
}

/** `analysis` gives the definitions and settings, and may be of an empty document. */
export function completeAtPath(
  analysis: Analysis,
  profile: Profile | undefined,
  cursor: PathCursor,
  sources: PathSources = {},
): Completions {
  const request = { analysis, sources, query: cursor.query, missingValueSets: new Set<string>() };
  return completionsOf(itemsAtPath(profile, cursor, request), cursor, request.missingValueSets);
}

function itemsAtPath(profile: Profile | undefined, cursor: PathCursor, request: Request): Item[] {
  if (cursor.role === 'profile') return profileItems(cursor, request);
  if (cursor.role === 'name') return nameItems(cursor);
  const shape = profile?.definitions.type(profile.type)?.shape.with(profile.root);
  const steps = cursor.role === 'slice' ? cursor.steps.slice(0, -1) : cursor.steps;
  let node = shape && new FhirNode(shape, undefined, undefined, NOWHERE);
  for (let depth = 0; node; depth++) {
    node.children = writtenChildren(node, cursor.values?.[depth], request);
    const step = steps[depth];
    if (!step) break;
    node = childAt(node, step, request);
  }
  if (!node) return [];
  if (cursor.role === 'value') return valueItems(node, cursor, request);
  if (cursor.role === 'step') return stepItems(node, cursor, request);
  const { key = '', slices = [] } = cursor.steps.at(-1) ?? {};
  const slot = node.shape.slot(key);
  const outer = slices.map((name) => `${name}/`).join('');
  return (slot ? namedItems(node, slot, request, true) : []).flatMap((offer) =>
    offer.label.startsWith(outer)
      ? { ...offer, ...cursor.writeName(offer.label.slice(outer.length).replaceAll('/', '][')) }
      : [],
  );
}

/** An empty element, with the rules that it would have at this step. */
function childAt(
  owner: FhirNode,
  { key, slices, held }: PathStep,
  { analysis, sources }: Request,
): FhirNode | undefined {
  const property = owner.shape.properties.get(key);
  const slot = property?.slot ?? owner.shape.slot(key.replace('[x]', ''));
  if (!slot) return undefined;
  const name = slices.join('/');
  const { definitions } = analysis;
  const named = (): string | undefined =>
    definitions
      .entries('StructureDefinition')
      .find(({ entry }) => entry.type === 'Extension' && [entry.url, entry.name, entry.id].includes(name))?.entry.url;
  const all = name === '' ? [] : distinctSlices(slot);
  let slice: ElementRule | undefined = all.find(({ sliceName }) => sliceName === name);
  const url = !slice && name !== '' && holdsExtensions(slot) ? named() : undefined;
  if (url) slice = all.find((other) => extensionUrlOf(other) === url);
  const typeName = slot.isChoice && property ? property.typeName : typeNameOf(slot, slice);
  let shape = typeName === undefined ? undefined : shapeOf(slot, typeName, slice);
  if (shape?.type.isResource && shape.type.isAbstract) {
    const { instances = [] }: PathSources = sources;
    const written = held?.() ?? '';
    const type = definitions.type(instances.find(({ reference }) => reference === written)?.resourceType ?? written);
    if (type?.isResource) shape = type.shape;
  }
  const extension = url && definitions.profile(url);
  if (extension) shape = shape?.with(extension.root);
  return shape && new FhirNode(withSoleProfiles(shape), owner, slot, NOWHERE);
}

/** The primitives that other rules or the profile give an element, and the type and id of an Instance that it holds. */
function writtenChildren(
  owner: FhirNode,
  values: ReadonlyMap<string, string> | undefined,
  request: Request,
): FhirNode[] {
  const { instances = [] }: PathSources = request.sources;
  return owner.shape.slots.flatMap((slot) => {
    const shape = slot.repeats || slot.isChoice ? undefined : slot.shape(slot.typeNames[0] ?? '');
    const value = values?.get(slot.name) ?? shape?.valueRules.at(-1)?.value;
    if (!shape || typeof value !== 'string') return [];
    // FSH may give a Questionnaire by its name or id.
    const [url] = slot.name === 'questionnaire' ? questionnairesNamed(value, request.analysis.definitions) : [];
    if (shape.type.isPrimitive)
      return Object.assign(new FhirNode(shape, owner, slot, NOWHERE), { value: url ?? value });
    const instance = shape.type.isResource ? instances.find(({ reference }) => reference === value) : undefined;
    const [type = '', id = ''] = instance?.literal?.split('/') ?? [];
    const held = request.analysis.definitions.type(type)?.shape;
    if (!held) return [];
    const resource = new FhirNode(held, owner, slot, NOWHERE);
    resource.children = writtenChildren(resource, new Map([['id', id]]), request);
    return resource;
  });
}

function withSoleProfiles(shape: Shape): Shape {
  return shape.profileChoices.reduce(
    (all, { options: [first, other] }) => (first && !other ? all.with(first) : all),
    shape,
  );
}

function nameItems({ names = new Map<string, undefined>(), query, writeName }: PathCursor): Item[] {
  const words = query.replace('$', '');
  return searchBy([...names], words, ([name, value]) => [name.replace('$', ''), value])
    .slice(0, MOST_NAMES)
    .map(([name, value]) => ({ label: name, kind: 'value', detail: value, isSearched: true, ...writeName(name) }));
}

function profileItems(cursor: PathCursor, { analysis, query }: Request): Item[] {
  const found = searchBy(listProfiles(analysis), query, ({ name, id, title }) => [name, id, title]);
  return found.slice(0, MOST_NAMES).map(({ name, id, url, title, resourceType }) => ({
    label: name,
    kind: 'profile',
    detail: title === name ? undefined : title,
    description: resourceType,
    keywords: [id, title],
    isSearched: true,
    ...cursor.writeName(/^[\w-]+$/.test(name) ? name : url),
  }));
}

function stepItems(node: FhirNode, cursor: PathCursor, request: Request): Item[] {
  const asked = askedType(node, request);
  const elements = propertyOffers(node, new Set(), request).flatMap((offer) => {
    const property = node.shape.properties.get(offer.label);
    if (!property || offer.label.startsWith('_')) return [];
    const { slot, typeName } = property;
    const rank = slot.isChoice && typeName === asked ? Rank.Required : offer.rank;
    return {
      ...offer,
      rank,
      ...cursor.writeName(offer.label, undefined, slot.repeats ? undefined : slot.shape(typeName)),
    };
  });
  const slices = node.shape.slots.flatMap((slot) =>
    namedItems(node, slot, request, slot.name === 'extension' && request.query.length >= EXTENSION_QUERY).map(
      (offer) => ({
        ...offer,
        label: `${slot.name}[${offer.label}]`,
        keywords: [offer.label, ...(offer.keywords ?? [])],
        ...cursor.writeName(slot.name, offer.label),
      }),
    ),
  );
  return [...elements, ...slices].sort((a, b) => a.rank - b.rank);
}

/** What can stand in an element's brackets. */
function namedItems(owner: FhirNode, slot: Slot, request: Request, withOthers: boolean): (Offer & { rank: Rank })[] {
  const others = withOthers ? extensionOffers(owner, slot, [], request) : [];
  return [...sliceOffers(slot, [], request), ...others.map((offer) => ({ ...offer, rank: Rank.Rare }))];
}

function valueItems(node: FhirNode, cursor: PathCursor, request: Request): Item[] {
  const place = placeOf(node);
  if (!place) return [];
  const { shape, owner, slot } = place;
  const { instances = [], references = [] }: PathSources = request.sources;
  if (shape.type.isResource) {
    const { definitions } = request.analysis;
    const fitting = instances.filter(({ resourceType }) => definitions.type(resourceType)?.is(shape.type.name));
    return searchBy(fitting, request.query, ({ reference, label }) => [reference, label])
      .slice(0, MOST_NAMES)
      .map(({ reference, label, resourceType }) => ({
        label: reference,
        kind: 'reference',
        detail: label,
        description: resourceType,
        isSearched: true,
        ...cursor.writeName(reference),
      }));
  }
  const write = (offer: Offer, value = offer.value): Item => ({
    ...offer,
    ...cursor.writeValue?.(value, shape, offer.label),
  });
  const around = slot.name === 'code' && shape.type.isPrimitive && isCoded(owner.shape) ? placeOf(owner) : undefined;
  if (around) {
    const offers = codeOffers(around, request, cursor.system);
    return offers.map((offer) => write(offer, { kind: 'literal', json: JSON.stringify(offer.label) }));
  }
  const item = slot.base.path === `${ITEM_PATH}.linkId` ? placeOf(owner) : undefined;
  if (item) {
    return itemOffers(item, request, cursor.valuesBeside?.()).map((offer) =>
      write(offer, propertyOf(offer.value, 'linkId')),
    );
  }
  if (isCoded(shape)) return codeOffers(place, request, cursor.system).map((offer) => write(offer));
  // An Instance is named once, and not by its id too.
  const isNamed = ({ reference }: ReferenceCandidate): boolean => instances.some((one) => one.literal === reference);
  const targets =
    shape.type.name === 'Reference' ? [...instances, ...references.filter((one) => !isNamed(one))] : references;
  return valueOffers(place, { ...request, sources: { ...request.sources, references: targets } })
    .filter(
      ({ kind, label }) => kind !== 'slice' && kind !== 'extension' && !(kind === 'reference' && label.endsWith('/')),
    )
    .map((offer) => write(offer));
}

import type { FhirNode } from '../../model/fhir-node';
import type { Template, TemplateProperty } from '../../syntax/template';
import { scaffoldSlice } from '../scaffold';
import { mergedCodes } from './at-value';
import { isCoded } from './concepts';
import { extensionOffers } from './extensions';
import { impliedItem, impliedValues } from './implied';
import { placeOf, type Item, type Offer, type Site } from './offer';
import { Rank, propertyOffers, type PropertyOffer } from './properties';
import { askedType } from './questionnaire';
import { itemsOf, sliceOffers, type RankedOffer } from './slices';
import { valueOffers } from './values';

/** Extensions from all guides are offered once this many letters are typed. Sooner, they would bury the properties. */
const EXTENSION_QUERY = 3;

type RankedItem = Item & { readonly rank: Rank };

/** What can be written where a key is due in a node's object. */
export function itemsAtKey(node: FhirNode, site: Site): Item[] {
  const { cursor, writer, request } = site;
  const keys = new Set(cursor.others.map(({ key }) => key ?? ''));
  const asked = askedType(node, request);
  const askedKey = asked && node.shape.slot('value')?.key(asked);
  const offers = cursor.writesElements ? elementOffers(node, keys, site) : propertyOffers(node, keys, request);
  const properties = offers.map((offer): RankedItem => ({
    ...offer,
    ...writer.properties(offer.properties),
    rank: offer.label === askedKey ? Rank.Required : offer.rank,
  }));
  const isNew = cursor.role === 'key';
  const members = [...properties, ...(isNew ? [...impliedItems(node, keys, site), ...sliceItems(node, site)] : [])];
  members.sort(cursor.writesElements ? byPlaceIn(node) : (a, b) => a.rank - b.rank);
  const wholes = isNew ? wholeItems(node, keys, site) : [];
  if (request.query === '') return [...wholes, ...members];
  const isMeant = ({ label }: Item): boolean => label.startsWith(request.query) || label.endsWith(`:${request.query}`);
  return [...members.filter(isMeant), ...wholes, ...members.filter((item) => !isMeant(item))];
}

/** What fits at the cursor comes first, and all is in the specification's order. A slice follows its element. */
function byPlaceIn({ shape }: FhirNode): (a: Item, b: Item) => number {
  const placeOf = ({ label }: Item): number => shape.properties.get(label.split(':')[0] ?? '')?.slot.index ?? -1;
  const isElsewhere = (item: Item): number => Number(item.belongsElsewhere === true);
  return (a, b) => isElsewhere(a) - isElsewhere(b) || placeOf(a) - placeOf(b);
}

/** The elements that a node lacks, one more of each that has room, and a primitive's own value. */
function elementOffers(node: FhirNode, keys: ReadonlySet<string>, { request }: Site): PropertyOffer[] {
  const hasRoom = (key: string): boolean => {
    const slot = node.shape.properties.get(key)?.slot;
    return slot !== undefined && slot.repeats && node.all(slot.name).length < slot.max;
  };
  const names = [...keys].map((key) => key.replace(/^_/, ''));
  const offers = propertyOffers(node, new Set(names.filter((key) => !hasRoom(key))), request)
    .filter(({ label }) => !label.startsWith('_'))
    .map((offer): PropertyOffer => {
      const slot = names.includes(offer.label) ? node.shape.slot(offer.label) : undefined;
      if (!slot) return offer;
      const item = impliedItem(node, slot, request) ?? scaffoldSlice(slot, undefined, request.analysis.terminology);
      return { ...offer, properties: [[offer.label, { kind: 'array', items: [item] }]] };
    });
  if (!node.type.isPrimitive) return offers;
  const value: TemplateProperty = ['value', { kind: 'blank', form: 'string', suggests: true }];
  return [
    { label: 'value', kind: 'property', detail: node.type.name, rank: Rank.Required, properties: [value] },
    ...offers,
  ];
}

/** An object that says nothing yet can become any value that suits its place. */
function wholeItems(node: FhirNode, keys: ReadonlySet<string>, site: Site): Item[] {
  const place = placeOf(node);
  if (!place || node.type.isPrimitive) return [];
  if (keys.size > 0)
    return isCoded(node.shape) && !keys.has('code') && !keys.has('coding') ? mergedCodes(place, site) : [];
  return valueOffers(place, site.request).flatMap(({ value, ...label }) =>
    value.kind === 'object' && value.properties.length > 0
      ? { ...label, ...site.writer.properties(value.properties) }
      : [],
  );
}

/** Elements with their whole value, such as `request: POST Patient`. */
function impliedItems(node: FhirNode, keys: ReadonlySet<string>, { writer, request }: Site): RankedItem[] {
  return node.shape.slots.flatMap((slot) =>
    (keys.has(slot.name) || slot.max === 0 ? [] : impliedValues(node, slot, request)).map(({ value, ...offer }) => ({
      ...offer,
      label: `${slot.name}: ${offer.label}`,
      rank: Rank.Required,
      ...writer.properties([[slot.name, value]]),
    })),
  );
}

/** The slices and extensions of the node's children, so that nobody has to open an array to find them. */
function sliceItems(node: FhirNode, { cursor, writer, request }: Site): RankedItem[] {
  return node.shape.slots.flatMap((slot) => {
    const existing = cursor.others.find(({ key }) => key === slot.name);
    if (!slot.repeats || (existing && (existing.kind !== 'array' || existing.damaged))) return [];
    const items = itemsOf(node, slot, undefined);
    const isSought = slot.name === 'extension' && request.query.length >= EXTENSION_QUERY;
    const others = isSought ? extensionOffers(node, slot, items, request) : [];
    const offers = [...sliceOffers(slot, items, request), ...others.map(rarely)];
    return offers.map(({ value, ...label }) => {
      const array: Template = { kind: 'array', items: [value] };
      const property: TemplateProperty = [slot.name, array];
      const edits = existing ? writer.append(existing, value) : writer.properties([property]);
      const keywords = [label.label, ...(label.keywords ?? [])];
      return { ...label, label: `${slot.name}:${label.label}`, keywords, ...edits };
    });
  });
}

function rarely(offer: Offer): RankedOffer {
  return { ...offer, rank: Rank.Rare };
}

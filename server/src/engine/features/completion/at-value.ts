import type { FhirNode } from '../../model/fhir-node';
import type { Template, TemplateProperty } from '../../syntax/template';
import { scaffoldSlice, scaffoldSlot } from '../scaffold';
import { shapeOf } from '../scaffold/slices';
import { codeOffers, systemOffers } from './codes';
import { isCoded } from './concepts';
import { impliedItem } from './implied';
import { placeOf, type Item, type Offer, type Place, type Site } from './offer';
import { itemsOf } from './slices';
import { valueOffers } from './values';

const CODING_KEYS = ['system', 'code', 'display', 'unit'];
/** A value that says what its whole object is. */
const NAMING_PATHS = ['Extension.url', 'QuestionnaireResponse.item.linkId'];

/** What can be written as the value of `owner`'s property, or as an item of its array. */
export function itemsAtValue(owner: FhirNode, key: string, site: Site): Item[] {
  const { cursor, writer, request } = site;
  const property = owner.shape.properties.get(key);
  if (!property) return [];
  const { slot, typeName } = property;
  const node =
    cursor.valueStart === undefined
      ? undefined
      : owner.all(slot.name).find(({ json }) => json?.start === cursor.valueStart);
  // An item's old slice must not narrow what it can become.
  const shape = (slot.repeats ? undefined : node?.shape) ?? shapeOf(slot, typeName);
  if (!shape || slot.max === 0) return [];

  const around = placeOf(owner);
  if (around && isCoded(owner.shape) && CODING_KEYS.includes(key)) return codingItems(around, key, site);
  if (around && NAMING_PATHS.includes(slot.base.path)) return namingItems(around, key, site);

  const needsArray = slot.repeats && cursor.role === 'value';
  const items = valueOffers({ owner, slot, shape, node }, request).map(({ value, ...label }): Item => {
    return { ...label, ...writer.value(needsArray ? { kind: 'array', items: [value] } : value) };
  });
  const hasRoom = !slot.repeats || itemsOf(owner, slot, node).length < slot.max;
  if ((needsArray || !shape.type.isPrimitive) && hasRoom && request.query === '') {
    const { terminology } = request.analysis;
    const implied = impliedItem(owner, slot, request);
    const value =
      cursor.role === 'value'
        ? ((implied && { kind: 'array' as const, items: [implied] }) ?? scaffoldSlot(slot, terminology, typeName).value)
        : (implied ?? scaffoldSlice(slot, undefined, terminology));
    const plain: Item = { label: needsArray ? '[…]' : '{…}', kind: 'value', detail: typeName, ...writer.value(value) };
    const firstLong = items.findIndex(({ isSearched }) => isSearched);
    items.splice(firstLong < 0 || items[firstLong]?.kind !== 'extension' ? items.length : firstLong, 0, plain);
  }
  return items;
}

/** Concepts for the coded object around the cursor: each sets its system, code and display together. */
export function mergedCodes(place: Place, site: Site): Item[] {
  const { cursor, writer, request } = site;
  const written = cursor.others.find(({ key, kind }) => key === 'system' && kind === 'string');
  return codeOffers(place, request, written?.text || undefined).flatMap((offer) => {
    const properties = propertiesIn(offer);
    const isWritable = cursor.key === undefined || properties.some(([key]) => key === cursor.key);
    return isWritable ? { ...offer, ...writer.merge(properties, CODING_KEYS) } : [];
  });
}

function codingItems(place: Place, key: string, site: Site): Item[] {
  const code = site.cursor.others.find((other) => other.key === 'code')?.text;
  if (key === 'code') return mergedCodes(place, site);
  if (key !== 'system') {
    // Beside a code, the display to offer is that code's own.
    const request = code ? { ...site.request, query: code } : site.request;
    const items = mergedCodes(place, { ...site, request });
    return code ? items.filter(({ label }) => label === code).map((item) => ({ ...item, isSearched: false })) : items;
  }
  const systems = systemOffers(place, site.request).map((offer) => ({ ...offer, ...site.writer.value(offer.value) }));
  return code ? systems : [...mergedCodes(place, site), ...systems];
}

function namingItems(place: Place, key: string, { cursor, writer, request }: Site): Item[] {
  const { properties: known } = place.shape;
  const filled = new Set(cursor.others.map((other) => known.get(other.key ?? '')?.slot));
  const shape = shapeOf(place.slot, place.shape.type.name) ?? place.shape;
  return valueOffers({ ...place, shape }, request).flatMap((offer) => {
    const properties = propertiesIn(offer).filter(([name]) => !filled.has(known.get(name)?.slot));
    const own: Template | undefined = properties.find(([name]) => name === key)?.[1];
    if (own?.kind !== 'literal') return [];
    return { ...offer, keywords: [...(offer.keywords ?? []), own.json], ...writer.merge(properties, []) };
  });
}

function propertiesIn({ value }: Offer): readonly TemplateProperty[] {
  return value.kind === 'object' ? value.properties : [];
}

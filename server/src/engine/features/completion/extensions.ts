import { isEarlierEdition } from '../../definitions/editions';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { contextAllows } from '../../validation/checks/extension-context';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import { describeProfile } from '../describe';
import { scaffoldValue } from '../scaffold';
import { holdsExtensions, isClosed, slicesOf } from '../scaffold/slices';
import { searchBy, type Offer, type Request } from './offer';

/** Each one that is offered has to be compiled. */
const MOST_EXTENSIONS = 25;

/** Known extensions that the profile does not name and whose context fits: a guide's first, those for any element last. */
export function extensionOffers(owner: FhirNode, slot: Slot, items: readonly FhirNode[], request: Request): Offer[] {
  const { definitions, terminology } = request.analysis;
  const shape = holdsExtensions(slot) ? slot.shape('Extension') : undefined;
  if (!shape || items.length >= slot.max || (slot.slicedRules.length > 0 && isClosed(slot))) return [];
  const sliced = new Set(slicesOf(slot).map(extensionUrlOf));
  const known = definitions
    .entries('StructureDefinition')
    .filter(({ entry }) => entry.type === 'Extension' && entry.context && !sliced.has(entry.url))
    .filter((located) => !isEarlierEdition(located))
    .map(({ entry, source }) => {
      const isGeneral = entry.context?.some(({ expression }) => expression === 'Element') === true;
      return { entry, order: Number(source.origin === 'core') * 2 + Number(isGeneral) };
    })
    .sort((a, b) => a.order - b.order);

  const offers: Offer[] = [];
  const isUrl = /^(https?|urn):/.test(request.query);
  for (const { entry } of searchBy(known, request.query, ({ entry }) =>
    isUrl ? [entry.url] : [entry.id, entry.name, entry.title],
  )) {
    if (offers.length === MOST_EXTENSIONS) break;
    if (!contextAllows(entry.context ?? [], owner)) continue;
    const profile = definitions.profile(entry.url);
    if (!profile || (profile.root.definition.isModifier === true) !== (slot.name === 'modifierExtension')) continue;
    if (items.filter((item) => item.text('url') === entry.url).length >= profile.root.max) continue;
    offers.push({
      label: entry.id ?? profile.name,
      kind: 'extension',
      description: entry.title ?? profile.root.prose.short,
      documentation: () => describeProfile(profile),
      keywords: [entry.name, entry.title],
      isSearched: true,
      value: scaffoldValue(shape.with(profile.root), terminology),
    });
  }
  return offers;
}

import { scaffoldValue } from '../scaffold';
import { templateOf } from '../../syntax/template';
import { canonicalOffers } from './canonicals';
import { codeOffers } from './codes';
import { isCoded } from './concepts';
import { extensionOffers } from './extensions';
import type { Offer, Place, Request } from './offer';
import { primitiveOffers } from './primitives';
import { answerPlace, questionnaireOffers } from './questionnaire';
import { referenceOffers } from './references';
import { requestOffers } from './requests';
import { itemsOf, sliceOffers } from './slices';

/** Every whole value that suits a place, best first. */
export function valueOffers(place: Place, request: Request): Offer[] {
  const { owner, slot, node } = place;
  const settled = settledOffers(place, request);
  if (settled.length > 0) return settled;
  const items = itemsOf(owner, slot, node);
  if (slot.repeats && items.length >= slot.max) return [];
  return [
    ...sliceOffers(slot, items, request),
    ...extensionOffers(owner, slot, items, request),
    ...questionnaireOffers(place, request),
    ...answerOffers(place, request),
    ...codeOffers(place, request),
    ...requestOffers(place),
    ...referenceOffers(place, request),
    ...canonicalOffers(place, request),
    ...primitiveOffers(place, request),
  ];
}

/** The one value that a fixed value or a pattern leaves, on this element or on the one around it. */
function settledOffers({ owner, slot, shape }: Place, { analysis }: Request): Offer[] {
  if (isCoded(shape)) return [];
  const key = slot.key(shape.type.name);
  const fromOwner = owner.shape.valueRules.map(({ value }) => (value as Record<string, unknown> | null)?.[key]);
  const value =
    shape.valueRules.at(-1)?.value ?? (slot.repeats ? undefined : fromOwner.findLast((own) => own !== undefined));
  if (value === undefined) return [];
  const isObject = typeof value === 'object';
  return [
    {
      label: isObject ? JSON.stringify(value) : String(value),
      kind: 'value',
      description: 'Set by the profile',
      value: isObject ? scaffoldValue(shape, analysis.terminology, value) : templateOf(value),
    },
  ];
}

function answerOffers(place: Place, request: Request): Offer[] {
  const inner = answerPlace(place, request);
  if (!inner) return [];
  const key = inner.slot.key(inner.shape.type.name);
  return valueOffers(inner, request).map((offer) => ({
    ...offer,
    value: { kind: 'object', properties: [[key, offer.value]] },
  }));
}

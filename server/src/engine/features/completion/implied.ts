// Scaffolds that follow from the rest of the document, where the profile alone would give less.
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { propertyOf, type Template } from '../../syntax/template';
import { BLANK_REQUEST, holdsRequests } from '../bundles/requests';
import { questionOf } from '../responses/questions';
import { ResponseScaffold } from '../responses/scaffold';
import { scaffoldSlice } from '../scaffold';
import { requiredSliceItems } from '../scaffold/slices';
import type { Offer, Request } from './offer';
import { requestOffers } from './requests';

/** One more item of a list: an answer in its question's type, or a transaction's entry with its request. */
export function impliedItem(owner: FhirNode, slot: Slot, { analysis }: Request): Template | undefined {
  if (requiredSliceItems(slot, 1).length > 0) return undefined;
  const question = slot.name === 'answer' ? questionOf(owner, analysis.definitions) : undefined;
  if (question) return new ResponseScaffold(analysis, 'required').answer(question);
  if (slot.name !== 'entry' || !holdsRequests(owner)) return undefined;
  const entry = scaffoldSlice(slot, undefined, analysis.terminology);
  if (entry.kind !== 'object' || propertyOf(entry, 'request')) return entry;
  return { kind: 'object', properties: [...entry.properties, ['request', BLANK_REQUEST]] };
}

/** Whole values for an element that a node lacks: an entry's requests, or all the items of a response or a group. */
export function impliedValues(owner: FhirNode, slot: Slot, { analysis }: Request): Offer[] {
  const shape = slot.name === 'request' ? slot.shape('BackboneElement') : undefined;
  if (shape) return requestOffers({ owner, slot, shape, node: undefined });
  const question = slot.name === 'item' ? questionOf(owner, analysis.definitions) : undefined;
  const [key, value] = (question && new ResponseScaffold(analysis, 'all').content(question)[0]) ?? [];
  return key === 'item' && value ? [{ label: 'all questions', kind: 'property', value }] : [];
}

import { templateOf } from '../../syntax/template';
import { MEANINGS, requestsFor, takesRequest } from '../bundles/requests';
import type { Offer, Place } from './offer';

/** An entry's whole request, or its URL, from the resource that the entry holds. */
export function requestOffers({ owner, slot }: Place): Offer[] {
  if (slot.name === 'request' && takesRequest(owner)) {
    return requestsFor(owner).map((request) => ({
      label: `${request.method} ${request.url}`,
      kind: 'value',
      description: MEANINGS[request.method],
      value: templateOf(request),
    }));
  }
  const entry = slot.base.path === 'Bundle.entry.request.url' ? owner.parent : undefined;
  const written = owner.text('method');
  return (entry ? requestsFor(entry) : [])
    .filter(({ method }) => !written || method === written)
    .map(({ method, url }) => ({ label: url, kind: 'reference', description: method, value: templateOf(url) }));
}

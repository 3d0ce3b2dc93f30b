// Gives the entries of a transaction their requests. Whether to create or to overwrite is the user's to say.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import { templateOf } from '../../syntax/template';
import { BLANK_REQUEST, holdsRequests, MEANINGS, requestsFor, type EntryRequest } from '../bundles/requests';
import type { Draft, Fixer } from './draft';

export const fixMissingRequest: Fixer = ({ document }, { path, detail: { node: bundle, invariant } }) => {
  if (!bundle || !holdsRequests(bundle) || !/\brequest(\.method)?\.exists\(/.test(invariant?.expression ?? ''))
    return [];
  const lacking = bundle.all('entry').filter((entry) => !entry.json?.get('request'));
  const own = lacking.find((entry) => entry.path === path);
  if (!own) return [];
  const adding = (title: string, entries: readonly FhirNode[], method?: EntryRequest['method']): Draft => {
    const changes = changesTo(document);
    for (const entry of entries) {
      const requests = method ? requestsFor(entry) : [];
      const request = requests.find((one) => one.method === method) ?? requests[0];
      changes.add(entry, 'request', request ? templateOf(request) : BLANK_REQUEST);
    }
    return { title, edits: changes.edits(), basis: method ? 'option' : 'required' };
  };
  const drafts = requestsFor(own).map(({ method, url }) =>
    adding(`Add the request ${method} ${url} (${MEANINGS[method]})`, [own], method),
  );
  const filled = lacking.filter((entry) => requestsFor(entry).length > 0);
  if (filled.length > 1) {
    const named = filled.filter((entry) => requestsFor(entry).length > 1).length;
    const rest = named < filled.length ? ', or a POST where there is no id' : '';
    drafts.push(adding(`Add a POST request to all ${filled.length} entries`, filled, 'POST'));
    if (named > 0) drafts.push(adding(`Add a PUT request to all ${filled.length} entries${rest}`, filled, 'PUT'));
  }
  const blank = adding('Add a blank request', [own]);
  return filled.includes(own) ? [...drafts, blank] : [blank, ...drafts];
};

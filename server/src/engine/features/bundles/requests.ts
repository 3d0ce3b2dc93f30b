// The requests that suit an entry of a transaction or a batch.
import type { FhirNode } from '../../model/fhir-node';
import type { Template } from '../../syntax/template';

export interface EntryRequest {
  readonly method: 'POST' | 'PUT';
  readonly url: string;
}

const CHOICE: Template = { kind: 'blank', form: 'string', suggests: true };

export const BLANK_REQUEST: Template = {
  kind: 'object',
  properties: [
    ['method', CHOICE],
    ['url', CHOICE],
  ],
};

export const MEANINGS: Readonly<Record<EntryRequest['method'], string>> = {
  POST: 'create, with a new id',
  PUT: 'create or overwrite',
};

export const holdsRequests = (bundle: FhirNode | undefined): boolean =>
  bundle?.type.name === 'Bundle' && ['transaction', 'batch'].includes(bundle.text('type') ?? '');

export const takesRequest = (entry: FhirNode): boolean => entry.name === 'entry' && holdsRequests(entry.parent);

/** A POST, and a PUT too where the resource has an id. */
export function requestsTo(type: string, id: string | undefined): EntryRequest[] {
  const post: EntryRequest = { method: 'POST', url: type };
  return id ? [post, { method: 'PUT', url: `${type}/${id}` }] : [post];
}

/** The likelier first: a fullUrl on a server says that the resource is there already. None without a resource. */
export function requestsFor(entry: FhirNode): EntryRequest[] {
  const resource = entry.child('resource');
  if (!resource || resource.isMalformed || resource.type.isAbstract) return [];
  const id = resource.child('id');
  const requests = requestsTo(resource.type.name, id?.isMalformed ? undefined : id?.value);
  return /^https?:/.test(entry.text('fullUrl') ?? '') ? requests.reverse() : requests;
}

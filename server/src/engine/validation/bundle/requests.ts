// Requests that a server would refuse. The Bundle itself is still valid, so these are warnings.
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import type { RelatedSpan } from '../problem';
import { withArticle } from '../wording';
import { lacks } from '../absence';
import { isResourceType, type Entry } from './entry';

const TYPE_AND_ID = /(?:^|\/)([A-Z][A-Za-z]+)(?:\/([^/]+))?\/?$/;

export function checkRequests(entries: readonly Entry[], type: string, context: CheckContext): void {
  const changed = new Map<string, FhirNode>();
  for (const entry of entries) {
    const request = entry.node.child('request');
    const url = request?.child('url');
    const method = request?.text('method');
    if (!request || url?.value === undefined || !method || context.hasError(request)) continue;
    const [path = '', query] = url.value.split('?', 2);
    const [, named, id] = TYPE_AND_ID.exec(path) ?? [];
    if (!named || !isResourceType(named, context) || /^[$_]/.test(id ?? '')) continue;
    const warn = (identity: string, message: string, related?: RelatedSpan[]): void =>
      context.report('bundle-entry', valueMark(url), message, { node: url, severity: 'warning', related, identity });
    const fault = faultOf(entry, { method, type: named, id, isConditional: query !== undefined }, context);
    if (fault) warn('url', fault);
    else if (type === 'transaction' && id && (method === 'PUT' || method === 'DELETE')) {
      const first = changed.get(`${named}/${id}`);
      if (!first) changed.set(`${named}/${id}`, url);
      else {
        const related = [{ ...valueMark(first), message: 'The first change' }];
        warn('repeated', 'A transaction may change a resource only once, and another entry changes this one.', related);
      }
    }
  }
}

interface Request {
  readonly method: string;
  readonly type: string;
  readonly id: string | undefined;
  readonly isConditional: boolean;
}

function faultOf({ node, resource }: Entry, request: Request, context: CheckContext): string | undefined {
  const { method, type, id, isConditional } = request;
  if (!id && !isConditional && /^(PUT|PATCH|DELETE)$/.test(method)) {
    return `A ${method} needs a URL with an id or a search, such as "${type}/1".`;
  }
  if (method !== 'POST' && method !== 'PUT') return undefined;
  if (!resource) {
    // R5 makes this an error, in bdl-3b and bdl-3c.
    const isUnsaid = context.definitions.fhirVersion !== '5.0.0' && lacks(node, 'resource', context);
    return isUnsaid ? `A ${method} needs the entry to hold a "resource".` : undefined;
  }
  if (resource.type.name !== type) {
    return `The request is for ${withArticle(type)}, but the entry holds ${withArticle(resource.type.name)}.`;
  }
  if (!id) return undefined;
  if (method === 'POST')
    return `A POST lets the server choose the id, so its URL is "${type}". To set the id, use PUT.`;
  return resource.text('id') === id ? undefined : `A PUT to this URL needs the resource to have the id ${quote(id)}.`;
}

import { eachNode, type FhirNode } from '../../model/fhir-node';
import { syntaxOf } from '../../syntax';
import type { ParsedDocument, Span } from '../../syntax/tree';
import type { Analysis } from '../../validation/analysis';
import { candidatesFor, fullUrlOf, parseRestfulUrl, resolveReference } from '../../validation/references/resolver';
import { fhirNodeAround, fhirNodeAt } from '../find-node';
import { addresseeOf, linkAt, linksOf, spanOfLink, type Link } from './links';

/** A resource as any document can name it. */
export interface ResourceName {
  readonly type: string;
  readonly id?: string;
  /** The server that it is on, where known. References to another server are not to this resource. */
  readonly base?: string;
}

export interface ResourceTarget extends ResourceName {
  /** Where the resource begins in this document, if it is there. Leave it out when asking about another document. */
  readonly offset?: number;
}

export interface FoundResource extends ResourceTarget {
  /** For use on other documents; undefined for a contained resource, and for one without an id. */
  readonly name?: ResourceName;
  /** The text under the cursor: the id alone, where the id is written there. */
  readonly origin: Span;
  /** The resource's own id, where that is in this document. */
  readonly declaration?: Span;
}

/** The resource meant at an offset: on its id, `resourceType` or `fullUrl`, or on a reference to it. */
export function resourceAt({ root, document }: Analysis, offset: number): FoundResource | undefined {
  const json = syntaxOf(document).nodeAt(document, offset)?.node;
  const node = root && json && fhirNodeAround(root, json);
  if (!node) return undefined;
  const content = syntaxOf(document).contentOf(document, json);
  if (node.type.isResource) return json.key === 'resourceType' ? found(document, node, content) : undefined;
  if (node.name === 'id' && node.parent?.type.isResource) return found(document, node.parent, content);
  const link = linkAt(document, node, offset);
  if (!link) return undefined;
  const target = addresseeOf(link) ?? resolveReference(link.url, node);
  const named = link.url.includes('#') ? undefined : parseRestfulUrl(addressOf(link));
  const id = target ? target.text('id') : named?.id;
  const index = idIndexIn(link, id, target?.name === 'contained');
  const origin = spanOfLink(document, link, index, index === undefined ? undefined : index + (id?.length ?? 0));
  if (target) return found(document, target, origin);
  const name = named && { type: named.type, id: named.id, base: baseOf(link) };
  return name && { ...name, name, origin };
}

function found(document: ParsedDocument, resource: FhirNode, origin: Span): FoundResource {
  const id = resource.child('id');
  const name = { type: resource.type.name, id: id?.value, base: serverOf(resource) };
  return {
    ...name,
    offset: resource.json?.start,
    name: name.id && resource.name !== 'contained' ? name : undefined,
    origin,
    declaration: id?.json && syntaxOf(document).contentOf(document, id.json),
  };
}

/** Everything in this document that points to the resource, in the order of the text. */
export function referencesTo(analysis: Analysis, target: ResourceTarget): Span[] {
  return usesOf(analysis, target)
    .links.map((link) => spanOfLink(analysis.document, link))
    .sort((a, b) => a.start - b.start);
}

export interface Uses {
  /** The resource, and its other versions in a Bundle; none where it is not in this document. */
  readonly resources: ReadonlySet<FhirNode>;
  readonly links: readonly Link[];
  readonly isContained: boolean;
}

export function usesOf({ root, document }: Analysis, target: ResourceTarget): Uses {
  const [resources, links] = [new Set<FhirNode>(), [] as Link[]];
  if (!root) return { resources, links, isContained: false };
  const isNamed = (node: FhirNode): boolean => node.type.name === target.type && node.text('id') === target.id;
  const own = target.offset === undefined ? root : fhirNodeAt(document, root, target.offset);
  if (own && isNamed(own) && (target.id ?? target.offset) !== undefined) resources.add(own);
  const isContained = resources.size > 0 && own?.name === 'contained';
  const fullUrl = own && resources.size > 0 && !isContained ? fullUrlOf(own) : undefined;
  eachNode(root, (node) => {
    if (node.type.isPrimitive) for (const link of linksOf(node)) links.push(link);
    else if (fullUrl && isNamed(node) && fullUrlOf(node) === fullUrl) resources.add(node);
  });

  const leadsThere = (link: Link): boolean => {
    const addressee = addresseeOf(link);
    if (addressee) return resources.has(addressee) && (link.node.name === 'fullUrl' || namesIt(link));
    const candidates = candidatesFor(isContained ? link.url : addressOf(link) || link.url, link.node);
    // A reference that resolves within its document does not point to a resource in another file.
    if (isContained || candidates.length > 0) return candidates.some((candidate) => resources.has(candidate));
    const base = baseOf(link);
    return namesIt(link) && (!base || !target.base || base === target.base);
  };
  const namesIt = (link: Link): boolean => {
    const named = parseRestfulUrl(addressOf(link));
    return named?.type === target.type && named.id === target.id;
  };
  return { resources, links: links.filter(leadsThere), isContained };
}

/** Without a fragment, a query or an operation. */
function addressOf({ url }: Link): string {
  return url.replace(/(?:[#?]|\/\$).*/s, '');
}

function serverOf(resource: FhirNode): string | undefined {
  return parseRestfulUrl(fullUrlOf(resource) ?? '')?.base || undefined;
}

function baseOf(link: Link): string | undefined {
  return parseRestfulUrl(addressOf(link))?.base || serverOf(link.node.rootResource);
}

/** Where a link spells out this id; undefined where it does not, as in a `urn:uuid`. */
export function idIndexIn(link: Link, id: string | undefined, isContained: boolean): number | undefined {
  if (id === undefined) return undefined;
  if (isContained) return link.url.endsWith(`#${id}`) ? link.url.length - id.length : undefined;
  const named = parseRestfulUrl(addressOf(link));
  return named?.id === id ? named.base.length + named.type.length + 1 : undefined;
}

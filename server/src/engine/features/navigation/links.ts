// The places in a document that can point to a resource.
import type { FhirNode } from '../../model/fhir-node';
import { syntaxOf } from '../../syntax';
import type { JsonNode, ParsedDocument, Span } from '../../syntax/tree';

export interface Link {
  readonly node: FhirNode;
  readonly json: JsonNode;
  readonly url: string;
  /** Where the URL begins in the node's value. */
  readonly index: number;
}

const ENTRY_ADDRESSES = new Set(['Bundle.entry.fullUrl', 'Bundle.entry.request.url', 'Bundle.entry.response.location']);
const LINK_PATHS = new Set(['Reference.reference', 'Attachment.url', ...ENTRY_ADDRESSES]);
const TAG = /<[A-Za-z][^<>]*>/g;
const ATTRIBUTE = /\s(href|src|id|name)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

export function linksOf(node: FhirNode): Link[] {
  const { json, value, type } = node;
  if (!json || !value) return [];
  if (type.name === 'xhtml') return narrativeLinks(node, json, value);
  const isLink = LINK_PATHS.has(node.baseSlot?.base.path ?? '') || (value.startsWith('#') && type.is('uri'));
  return isLink ? [{ node, json, url: value, index: 0 }] : [];
}

function narrativeLinks(node: FhirNode, json: JsonNode, xhtml: string): Link[] {
  const links: Link[] = [];
  const anchors = new Set<string>();
  for (const tag of xhtml.matchAll(TAG)) {
    for (const { 0: whole, 1: name, 2: double, 3: single, index } of tag[0].matchAll(ATTRIBUTE)) {
      const url = double ?? single ?? '';
      if (name === 'id' || name === 'name') anchors.add(`#${url}`);
      else links.push({ node, json, url, index: tag.index + index + whole.length - 1 - url.length });
    }
  }
  return links.filter(({ url }) => !anchors.has(url));
}

/** The resource of the Bundle entry whose own address this is. */
export function addresseeOf({ node }: Link): FhirNode | undefined {
  if (!ENTRY_ADDRESSES.has(node.baseSlot?.base.path ?? '')) return undefined;
  return (node.name === 'fullUrl' ? node.parent : node.parent?.parent)?.child('resource');
}

/** Where a part of a link's URL is written. */
export function spanOfLink(document: ParsedDocument, link: Link, from = 0, to = link.url.length): Span {
  return syntaxOf(document).partOf(document, link.json, { start: link.index + from, end: link.index + to });
}

export function linkAt(document: ParsedDocument, node: FhirNode, offset: number): Link | undefined {
  const links = linksOf(node);
  if (node.type.name !== 'xhtml') return links[0];
  return links.find((link) => {
    const { start, end } = spanOfLink(document, link);
    return start <= offset && offset <= end;
  });
}

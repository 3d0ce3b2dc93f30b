// The places in a document that can point to a resource.
import type { JsonNode, ParsedDocument, Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';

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

const writtenOffsets = new WeakMap<JsonNode, number[]>();

/** Where a part of a link's URL is written, escapes counted. In XML, the whole value. */
export function spanOfLink({ text, format }: ParsedDocument, link: Link, from = 0, to = link.url.length): Span {
  const { json, index } = link;
  if (format !== 'json' || json.damaged) return { start: json.start, end: json.end };
  const first = json.start + 1;
  if (json.end - 1 - first === json.text.length) return { start: first + index + from, end: first + index + to };
  const offsets = remember(writtenOffsets, json, () => {
    const found: number[] = [];
    for (let at = first; at < json.end; at += text[at] !== '\\' ? 1 : text[at + 1] === 'u' ? 6 : 2) found.push(at);
    return found;
  });
  return { start: offsets[index + from] ?? json.start, end: offsets[index + to] ?? json.end };
}

export function linkAt(document: ParsedDocument, node: FhirNode, offset: number): Link | undefined {
  const links = linksOf(node);
  if (node.type.name !== 'xhtml') return links[0];
  return links.find((link) => {
    const { start, end } = spanOfLink(document, link);
    return start <= offset && offset <= end;
  });
}

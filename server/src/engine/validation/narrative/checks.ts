import { lenientSeverity } from '../../definitions/leniencies';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import type { JsonNode, Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import type { Severity } from '../problem';
import { markupOf, type Link, type Markup } from './markup';
import { placesIn } from './places';
import { countTargets, namesBundleEntry } from './targets';

type Report = (code: 'narrative' | 'narrative-link', inner: Span, message: string, severity?: Severity) => void;

const LINKING_EXTENSIONS = new Set([`${CORE_DEFINITIONS}narrativeLink`, `${CORE_DEFINITIONS}originalText`]);
const TEXT_LINK = `${CORE_DEFINITIONS}textLink`;

export function checkNarrative(node: FhirNode, context: CheckContext): void {
  const { value } = node;
  if (value === undefined) return;
  let place: ((inner: Span) => Span) | undefined;
  const report: Report = (code, inner, message, severity) =>
    context.report(code, (place ??= placesIn(node.json as JsonNode))(inner), message, {
      node,
      severity,
      // Where a place in the string cannot be found, all faults share one mark.
      identity: `${severity} ${value.slice(inner.start, inner.end)}`,
    });

  const markup = markupOf(node);
  for (const fault of markup.faults) report('narrative', fault, fault.message);
  if (!markup.isWellFormed) return;
  if (markup.hasContent && markup.faults.length === 0) context.noteProven(node, ['txt-1', 'txt-2']);
  const nameStart = value.indexOf('<div') + 1;
  const root = { start: nameStart, end: nameStart + 'div'.length };
  if (!markup.hasContent && markup.faults.length === 0) {
    report('narrative', root, 'A narrative must have some text or an image (txt-2).');
  }
  markup.links.forEach((link) => checkLink(link, node, report));
  if (markup.anchors.length > 1) checkAnchors(markup, report);
  checkLanguage(markup, node, root, report);
}

function checkLink(link: Link, node: FhirNode, report: Report): void {
  const { kind, text, start, end } = link;
  const fault = kind === 'idref' ? undefined : urlFault(link);
  if (fault) return report('narrative-link', start < end ? link : { start: start - 1, end: end + 1 }, fault);
  if (kind !== 'idref' && (!text.startsWith('#') || (text === '#' && kind === 'href'))) return;
  const id = kind === 'idref' ? text : text.slice(1);
  const count = countTargets(id, node);
  if (count === 0 && kind === 'href' && namesBundleEntry(id, node)) {
    const message = `${quote(text)} names an entry, but no narrative has that anchor. HL7's validator refuses this.`;
    report('narrative-link', link, message, lenientSeverity('link-to-entry'));
  } else if (count === 0) {
    report('narrative-link', link, nothingHas(id, node), kind === 'idref' ? 'warning' : undefined);
  } else if (count !== undefined && count > 1) {
    const message = `${count} places have the id ${quote(id)}, so it is unclear which is meant.`;
    report('narrative-link', link, message, kind === 'href' ? 'warning' : undefined);
  }
}

function nothingHas(id: string, node: FhirNode): string {
  const scope = node.rootResource.parent?.name === 'entry' ? 'this resource or its Bundle' : 'this resource';
  return `Nothing in ${scope} has the id ${quote(id)}.`;
}

function checkAnchors({ anchors }: Markup, report: Report): void {
  const seen = new Set<string>();
  for (const anchor of anchors) {
    if (seen.size < seen.add(anchor.text).size) continue;
    report('narrative', anchor, `The id ${quote(anchor.text)} is given twice in this narrative.`, 'warning');
  }
}

/** A browser that shows the narrative does not see the resource's language. */
function checkLanguage({ languages, hasLanguageSections }: Markup, node: FhirNode, root: Span, report: Report): void {
  const resource = node.parent?.parent;
  const language = resource?.type.isResource ? resource.text('language') : undefined;
  if (!language || hasLanguageSections) return;
  const other = languages.find(({ text }) => text.toLowerCase() !== language.toLowerCase());
  if (other) {
    report('narrative', other, `The resource's language is ${quote(language)}, not ${quote(other.text)}.`, 'warning');
  } else if (languages.length < 2) {
    const message = `The resource's language is ${quote(language)}. Give the <div> both lang and xml:lang to say so.`;
    report('narrative', root, message, 'warning');
  }
}

/** The extensions that tie data to a place in the narrative. */
export function checkNarrativeExtension(extension: FhirNode, context: CheckContext): void {
  const url = extension.text('url');
  const expectTarget = (node: FhirNode | undefined, id: string | undefined): void => {
    if (!node || !id || context.hasError(node) || countTargets(id, node) !== 0) return;
    context.report('narrative-link', valueMark(node), nothingHas(id, node), { node });
  };
  const expectFragment = (node: FhirNode | undefined): void => {
    if (node?.type.is('uri') && node.value?.startsWith('#')) expectTarget(node, node.value.slice(1));
  };
  if (url === TEXT_LINK) {
    for (const part of extension.extensions('htmlid')) expectTarget(part.child('value'), part.text('value'));
    for (const part of extension.extensions('data')) expectFragment(part.child('value'));
  } else if (url !== undefined && LINKING_EXTENSIONS.has(url)) expectFragment(extension.child('value'));
}

const PLAIN_URL = /^[\w;?:@&=+$.,/%~#[\]!'()*|-]+$/;
/** Plain, and relative or on the web. */
const USUAL_URL = /^(?:https?:|(?=.))[\w;?@&=+$.,/%~#[\]!'()*|-]*$/;
const STRAY_CHARACTER = /[^\p{Alphabetic}\p{Nd}_;?:@&=+$.,/%~#[\]!'()*|-]/u;
const MEDIA_TYPE = /^ *(?:[\w.+-]+|\*)\/(?:[\w.+-]+|\*)(?:;\s*[\w-]+=\s*[^\s;]+)*$/;
const BASE64_MARK = ';base64';

/** Why a link's or an image's address cannot be right, from its text alone. */
function urlFault({ kind, text }: Link): string | undefined {
  if (USUAL_URL.test(text)) return undefined;
  if (text === '') return `This ${kind} is empty. Give it an address or leave it out.`;
  if (text.startsWith('data:')) return dataFault(text.slice('data:'.length));
  if (/^\s*(?:java|vb)script:/i.test(text)) return 'A narrative may have no scripts, and this address runs one.';
  const stray = PLAIN_URL.test(text) ? undefined : STRAY_CHARACTER.exec(text)?.[0];
  if (stray) return `A URL cannot have ${quote(stray)}. Write it as ${encodeURIComponent(stray)}.`;
  if (kind === 'href' && /^(?:urn|cid):/.test(text)) {
    return `No reader can follow a ${text.slice(0, 4)} address. Link to a web address, or to "#" and an id.`;
  }
  return undefined;
}

/** RFC 2397 makes both the media type and base64 optional. */
function dataFault(content: string): string | undefined {
  const [head = '', data, surplus] = content.split(',', 3);
  if (!data) return 'Write a data address as data:TYPE;base64,DATA.';
  if (surplus !== undefined) return 'A data address has one comma, before its data. Write any other as %2C.';
  const isBase64 = head.toLowerCase().endsWith(BASE64_MARK);
  const type = isBase64 ? head.slice(0, -BASE64_MARK.length) : head;
  if (type.length > 255 || !MEDIA_TYPE.test(type.replace(/^ *(?=;|$)/, 'text/plain'))) {
    return `${quote(type)} is not a media type, such as image/png.`;
  }
  if (!isBase64) return undefined;
  const digits = data.replace(/%(2B|2F|3D)/gi, '=').replace(/\s+/g, '');
  return digits.length % 4 === 0 && !/[^\w+/=]/.test(digits) ? undefined : 'The data of this address is not base64.';
}

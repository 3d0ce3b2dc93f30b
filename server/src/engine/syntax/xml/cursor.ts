// What is being typed at an offset: a value, an attribute's name, an element's name, or the type of a resource.
import { countBefore } from '../locate';
import type { Cursor } from '../syntax';
import { JsonNode, type Span } from '../tree';
import { ContentWriter, ResourceWriter, TagWriter, ValueWriter } from './cursor-writer';
import type { XmlAttribute, XmlElement } from './elements';
import { isUnstartedXml } from './sniff';
import { endOfAttributes, type XmlSource } from './source';

const WORD_BEFORE = /[^\s<>"'=/][^<>"'=\r\n]*$/;
const LONGEST_WORD = 200;

/** Undefined where nothing can be written: in a comment, a narrative or an end tag, and outside the root. */
export function cursorAt(source: XmlSource, offset: number): Cursor | undefined {
  const { text, comments } = source;
  if (offset < (comments[countBefore(comments, offset) - 1]?.end ?? 0)) return undefined;
  let element = source.elementAt(offset);
  if (!element) {
    const isFirst = !source.root && isUnstartedXml(text) && offset >= text.trimEnd().length;
    return isFirst ? atResource(source, { start: offset, end: offset }, offset, undefined, 'key') : undefined;
  }
  const unfinished = unfinishedBefore(source, element, offset);
  if (unfinished) return inStartTag(source, unfinished, offset);
  const isOpen = element.endTagStart < 0 && text[element.end - 2] !== '/' && element.isDamaged === true;
  if (offset === element.end && !isOpen) element = element.parent;
  if (!element || element.name === 'div') return undefined;
  if (offset < element.tagEnd) return inStartTag(source, element, offset);
  return element.endTagStart >= 0 && offset > element.endTagStart ? undefined : inContent(source, element, offset);
}

/** A start tag without its `>` goes on to the end of its line. */
function unfinishedBefore({ text }: XmlSource, element: XmlElement, offset: number): XmlElement | undefined {
  const previous = element.children[countBefore(element.children, offset) - 1];
  return [previous, element].find(
    (one) => one?.isUnfinished && /^[ \t]*$/.test(text.slice(one.tagEnd, Math.max(offset, one.tagEnd))),
  );
}

function inStartTag(source: XmlSource, element: XmlElement, offset: number): Cursor | undefined {
  const { text } = source;
  if (offset <= element.nameSpan.end) return atName(source, element, offset);
  for (const attribute of element.attributes) {
    const { nameSpan, valueSpan, isOpen } = attribute;
    const isInside = offset > valueSpan.start && (offset < valueSpan.end || isOpen === true);
    if (isInside && /["']/.test(text.charAt(valueSpan.start))) return inValue(source, element, attribute, offset);
    if (offset >= nameSpan.start && offset <= valueSpan.end) return undefined;
  }
  const typed = /\s([\w-]*)$/.exec(text.slice(Math.max(element.nameSpan.end, offset - LONGEST_WORD), offset))?.[1];
  const [container, extras] = source.nodesOf(element);
  if (typed === undefined || !container || !element.parent) return undefined;
  const span = { start: offset - typed.length, end: offset };
  const others = (extras ?? container).children;
  const writer = new TagWriter(source, element, span);
  return { ...span, ...KEY, container: extras ?? container, typed, query: typed, others, writer };
}

const KEY = { role: 'key', key: undefined, valueStart: undefined, writesElements: true } as const;

function inValue(source: XmlSource, element: XmlElement, attribute: XmlAttribute, offset: number): Cursor | undefined {
  const [own] = source.nodesOf(attribute);
  const [json] = own ? [own] : attribute.name === 'value' ? source.nodesOf(element) : [];
  const container = json?.parent;
  if (!json || !container || json.kind === 'object') return undefined;
  const { start } = attribute.valueSpan;
  const span = { start, end: attribute.isOpen ? Math.max(offset, attribute.valueSpan.end) : attribute.valueSpan.end };
  // An editor's completion replaces text on one line only.
  if (/[\r\n]/.test(source.text.slice(start, span.end))) return undefined;
  const typed = source.text.slice(start, offset);
  const others = container.children.filter((other) => other !== json);
  const writer = new ValueWriter(source, element, attribute, span, json);
  const role = container.kind === 'array' ? 'item' : 'value';
  return { ...span, container, role, key: json.key, valueStart: start, typed, query: typed.slice(1), others, writer };
}

function atName(source: XmlSource, element: XmlElement, offset: number): Cursor | undefined {
  const { text } = source;
  const { parent, start, nameSpan, children, attributes } = element;
  const isEmpty = children.length === 0 && attributes.length === 0 && !element.text;
  const isBare = isEmpty && !/[\r\n]/.test(text.slice(start, element.end));
  if (!parent || (source.shapeOf(parent)?.type.isResource && !/^[A-Z]/.test(parent.name))) {
    return isBare ? atResource(source, element, offset, parent, 'value') : atTypeName(source, element, offset);
  }
  const container = containerOf(source, parent);
  if (!container || endOfAttributes(text, element) < nameSpan.end) return undefined;
  const span = { start, end: isBare ? element.end : nameSpan.end };
  const typed = text.slice(start, offset);
  const isOwn = (json: JsonNode): boolean =>
    json.keyStart === nameSpan.start && (json.kind !== 'array' || json.children.length === 1);
  const others = container.children.filter((json) => !isOwn(json));
  const writer = new ContentWriter(source, parent, span, element, !isBare);
  const query = typed.slice(1).replace(/^[^:]*:/, (prefix) => (prefix === `${parent.prefix}:` ? '' : prefix));
  return { ...span, ...KEY, role: isBare ? 'key' : 'rename', container, typed, query, others, writer };
}

function inContent(source: XmlSource, element: XmlElement, offset: number): Cursor | undefined {
  const { text } = source;
  const typed = WORD_BEFORE.exec(text.slice(Math.max(element.tagEnd, offset - LONGEST_WORD), offset))?.[0] ?? '';
  const span = { start: offset - typed.length, end: offset };
  if (source.shapeOf(element)?.type.isResource && !/^[A-Z]/.test(element.name) && element.parent) {
    return element.children.length === 0 ? atResource(source, span, offset, element, 'value') : undefined;
  }
  const container = containerOf(source, element);
  if (!container) return undefined;
  const writer = new ContentWriter(source, element, span, undefined, false);
  return { ...span, ...KEY, container, typed, query: typed, others: container.children, writer };
}

/** A primitive with no extensions yet has no object, so its value stands for it. */
function containerOf(source: XmlSource, element: XmlElement): JsonNode | undefined {
  return source.nodesOf(element).at(-1);
}

/** Where a whole resource is due: as the root, or inside `holder`. */
function atResource(
  source: XmlSource,
  { start, end }: Span,
  offset: number,
  holder: XmlElement | undefined,
  role: 'key' | 'value',
): Cursor | undefined {
  const container = holder ? containerOf(source, holder) : new JsonNode('object', start, end, undefined);
  const typed = source.text.slice(start, offset);
  const writer = new ResourceWriter(source, holder, { start, end }, undefined);
  const key = role === 'value' ? 'resourceType' : undefined;
  const query = typed.replace(/^<(?:[^:]*:)?/, '');
  return container && { start, end, container, role, key, valueStart: undefined, typed, query, others: [], writer };
}

/** In the name of a resource that has content already. */
function atTypeName(source: XmlSource, element: XmlElement, offset: number): Cursor | undefined {
  const container = containerOf(source, element);
  const span = { start: element.nameSpan.end - element.name.length, end: element.nameSpan.end };
  if (!container || offset < span.start) return undefined;
  const typed = source.text.slice(span.start, offset);
  const writer = new ResourceWriter(source, element.parent, span, element);
  const { children: others } = container;
  return {
    ...span,
    container,
    role: 'value',
    key: 'resourceType',
    valueStart: span.start,
    typed,
    query: typed,
    others,
    writer,
  };
}

import { remember } from '../../util/memo';
import { withoutQuotes, type Located } from '../locate';
import type { Syntax } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import { XmlChanges } from './changes';
import { cursorAt } from './cursor';
import { parseXml } from './parse';
import { rearrange } from './rearrange';
import { renderResource } from './render';
import { sourceOf, valueOf } from './source';

export const XML_SYNTAX: Syntax = {
  parse: parseXml,
  nodeAt,
  openingOf: (container, document) => ({
    start: container.start,
    end: sourceOf(document).contentOf(container)?.tagEnd ?? container.start,
  }),
  contentOf: ({ text }, string) => (isQuoted(text, string) ? withoutQuotes(string) : string),
  partOf,
  cursorAt: (document, offset) => cursorAt(sourceOf(document), offset),
  changesTo: (document) => new XmlChanges(sourceOf(document)),
  rearrange: (document, root) => rearrange(sourceOf(document), root),
  render: renderResource,
};

function nodeAt(document: ParsedDocument, offset: number): Located | undefined {
  const source = sourceOf(document);
  // Between two tags that touch, the offset is on the second.
  let element = source.elementAt(document.text[offset] === '<' ? offset + 1 : offset);
  while (element && source.nodesOf(element).length === 0) element = element.parent;
  const [own] = element ? source.nodesOf(element) : [];
  if (!element || !own) return undefined;
  const attribute = element.attributes.find(
    ({ nameSpan, valueSpan }) => nameSpan.start <= offset && offset <= valueSpan.end,
  );
  const [node] = attribute && attribute !== valueOf(element) ? source.nodesOf(attribute) : [];
  if (attribute && node) return { node, onKey: offset <= attribute.nameSpan.end };
  const onKey = offset >= element.nameSpan.start && offset <= element.nameSpan.end;
  const type = onKey && own.start === element.nameSpan.start ? own.get('resourceType') : undefined;
  return type?.start === own.start ? { node: type, onKey: false } : { node: own, onKey };
}

function isQuoted(text: string, { start }: JsonNode): boolean {
  return text[start] === '"' || text[start] === "'";
}

/** Of each character of a string that is not written as it is. */
const writtenOffsets = new WeakMap<JsonNode, number[] | undefined>();

function partOf({ text }: ParsedDocument, string: JsonNode, { start, end }: Span): Span {
  const offsets = string.damaged
    ? undefined
    : remember(writtenOffsets, string, () =>
        (isQuoted(text, string) ? offsetsInValue : offsetsInNarrative)(text, string),
      );
  return { start: offsets?.[start] ?? string.start, end: offsets?.[end] ?? string.end };
}

function offsetsInValue(text: string, { start, end }: JsonNode): number[] {
  const offsets: number[] = [];
  for (const { 0: written, index } of text.slice(start + 1, end).matchAll(/&[^;]*;|\r\n|[^]/g)) {
    offsets.push(start + 1 + index);
    // A character past U+FFFF takes two units.
    if (Number(written.replace(/^&#(.*);$/, '0$1')) > 0xffff) offsets.push(start + 1 + index);
  }
  return offsets;
}

/** The tree has the `div` without CRs and prefixes, and with its namespace. So the two are matched from their ends. */
function offsetsInNarrative(text: string, { start, end, text: content }: JsonNode): number[] {
  const prefix = /^<([^\s<>:]+:)/.exec(text.slice(start, start + 100))?.[1];
  const offsets = new Array<number>(content.length + 1).fill(start);
  offsets[content.length] = end;
  for (let [at, from] = [content.length - 1, end - 1]; at >= 0 && from >= start; at--, from--) {
    if (prefix && text.endsWith(prefix, from + 1) && /<\/?$/.test(content.slice(Math.max(at - 1, 0), at + 1)))
      from -= prefix.length;
    if (text[from] === '\n' && text[from - 1] === '\r') from--;
    offsets[at] = from;
  }
  return offsets;
}

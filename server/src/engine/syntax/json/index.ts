import { remember } from '../../util/memo';
import { nodeAt, withoutQuotes } from '../locate';
import type { Syntax } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import { JsonChanges } from './changes';
import { typingAt } from './cursor';
import { JsonCursorWriter } from './cursor-writer';
import { parseJson } from './parse';
import { rearrange } from './rearrange';
import { renderTemplate } from './render';

export const JSON_SYNTAX: Syntax = {
  parse: (text) => parseJson(text),
  nodeAt: ({ root }, offset) => nodeAt(root, offset),
  openingOf: ({ start, end }) => ({ start, end: Math.min(start + 1, end) }),
  contentOf: (_, string) => withoutQuotes(string),
  partOf,
  cursorAt(document, offset) {
    const typing = typingAt(document, offset);
    if (!typing) return undefined;
    const { start, end, container, role, key, typed, query, others } = typing;
    const valueStart = end > start ? start : undefined;
    const writer = new JsonCursorWriter(typing);
    return { start, end, container, role, key: key?.name, valueStart, typed, query, others, writer };
  },
  changesTo: (document) => new JsonChanges(document),
  rearrange,
  render: (resource, layout) => renderTemplate(resource, layout, '', layout.isMinified),
};

/** Of each character of a string that has escapes. */
const writtenOffsets = new WeakMap<JsonNode, number[]>();

function partOf({ text }: ParsedDocument, string: JsonNode, { start, end }: Span): Span {
  if (string.damaged) return { start: string.start, end: string.end };
  const first = string.start + 1;
  if (string.end - 1 - first === string.text.length) return { start: first + start, end: first + end };
  const offsets = remember(writtenOffsets, string, () => {
    const found: number[] = [];
    for (let at = first; at < string.end; at += text[at] !== '\\' ? 1 : text[at + 1] === 'u' ? 6 : 2) found.push(at);
    return found;
  });
  return { start: offsets[start] ?? string.start, end: offsets[end] ?? string.end };
}

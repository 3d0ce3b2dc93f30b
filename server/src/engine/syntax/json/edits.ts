import { insertion, removal } from '../edits';
import { beginsLine, hasLineBreak, isLineBreak, lineStartIn, skipBlanks, skipBlanksBack } from '../layout';
import { childIndexAt, startOf } from '../locate';
import type { JsonNode, ParsedDocument, Span, TextEdit } from '../tree';
import { layoutOf } from './layout';
import type { Render } from './render';

export { renderValue, type Render } from './render';

const TRIVIA = /\s+|\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const TRIVIA_ON_LINE = /[ \t]+|\/\/[^\r\n]*|\/\*[^]*?\*\//y;

/** Adds a property before another, or last. */
export function insertProperty(
  document: ParsedDocument,
  object: JsonNode,
  key: string,
  render: Render,
  before?: JsonNode,
): TextEdit[] {
  const head = `${JSON.stringify(key)}:${spaceIn(document)}`;
  return insertItem(document, object, (indentation, inline) => head + render(indentation, inline), before);
}

/** Adds an item before another, or last. */
export function insertItem(document: ParsedDocument, array: JsonNode, render: Render, before?: JsonNode): TextEdit[] {
  const { text } = document;
  const neighbour = before ?? array.children.at(-1);
  if (!neighbour) return fillEmpty(document, array, render);

  const indentation = indentationIn(document, startOf(neighbour));
  const hasOwnLine = beginsLine(text, startOf(neighbour));
  const gap = hasOwnLine ? layoutOf(document).eol + indentation : spaceIn(document);
  const isInline = !hasOwnLine && !hasLineBreak(text, neighbour.start, neighbour.end);
  const written = render(indentation, isInline);

  const previous = before ? siblingOf(before, -1) : neighbour;
  const comma = previous && commaAfter(text, previous);
  const previousEnd = comma?.end ?? previous?.end ?? array.start + 1;
  // A comment at the end of a line stays with that line, and one above a member stays above it.
  const lineEnd = skipAll(TRIVIA_ON_LINE, text, previousEnd);
  const at =
    hasOwnLine && isLineBreak(text[lineEnd]) ? Math.max(previousEnd, skipBlanksBack(text, lineEnd)) : undefined;
  if (before)
    return [at === undefined ? insertion(startOf(before), `${written},${gap}`) : insertion(at, `${gap}${written},`)];
  if (comma) return [insertion(at ?? comma.end, `${gap}${written},`)];
  if (at === undefined || at === neighbour.end) return [insertion(neighbour.end, `,${gap}${written}`)];
  return [insertion(neighbour.end, ','), insertion(at, gap + written)];
}

function fillEmpty(document: ParsedDocument, container: JsonNode, render: Render): TextEdit[] {
  const { text } = document;
  const { eol, indent } = layoutOf(document);
  const isClosed = container.end - container.start > 1 && '}]'.includes(text.charAt(container.end - 1));
  const end = isClosed ? container.end - 1 : container.end;
  const start = container.start + 1 + text.slice(container.start + 1, end).trimEnd().length;
  const outer = indentationIn(document, container.start);
  if (isInlineAt(document, container) && !hasLineBreak(text, container.start, end)) {
    const padding = container.kind === 'object' ? spaceIn(document) : '';
    return [{ start, end, text: padding + render(outer, true) + padding }];
  }
  return [{ start, end, text: eol + outer + indent + render(outer + indent, false) + eol + outer }];
}

/** Removes a property or an item, with its comma, and its line if nothing else is on it. Comments around it stay. */
export function removeNode(document: ParsedDocument, node: JsonNode): TextEdit[] {
  const { text } = document;
  const { parent } = node;
  if (!parent) return [removal(node.start, node.end)];
  const start = startOf(node);
  const previous = siblingOf(node, -1);
  const comma = commaAfter(text, node);
  const isBlank = (from: number, to: number): boolean => text.slice(from, to).trim() === '';

  if (parent.children.length === 1 && parent.end > node.end) {
    const isAlone = isBlank(parent.start + 1, start) && isBlank(node.end, parent.end - 1);
    if (isAlone && '}]'.includes(text.charAt(parent.end - 1))) return [removal(parent.start + 1, parent.end - 1)];
  }
  if (comma) {
    if (isBlank(node.end, comma.start)) return [removalWithLine(text, start, comma.end)];
    return [removalWithLine(text, start, node.end), removal(comma.start, comma.end)];
  }
  const commaBefore = previous && !siblingOf(node, 1) ? commaAfter(text, previous) : undefined;
  if (!commaBefore) return [removalWithLine(text, start, node.end)];
  if (isBlank(commaBefore.end, start)) return [removal(commaBefore.start, node.end)];
  return [removal(commaBefore.start, commaBefore.end), removalWithLine(text, start, node.end)];
}

function removalWithLine(text: string, start: number, end: number): TextEdit {
  const after = skipBlanks(text, end);
  if (!isLineBreak(text[after])) return removal(start, after);
  const before = skipBlanksBack(text, start);
  if (!beginsLine(text, start)) return removal(before, after);
  return removal(before, after + (text.startsWith('\r\n', after) ? 2 : 1));
}

/** Also fills in a value that is missing, with the colon and the comma where those are missing too. */
export function replaceValue(document: ParsedDocument, node: JsonNode, render: Render): TextEdit[] {
  const { text } = document;
  const isInline = isInlineAt(document, node) && !hasLineBreak(text, node.start, node.end);
  let written = render(indentationIn(document, node.start), isInline);
  if (node.kind === 'missing') {
    if (node.start === node.keyEnd) written = `:${spaceIn(document)}${written}`;
    else if (text[node.start - 1] === ':') written = spaceIn(document) + written;
    if (siblingOf(node, 1) && !commaAfter(text, node)) written += ',';
  }
  return [{ start: node.start, end: node.end, text: written }];
}

export function renameKey(node: JsonNode, key: string): TextEdit[] {
  return [{ start: node.keyStart, end: node.keyEnd, text: JSON.stringify(key) }];
}

export function wrapInArray(document: ParsedDocument, node: JsonNode): TextEdit[] {
  const { text } = document;
  if (!hasLineBreak(text, node.start, node.end)) return [insertion(node.start, '['), insertion(node.end, ']')];
  const { eol, indent } = layoutOf(document);
  const outer = indentationIn(document, node.start);
  const shifted = reindented(text.slice(node.start, node.end), outer, outer + indent);
  return [{ start: node.start, end: node.end, text: `[${eol}${outer}${indent}${shifted}${eol}${outer}]` }];
}

/** Replaces an array with its only item. No edit where it has none or several: data is never dropped. */
export function unwrapArray(document: ParsedDocument, node: JsonNode): TextEdit[] {
  const { text } = document;
  const [item] = node.children;
  if (node.kind !== 'array' || !item || node.children.length > 1) return [];
  const isClosed = node.end > item.end && text[node.end - 1] === ']';
  if (text.slice(node.start, item.start).includes('/') || text.slice(item.end, node.end).includes('/')) {
    // Only the punctuation goes, so that the comments stay.
    const comma = commaAfter(text, item);
    return [
      removal(node.start, node.start + 1),
      ...(comma ? [removal(comma.start, comma.end)] : []),
      ...(isClosed ? [removal(node.end - 1, node.end)] : []),
    ];
  }
  const written = text.slice(item.start, item.end);
  const shifted = reindented(written, indentationIn(document, item.start), indentationIn(document, node.start));
  return [{ start: node.start, end: node.end, text: shifted }];
}

function reindented(block: string, from: string, to: string): string {
  return block.replace(/(\r\n?|\n)([ \t]*)(?=\S)/g, (whole, eol: string, blanks: string) =>
    blanks.startsWith(from) ? eol + to + blanks.slice(from.length) : whole,
  );
}

/** A value is written on one line where the container around it is. */
function isInlineAt(document: ParsedDocument, { parent }: JsonNode): boolean {
  return parent !== undefined && lineStartIn(document, parent.end) <= parent.start;
}

function indentationIn(document: ParsedDocument, offset: number): string {
  if (layoutOf(document).isMinified) return '';
  const start = lineStartIn(document, offset);
  return document.text.slice(start, skipBlanks(document.text, start));
}

function spaceIn(document: ParsedDocument): string {
  return layoutOf(document).isMinified ? '' : ' ';
}

function siblingOf(node: JsonNode, step: 1 | -1): JsonNode | undefined {
  return node.parent?.children[childIndexAt(node.parent, startOf(node)) + step];
}

function commaAfter(text: string, node: JsonNode): Span | undefined {
  const start = skipAll(TRIVIA, text, node.end);
  return text[start] === ',' || text[start] === '，' ? { start, end: start + 1 } : undefined;
}

function skipAll(pattern: RegExp, text: string, from: number): number {
  let at = from;
  for (pattern.lastIndex = at; pattern.test(text);) at = pattern.lastIndex;
  return at;
}

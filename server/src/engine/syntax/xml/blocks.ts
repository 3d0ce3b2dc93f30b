// How elements lie in the text: the comments that belong to each, and the white space between them.
import { insertion, removal } from '../edits';
import { beginsLine, hasLineBreak, indentationAt, lineBreakIn, skipBlanks } from '../layout';
import { countBefore } from '../locate';
import type { ParsedDocument, Span, TextEdit } from '../tree';
import type { XmlElement } from './elements';

export type XmlText = Pick<ParsedDocument, 'text' | 'comments'>;

export function commentsIn({ comments }: XmlText, start: number, end: number): Span[] {
  return comments.slice(countBefore(comments, start), countBefore(comments, end));
}

/** The offset after the comments that follow and end the line. Where the line goes on, they introduce what follows. */
export function endOfRemarks({ text, comments }: XmlText, offset: number): number {
  let end = offset;
  for (let at = countBefore(comments, end); comments[at]?.start === skipBlanks(text, end); at++) {
    end = comments[at]?.end ?? end;
  }
  return /^$|[\r\n]/.test(text.charAt(skipBlanks(text, end))) ? end : offset;
}

/** An element with the comments before it, and those that end its line. */
export function blockOf(source: XmlText, element: XmlElement): Span {
  const { parent } = element;
  if (!parent) return element;
  const previous = parent.children[countBefore(parent.children, element.start) - 1];
  const [first] = commentsIn(source, endOfRemarks(source, previous?.end ?? parent.tagEnd), element.start);
  return { start: first?.start ?? element.start, end: endOfRemarks(source, element.end) };
}

export function startOfSpaceBefore(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && ' \t\r\n'.includes(text.charAt(start - 1))) start--;
  return start;
}

/** What sets a neighbour off from the element at this offset: a new line with the same indentation, or spaces. */
export function separatorAt(text: string, offset: number): string {
  if (beginsLine(text, offset)) return lineBreakIn(text) + indentationAt(text, offset);
  const space = text.slice(startOfSpaceBefore(text, offset), offset);
  return hasLineBreak(space, 0, space.length) ? '' : space;
}

/** Takes a span away with the white space before it, unless other markup needs its line. */
export function cut(text: string, { start, end }: Span): TextEdit {
  const isLineNeeded = beginsLine(text, start) && text[skipBlanks(text, end)] === '<';
  return removal(isLineNeeded ? start : startOfSpaceBefore(text, start), end);
}

/** Moves elements with their comments, to after a sibling or else before one. */
export function moveBlocks(
  source: XmlText,
  elements: readonly XmlElement[],
  side: 'after' | 'before',
  sibling: XmlElement,
): TextEdit[] {
  const { text } = source;
  const blocks = elements.map((element) => blockOf(source, element));
  const place = blockOf(source, sibling);
  const separator = separatorAt(text, sibling.start);
  const moved = blocks.map(({ start, end }) => text.slice(start, end)).join(separator);
  const added = side === 'after' ? insertion(place.end, separator + moved) : insertion(place.start, moved + separator);
  return [added, ...blocks.map((block) => cut(text, block))];
}

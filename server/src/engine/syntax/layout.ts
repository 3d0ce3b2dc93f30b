import { remember } from '../util/memo';
import type { FshCatalogue } from './fsh/catalogue';
import { LineMap } from './lines';
import type { ParsedDocument } from './tree';

export interface Layout {
  /** One level of indentation. */
  readonly indent: string;
  readonly eol: string;
  /** On one line, with no space after colons. */
  readonly isMinified: boolean;
  /** The text declares an encoding that may lack other characters, so those are written by number. */
  readonly isAscii?: boolean;
  /** For FSH: the project's aliases and names, which stand in for URLs. */
  readonly catalogue?: FshCatalogue;
}

export const DEFAULT_LAYOUT: Layout = { indent: '  ', eol: '\n', isMinified: false };

const lineMaps = new WeakMap<ParsedDocument, LineMap>();
const LONG_LINE = 200;
const BLANKS = /[ \t]*/y;

export function lineBreakIn(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? DEFAULT_LAYOUT.eol;
}

/** The blanks that begin the line on which the offset lies. */
export function indentationAt(text: string, offset: number): string {
  let start = Math.min(offset, text.length);
  while (start > 0 && !isLineBreak(text[start - 1])) start--;
  return text.slice(start, skipBlanks(text, start));
}

/** Where the offset's line begins. A long line is looked up, since searching it for each of many edits is quadratic. */
export function lineStartIn(document: ParsedDocument, offset: number): number {
  const { text } = document;
  for (let start = offset; start > offset - LONG_LINE; start--) {
    if (start === 0 || isLineBreak(text[start - 1])) return start;
  }
  return offset - remember(lineMaps, document, () => new LineMap(text)).positionAt(offset).character;
}

/** Nothing but blanks stands before the offset on its line. */
export function beginsLine(text: string, offset: number): boolean {
  const start = skipBlanksBack(text, offset);
  return start === 0 || isLineBreak(text[start - 1]);
}

export function hasLineBreak(text: string, start: number, end: number): boolean {
  const part = text.slice(start, end);
  return part.includes('\n') || part.includes('\r');
}

export function isLineBreak(character: string | undefined): boolean {
  return character === '\n' || character === '\r';
}

/** The offset after the spaces and tabs that follow. */
export function skipBlanks(text: string, offset: number): number {
  BLANKS.lastIndex = offset;
  return BLANKS.test(text) ? BLANKS.lastIndex : offset;
}

export function skipBlanksBack(text: string, offset: number): number {
  let start = offset;
  while (text[start - 1] === ' ' || text[start - 1] === '\t') start--;
  return start;
}

import { LIMITS, LimitError } from '../limits';
import { endOfLiteral, endOfPlainRun, endOfString, unescaped } from './scalars';
import {
  ARRAY,
  BOOLEAN,
  CELLS,
  END,
  HAS_UNDERSCORES,
  KEY,
  KEY_END,
  KEY_START,
  NEXT,
  NOWHERE,
  NULL,
  NUMBER,
  OBJECT,
  PARENT,
  START,
  STRING,
  TEXT,
  Tape,
} from './tape';
import type { JsonNode } from '../tree';

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const UNDERSCORE = 0x5f;
const LETTER_F = 0x66;
const LETTER_N = 0x6e;
const LETTER_T = 0x74;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const LONGEST_SHARED_KEY = 128;
const KEY_TABLE_SIZE = 8192;
/** Keys seen lately, by hash. One string for each key makes later comparisons and Map look-ups cheap. */
const keyTable: string[] = new Array<string>(KEY_TABLE_SIZE).fill('');
/** Where each of those was last put in a document's strings. */
const keyIndices = new Int32Array(KEY_TABLE_SIZE);
/** Most documents fit in this, and then get a copy of just their size. */
const scratch = new Int32Array(CELLS * 8192);

/** The tree of well-formed JSON, or undefined at the first fault. This is the hot path: it explains nothing. */
export function parseStrictly(text: string, start: number): JsonNode | undefined {
  const strings = [''];
  let cells = scratch;
  let parent = NOWHERE;
  /** The member of `parent` that was read last. */
  let previous = NOWHERE;
  let inObject = false;
  let depth = 0;
  let at = start;
  for (let place = 0; ; place += CELLS) {
    if (place === cells.length) cells = enlarged(cells, (at - start) / text.length, start);
    at = skipSpace(text, at);

    let key = '';
    if (inObject) {
      if (text.charCodeAt(at) !== QUOTE) return undefined;
      at = readKey(text, at, cells, place, strings);
      if (at < 0) return undefined;
      key = strings[cells[place + KEY] as number] as string;
      if (key !== '' && key.charCodeAt(0) === UNDERSCORE) cells[parent] = OBJECT | HAS_UNDERSCORES;
      at = skipSpace(text, at);
      if (text.charCodeAt(at) !== COLON) return undefined;
      at = skipSpace(text, at + 1);
    } else {
      cells[place + KEY] = previous === NOWHERE ? ~0 : (cells[previous + KEY] as number) - 1;
      cells[place + KEY_START] = cells[place + KEY_END] = NOWHERE;
    }

    const first = text.charCodeAt(at);
    cells[place + START] = at;
    cells[place + PARENT] = parent;
    cells[place + TEXT] = NOWHERE;
    if (first === OPEN_BRACE || first === OPEN_BRACKET) {
      if (++depth > LIMITS.depth) throw new LimitError('depth', at);
      parent = place;
      previous = NOWHERE;
      inObject = first === OPEN_BRACE;
      cells[place] = inObject ? OBJECT : ARRAY;
      at = skipSpace(text, at + 1);
      if (text.charCodeAt(at) !== (inObject ? CLOSE_BRACE : CLOSE_BRACKET)) continue;
    } else {
      at = first === QUOTE ? readString(text, at, cells, place, strings, key) : endOfLiteral(text, at);
      if (at < 0) return undefined;
      previous = place;
      cells[place] = kindOfScalar(first);
      cells[place + END] = at;
      cells[place + NEXT] = place + CELLS;
      at = skipSpace(text, at);
    }
    while (parent !== NOWHERE && text.charCodeAt(at) === (inObject ? CLOSE_BRACE : CLOSE_BRACKET)) {
      cells[parent + END] = at + 1;
      cells[parent + NEXT] = place + CELLS;
      previous = parent;
      parent = cells[parent + PARENT] as number;
      inObject = parent !== NOWHERE && cells[parent] !== ARRAY;
      depth--;
      at = skipSpace(text, at + 1);
    }
    if (parent === NOWHERE) return at === text.length ? rootOf(text, cells, strings) : undefined;
    if (text.charCodeAt(at++) !== COMMA) return undefined;
  }
}

function rootOf(text: string, cells: Int32Array, strings: string[]): JsonNode {
  const used = cells[NEXT] as number;
  const isRoomy = cells === scratch || used < cells.length / 2;
  return new Tape(text, isRoomy ? cells.slice(0, used) : cells, strings).node(0);
}

/** Sized for the whole text, on the guess that the rest has as many values as the part read so far. */
function enlarged(cells: Int32Array, shareRead: number, start: number): Int32Array<ArrayBuffer> {
  const count = cells.length / CELLS;
  if (count >= LIMITS.values) throw new LimitError('values', start);
  const growth = Math.min(Math.max(1.1 / shareRead, 1.5), 16);
  const larger = new Int32Array(Math.min(Math.ceil(count * growth), LIMITS.values) * CELLS);
  larger.set(cells);
  return larger;
}

function kindOfScalar(first: number): number {
  if (first === QUOTE) return STRING;
  return first === LETTER_T || first === LETTER_F ? BOOLEAN : first === LETTER_N ? NULL : NUMBER;
}

function skipSpace(text: string, from: number): number {
  let at = from;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code !== SPACE && code !== LINE_FEED && code !== RETURN && code !== TAB) break;
  }
  return at;
}

/** Returns the key's end, or -1. */
function readKey(text: string, start: number, cells: Int32Array, place: number, strings: string[]): number {
  let index = sharedAt(text, start + 1, strings);
  const end = index < 0 ? endOfString(text, start + 1) : start + (strings[index] as string).length + 2;
  if (index < 0) {
    const key = unescaped(text, start, end);
    if (key === undefined) return -1;
    index = strings.push(key) - 1;
  }
  cells[place + KEY] = index;
  cells[place + KEY_START] = start;
  cells[place + KEY_END] = end;
  return end;
}

/** Returns the string's end, or -1. */
function readString(
  text: string,
  start: number,
  cells: Int32Array,
  place: number,
  strings: string[],
  key: string,
): number {
  // URLs that recur, and that validation looks up and compares again and again, are shared as keys are.
  const index = key === 'system' || key === 'url' ? sharedAt(text, start + 1, strings) : NOWHERE;
  if (index >= 0) {
    cells[place + TEXT] = index;
    return start + (strings[index] as string).length + 2;
  }
  const stop = endOfPlainRun(text, start + 1);
  const code = text.charCodeAt(stop);
  if (code !== BACKSLASH) return code === QUOTE ? stop + 1 : -1;
  const end = endOfString(text, stop);
  const content = unescaped(text, start, end);
  if (content === undefined) return -1;
  cells[place + TEXT] = strings.push(content) - 1;
  return end;
}

/** The index in `strings` of the string whose content begins here; none where it is long, escaped or broken. */
function sharedAt(text: string, from: number, strings: string[]): number {
  const last = Math.min(text.length, from + LONGEST_SHARED_KEY);
  let hash = 0;
  for (let at = from; at < last; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const slot = hash & (KEY_TABLE_SIZE - 1);
      let word = keyTable[slot] as string;
      if (word.length !== at - from || !standsAt(text, from, word))
        word = keyTable[slot] = interned(text.slice(from, at));
      const index = keyIndices[slot] as number;
      return index < strings.length && strings[index] === word ? index : (keyIndices[slot] = strings.push(word) - 1);
    }
    if (code < SPACE || code === BACKSLASH) break;
    hash = (Math.imul(hash, 31) + code) | 0;
  }
  return NOWHERE;
}

function standsAt(text: string, from: number, word: string): boolean {
  for (let index = 0; index < word.length; index++) {
    if (text.charCodeAt(from + index) !== word.charCodeAt(index)) return false;
  }
  return true;
}

/** V8 keeps one copy of each property name. Unlike a slice, that copy does not keep the whole text in memory. */
function interned(key: string): string {
  return Object.keys({ __proto__: null, [key]: 0 })[0] ?? key;
}

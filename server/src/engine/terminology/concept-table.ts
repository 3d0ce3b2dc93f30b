// An imported code system as the host stores it, and the keys of its index. Stored imports hold these shapes and keys,
// so a change to any of them needs a new format version.
import { LOINC, SNOMED_CT } from './systems';

export interface ImportedEdition {
  readonly url: string;
  readonly version?: string;
  readonly name: string;
  /** It lists only some of the system's codes. */
  readonly isPartial?: boolean;
  /** Its codes have other right displays than those that it lists. */
  readonly lacksNames?: boolean;
  /** It adds to another import of the same system. */
  readonly isExtension?: boolean;
  /** The families of codes (see `familyOf`) that it lists in full. */
  readonly families?: readonly string[];
}

export interface TableHeader extends ImportedEdition {
  readonly count: number;
  /** The names of the properties that its concepts have. */
  readonly properties: readonly string[];
  /** In ISO 8601. */
  readonly importedAt: string;
}

export interface StoredConcept {
  readonly code: string;
  display?: string;
  /** A borrowed concept belongs to another import, and this one only adds names or properties to it. */
  status?: 'inactive' | 'deprecated' | 'borrowed';
  /** A language (or nothing) and a value, in turns. */
  readonly designations: string[];
  /** A name and a value, in turns. */
  readonly properties: string[];
  /** Its place in the download. */
  readonly position: number;
}

/** Concepts are numbered from 0, those that a search should offer first having the lowest numbers. */
export interface ConceptTable {
  readonly header: TableHeader;
  concept(id: number): StoredConcept;
  idsWithKey(key: string): Uint32Array;
  /** In the order of their keys. An id may repeat. */
  idsWithKeyPrefix(prefix: string): Uint32Array;
  /** The concepts that have this display or designation, and rarely a few others. */
  idsNamed(display: string): number[];
  /** A flag for each id: whether it is this concept or lies below it. */
  subtreeOf(id: number): Uint8Array;
}

/** Every import of a code system. */
export type FindImports = (url: string) => readonly ConceptTable[];

export const PARENT = 'parent';

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}ー';
const WORD = new RegExp(`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}])+`, 'gu');
const LONGEST_KEY = 64;

/** Letter case and dots do not count, so that `a000` finds `A00.0`. */
export function codeKey(code: string): string {
  return `c${code.normalize('NFKC').toLowerCase().replaceAll('.', '')}`;
}

/** Undefined for a value too long to index. */
export function propertyKey(name: string, value: string): string | undefined {
  return value.length > LONGEST_KEY ? undefined : `p${name}=${value}`;
}

/** A key for each word. Chinese and other scripts without spaces get one for each character, with the next one. */
export function wordKeys(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return (text.toLowerCase().match(/[a-z\d]+/g) ?? []).map(wordKey);
  return [...text.normalize('NFKC').toLowerCase().matchAll(WORD)].flatMap(([word, unspaced]) =>
    unspaced ? [...word].map((character, at, all) => wordKey(character + (all[at + 1] ?? ''))) : wordKey(word),
  );
}

function wordKey(word: string): string {
  return `w${word.slice(0, LONGEST_KEY)}`;
}

/**
 * The family of a code that a download may lack though the system has it: a LOINC prefix such as `LP`, the namespace
 * of a SNOMED CT extension's concept, or `expression`.
 */
export function familyOf(url: string, code: string): string | undefined {
  if (url === LOINC) return /^[A-Z]{2,4}(?=\d)/.exec(code)?.[0];
  if (url !== SNOMED_CT) return undefined;
  return /^\d*$/.test(code) ? /^\d+(\d{7})10\d$/.exec(code)?.[1] : 'expression';
}

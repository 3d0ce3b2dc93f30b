// The file of one import. It begins with `MAGIC` and the format version, and ends with a JSON `Trailer` and its length.
// Between them lie the sections. Numbers are unsigned, of 32 bits, and little-endian.
import type { TableHeader } from '../../../engine/terminology/concept-table';
import { foldDisplay } from '../../../engine/terminology/designations';

export const MAGIC = 'FLINTTRM';
export const FORMAT_VERSION = 1;
export const EXTENSION = '.terminology';

/** A list of byte strings: where they lie, end to end, and where the numbers that give their bounds lie. */
export interface ListSection {
  readonly data: number;
  readonly bounds: number;
  readonly count: number;
}

export interface Trailer {
  readonly header: TableHeader;
  /** By id, a `ConceptRecord` in JSON. */
  readonly concepts: ListSection;
  /** By id, the ids of the children. */
  readonly children: ListSection;
  /** The keys of the index in UTF-8, sorted by UTF-16 code unit, and the ids that have each. */
  readonly keys: ListSection;
  readonly postings: ListSection;
  /** Sorted pairs of an id and the `hashOfName` of one of its names. */
  readonly names: { readonly data: number; readonly count: number };
}

export type ConceptRecord = [
  code: string,
  display: string | null,
  status: 'inactive' | 'deprecated' | 'borrowed' | null,
  designations: string[],
  properties: string[],
  position: number,
];

/** FNV-1a. */
export function hashOfName(display: string): number {
  const folded = foldDisplay(display);
  let hash = 0x811c9dc5;
  for (let at = 0; at < folded.length; at++) hash = Math.imul(hash ^ folded.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

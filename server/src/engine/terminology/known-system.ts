import type { Enumeration } from './concept-index';
import type { Answer, CodeSystem, Concept, SearchResult } from './concepts';
import type { Filter } from './resources';

/** Codes that are too many to list, and are searched by an index. */
export interface IndexedCodes {
  search(query: string, limit: number, accepts: (concept: Concept) => boolean): SearchResult;
  nearest(code: string): readonly Concept[];
}

export interface Candidates extends Enumeration {
  /** More concepts, besides the listed ones. */
  readonly indexed?: readonly IndexedCodes[];
}

/** What value sets ask of a code system. */
export interface KnownSystem extends CodeSystem {
  readonly isCaseSensitive: boolean;
  /** At least the concepts that pass these filters. */
  enumerate(filters?: readonly Filter[]): Candidates;
  /** Whether this value names a group of codes, such as a reference set, whose members are not known here. */
  lacksGroup?(property: string, value: string): boolean;
  /** The values that a concept has for a property; undefined where that is not known. */
  valuesOf(code: string, property: string): readonly string[] | undefined;
  /** Whether `ancestor` lies above `code`, at any distance. */
  descendsFrom(code: string, ancestor: string): Answer;
}

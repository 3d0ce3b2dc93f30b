import type { Enumeration } from './concept-index';
import type { Answer, CodeSystem } from './concepts';

/** What value sets ask of a code system. */
export interface KnownSystem extends CodeSystem {
  readonly isCaseSensitive: boolean;
  enumerate(): Enumeration;
  /** The values that a concept has for a property; undefined where that is not known. */
  valuesOf(code: string, property: string): readonly string[] | undefined;
  /** Whether `ancestor` lies above `code`, at any distance. */
  descendsFrom(code: string, ancestor: string): Answer;
}

import type { DefinitionPackage } from '../definitions/package';
import type { Resource } from '../definitions/resources';

/** Why a question about a code has no answer on this machine. */
export interface Undecided {
  /** A clause for a note, such as `the code system http://loinc.org is not on this machine`. */
  readonly reason: string;
  /** The canonical URL of what is lacking. */
  readonly lacking: string;
  /** Where something was not found at all, its name: `the code system http://loinc.org`. */
  readonly notFound?: string;
  /** Where a terminology server is in use, a sentence on why it has not settled this. */
  readonly serverNote?: string;
  /** That server may yet answer. */
  readonly isServerPending?: boolean;
}

export type Answer = boolean | Undecided;

export interface Designation {
  readonly value: string;
  readonly language?: string;
}

export interface Concept {
  readonly system: string;
  readonly code: string;
  readonly display?: string;
  readonly definition?: string;
  readonly designations: readonly Designation[];
  /** Retired, deprecated or inactive. */
  readonly isInactive: boolean;
  /** Discouraged and no more: a value set of active codes still has it. */
  readonly isOnlyDeprecated?: boolean;
  /** Only there to group other concepts. */
  readonly isAbstract: boolean;
}

export interface SearchResult {
  /** Best first. */
  readonly concepts: readonly Concept[];
  /** More concepts match than were returned, or part of the content is not on this machine. */
  readonly isIncomplete: boolean;
}

export interface ConceptSource {
  readonly url: string;
  /** What messages call it. */
  readonly name: string;
  readonly source: DefinitionPackage | undefined;
  /** Ranks by code, display and designations; an empty query lists from the start. Leaves out abstract concepts. */
  search(query: string, limit: number): SearchResult;
  /** The concepts that a wrong code most likely stands for: all that tie for nearest, or none. */
  nearest(code: string): readonly Concept[];
}

export interface CodeSystem extends ConceptSource {
  /** The code system that this one supplements; a supplement cannot be a coding's system. */
  readonly supplements: string | undefined;
  readonly version: string | undefined;
  /** Undecided for a code that an excerpt or a fragment does not list. */
  has(code: string): Answer;
  concept(code: string): Concept | undefined;
  /** Every right display of a code in any language, the preferred one first; empty where that is not known. */
  displays(code: string): readonly string[];
  /** True also where the displays are not known. */
  acceptsDisplay(code: string, display: string): boolean;
}

export interface ValueSet extends ConceptSource {
  /** With no system, as for an element of type `code`, any of the value set's systems may have the code. */
  contains(system: string | undefined, code: string, version?: string): Answer;
  /** Membership from what is on this machine alone: no server hears of the code. */
  decide(system: string, code: string, version: string | undefined): Answer;
  /** The concept as this value set lists it, with its own display. */
  concept(system: string | undefined, code: string): Concept | undefined;
  /** The code systems that it draws on, as far as they are known. */
  readonly systems: readonly string[];
  readonly resource: Resource;
  /** The value sets available that it imports, however indirectly. */
  readonly imports: readonly Resource[];
}

/** What this machine could not decide: whether a code is in a value set or, with none given, in its system. */
export interface CodeQuestion {
  readonly system: string | undefined;
  readonly code: string;
  readonly version: string | undefined;
  readonly valueSet?: Resource;
  readonly imports?: readonly Resource[];
}

/** Answers from elsewhere, such as a terminology server's cache. Undefined while it has none; it must not wait. */
export type Settle = (question: CodeQuestion) => boolean | undefined;

/** Likewise for the display of a code: the right one, where the one given is known to be wrong. */
export type SettleDisplay = (question: CodeQuestion, display: string) => string | undefined;

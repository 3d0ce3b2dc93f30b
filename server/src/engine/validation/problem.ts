import type { ElementRule, Invariant } from '../definitions/element-rule';
import type { FhirVersion } from '../definitions/package';
import type { Slot } from '../definitions/slot';
import type { JsonNode, Span, SyntaxFault } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import type { Concept, ValueSet } from '../terminology/concepts';
import type { Question } from './questionnaire/form';
import type { RuleCode } from './rule-codes';

export type Severity = 'error' | 'warning' | 'information';
/** The worst first. */
export const SEVERITIES: readonly Severity[] = ['error', 'warning', 'information'];
export const isAtLeast = (severity: Severity, least: Severity): boolean =>
  SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(least);

export type RuleLevel = Severity | 'off';
export const RULE_LEVELS: readonly RuleLevel[] = ['error', 'warning', 'information', 'off'];

export interface RelatedSpan extends Span {
  readonly message: string;
}

/** One place where an item differs from what a fixed value, a pattern or a slice asks for. */
export interface Difference {
  /** The node that differs or, where `absent` is set, the one that lacks something. */
  readonly node: FhirNode;
  /** The JSON keys that lead from `node` to what is lacking. */
  readonly absent?: readonly string[];
  /** The plain JSON value that is wanted there; undefined where the node should go, or no one value is right. */
  readonly expected?: unknown;
  /** How `expected` is written, where it is a decimal whose precision is fixed. */
  readonly digits?: string;
  /** Set where any code of this value set would do. */
  readonly valueSet?: ValueSet;
  /** Set where neither says it: a phrase such as `a Patient`. */
  readonly wanted?: string;
}

/** An item that would be in a slice but for these differences. */
export interface NearMiss {
  readonly item: FhirNode;
  readonly slice: ElementRule;
  readonly differences: readonly Difference[];
  /** Where conformance to a profile decides the slice, the errors that the item would have under it. */
  readonly faults?: readonly Problem[];
  /** Another item differs from the slice in as few places. */
  readonly hasRival?: boolean;
}

/** A code system or value set that is not on this machine, or not all of it. */
export interface AbsentTerminology {
  readonly url: string;
  /** A clause, such as `the code system http://loinc.org is not on this machine`. */
  readonly reason: string;
  /** Where a terminology server is in use, a sentence on why it has not settled the code. */
  readonly serverNote?: string;
  /** That server may yet answer. */
  readonly isServerPending?: boolean;
}

/** What a fix needs to know. rule-codes.ts says which parts each code fills in. */
export interface ProblemDetail {
  /** The node at fault; for something missing or a key that made no node, the owner. */
  readonly node?: FhirNode;
  /** The JSON at fault, for faults of form. */
  readonly json?: JsonNode;
  readonly slot?: Slot;
  readonly slice?: ElementRule;
  readonly nearMiss?: NearMiss;
  /** The errors of a trial, in this document, that this problem only follows from. */
  readonly causes?: readonly Problem[];
  readonly differences?: readonly Difference[];
  /** Keys, type names, displays or URLs that were probably meant, the likeliest first. */
  readonly suggestions?: readonly string[];
  /** The suggestions only look like what was written, which may mean something else. */
  readonly isDoubtful?: boolean;
  /** Concepts that were probably meant. */
  readonly concepts?: readonly Concept[];
  readonly valueSet?: ValueSet;
  readonly invariant?: Invariant;
  /** The item of a Questionnaire that is not answered. */
  readonly question?: Question;
  /** The definition that is not available. */
  readonly canonical?: string;
  readonly absence?: AbsentTerminology;
  readonly syntax?: SyntaxFault;
  /** No FHIR version was declared, and in this one there is no fault here. */
  readonly validIn?: FhirVersion;
}

export interface Problem extends Span {
  readonly severity: Severity;
  readonly code: RuleCode;
  readonly message: string;
  readonly path: string;
  readonly related?: readonly RelatedSpan[];
  /** The key of the invariant that this says in plainer words. */
  readonly restates?: string;
  readonly detail: ProblemDetail;
}

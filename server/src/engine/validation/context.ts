import type { Definitions } from '../definitions/definitions';
import type { ElementRule } from '../definitions/element-rule';
import type { ProvenKey } from '../definitions/invariant-errata';
import type { Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import type { Terminology } from '../terminology/terminology';
import type { ValidationHost } from './fhirpath-host';
import type { AbsentTerminology, Problem, ProblemDetail, RelatedSpan, Severity } from './problem';
import type { RuleCode } from './rule-codes';
import type { ValidationSettings } from './settings';

/** A problem as a check states it, beside its code, place and message. */
export interface Finding extends ProblemDetail {
  /** Instead of the rule's usual level; the user's setting still wins. */
  readonly severity?: Severity;
  /** The key of the invariant that this says in plainer words. A level that the user gives that key applies. */
  readonly restates?: string;
  /** It is reported only because the user turned another rule on, so `hasError` does not see it. */
  readonly isOptIn?: boolean;
  readonly related?: readonly RelatedSpan[];
  /** Instead of the path of `node`. */
  readonly path?: string;
  /**
   * Two findings of one code at one place are one problem if this is equal. By default it is made of `severity`,
   * `restates`, `slot`, `slice`, `valueSet` and `canonical`. Set it where those do not tell two faults apart.
   */
  readonly identity?: string;
}

export interface CheckContext {
  readonly definitions: Definitions;
  readonly terminology: Terminology;
  readonly settings: ValidationSettings;
  /** Made when an expression first needs it: use `hostOf`. */
  host: ValidationHost | undefined;
  /** `span` comes from marks.ts. */
  report(code: RuleCode, span: Span, message: string, finding: Finding): void;
  /** Takes back a problem that a later one explains better. */
  retract(problem: Problem): void;
  /** Says once for each `subject` in a document that a check could not be made, and how to get it made. */
  notChecked(node: FhirNode, subject: string, message: string, canonical?: string, absence?: AbsentTerminology): void;
  /** False where `notChecked` would say nothing more on this subject. */
  wantsNote(subject: string): boolean;
  /** Whether this node or one inside it has an error, whatever the user's levels. Children are checked first. */
  hasError(node: FhirNode): boolean;
  /** The errors whose `detail.node` is this very node. */
  errorsOn(node: FhirNode): readonly Problem[];
  /** Says that these core invariants hold on the node being checked, so that their expressions are skipped. */
  noteProven(node: FhirNode, invariantKeys: readonly ProvenKey[]): void;
  /** The keys of the invariants that are known to hold, and so need not be evaluated. */
  provenOn(node: FhirNode): readonly string[] | undefined;
  /** False where the user, or the rule's default, has turned it off. Never use it to skip what is usually an error. */
  isOn(code: RuleCode, invariantKey?: string): boolean;
  /** The errors that a node would have under one more element rule, such as a profile's root. Nothing is reported. */
  trial(node: FhirNode, rule: ElementRule): readonly Problem[];
  /** Whether a trial would find no error. It stops at the first, and so is much quicker. */
  passes(node: FhirNode, rule: ElementRule): boolean;
  /** Why a trial that the node has passed may yet be wrong, such as a required binding that could not be checked. */
  doubtAbout(node: FhirNode, rule: ElementRule): string | undefined;
  /** Tells the trial in progress, if any, that a check which could have failed it was not made. */
  noteDoubt(reason: string): void;
  /** False where only the verdict is wanted, so that a costly explanation may be left out. */
  readonly wantsExplanations: boolean;
}

export type Check = (node: FhirNode, context: CheckContext) => void;

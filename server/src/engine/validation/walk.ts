import type { Definitions } from '../definitions/definitions';
import type { ElementRule } from '../definitions/element-rule';
import type { ProvenKey } from '../definitions/invariant-errata';
import type { Shape } from '../definitions/shape';
import type { Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import type { Terminology } from '../terminology/terminology';
import { remember } from '../util/memo';
import { messageOf } from '../util/text';
import { checksFor } from './check-plan';
import type { Finding, Check, CheckContext } from './context';
import { isSettledByPublisher } from './guide-source';
import { keyMark } from './marks';
import type { AbsentTerminology, Problem } from './problem';
import { ProblemLog } from './problem-log';
import type { RuleCode } from './rule-codes';
import { checkMissing, checkPresent } from './checks/cardinality';
import { withExtensionDefinition } from './checks/extensions';
import { plainlyHasContent } from './checks/invariants';
import type { FormFaults } from './checks/json-form';
import { withProfileChoices, withResourceProfiles } from './checks/profiles';
import type { ValidationSettings } from './settings';
import { assignSlices } from './slicing/assign';

interface WalkInputs {
  readonly definitions: Definitions;
  readonly terminology: Terminology;
  readonly settings: ValidationSettings;
  readonly formFaults: FormFaults;
}

interface TrialResult {
  readonly errors: readonly Problem[];
  /** Why there may be errors that were not found. */
  readonly doubt?: string;
}

type Results = Map<FhirNode, Map<ElementRule, TrialResult>>;

interface Trials {
  readonly whole: Results;
  readonly untilFirstError: Results;
  /** A trial has reached `DEEPEST_TRIAL`, and the note on that is still to be made. */
  isCutShort: boolean;
}

/** Trials follow references, and a chain of those can be as long as a Bundle. */
const DEEPEST_TRIAL = 12;
const PASSED: TrialResult = { errors: [] };
const TOO_DEEP = `Flint follows at most ${DEEPEST_TRIAL} references or nested profiles in a row`;

/** Takes each node's shape from its parent's, adds the profiles and slices that it matches, and runs the checks. */
export class Walk implements CheckContext {
  readonly definitions: Definitions;
  readonly terminology: Terminology;
  readonly settings: ValidationSettings;
  host: CheckContext['host'] = undefined;
  /** Only where there are some to report. */
  private readonly formFaults: FormFaults | undefined;
  private provenNode: FhirNode | undefined = undefined;
  private provenKeys: readonly string[] | undefined = undefined;
  private notedSubjects: Set<string> | undefined = undefined;
  private doubt: string | undefined = undefined;

  constructor(
    private readonly inputs: WalkInputs,
    private readonly log: ProblemLog,
    /** Above zero, the walk is a trial: it checks only what a profile adds, and leaves the nodes as they were. */
    private readonly trialDepth = 0,
    private readonly trials: Trials = { whole: new Map(), untilFirstError: new Map(), isCutShort: false },
    readonly wantsExplanations = true,
  ) {
    this.definitions = inputs.definitions;
    this.terminology = inputs.terminology;
    this.settings = inputs.settings;
    this.formFaults = trialDepth === 0 && !inputs.formFaults.isEmpty ? inputs.formFaults : undefined;
  }

  visit(node: FhirNode, inherited: Shape): void {
    const isTrial = this.trialDepth > 0;
    if (isTrial ? !inherited.isProfiled || this.isSettled : this.log.isFull) return;
    const before = node.shape;
    try {
      const { type, isMalformed } = node;
      const mayGrow = type.isResource || type.name === 'Extension' || inherited.hasOpenProfiles;
      const shape = mayGrow && !isMalformed ? this.completeShape(node, inherited) : inherited;
      node.shape = shape;
      if (this.trials.isCutShort) this.noteCutShort(node);
      this.formFaults?.report(node, this);
      if (node.children.length > 0) this.visitChildren(node, shape);
      if (!isMalformed && !(isTrial && this.isSettled)) {
        const checks = checksFor(shape);
        const { required } = shape.slotTable;
        if (required.length > 0) checkMissing(node, required, this);
        this.runAll(isTrial ? checks.fromProfiles : checks.all, node);
        if (!plainlyHasContent(node)) this.runAll(checks.ifEmpty, node);
        if (this.trials.isCutShort) this.noteCutShort(node);
      }
    } catch (error) {
      this.reportFailure(node, error);
    }
    if (isTrial) node.shape = before;
  }

  report(code: RuleCode, span: Span, message: string, finding: Finding): void {
    if (this.settings.isGuideSource && isSettledByPublisher(code, finding)) return;
    this.log.add(code, span, message, finding);
  }

  retract(problem: Problem): void {
    this.log.retract(problem);
  }

  notChecked(node: FhirNode, subject: string, message: string, canonical?: string, absence?: AbsentTerminology): void {
    if (!this.wantsNote(subject)) return;
    (this.notedSubjects ??= new Set()).add(subject);
    this.log.add('not-checked', keyMark(node), message, { node, canonical, absence, identity: subject });
  }

  wantsNote(subject: string): boolean {
    return this.trialDepth === 0 && !this.notedSubjects?.has(subject);
  }

  hasError(node: FhirNode): boolean {
    return this.log.hasError(node);
  }

  errorsOn(node: FhirNode): readonly Problem[] {
    return this.log.errorsOn(node);
  }

  noteProven(node: FhirNode, invariantKeys: readonly ProvenKey[]): void {
    this.provenKeys = this.provenOn(node)?.concat(invariantKeys) ?? invariantKeys;
    this.provenNode = node;
  }

  provenOn(node: FhirNode): readonly string[] | undefined {
    return node === this.provenNode ? this.provenKeys : undefined;
  }

  isOn(code: RuleCode, invariantKey?: string): boolean {
    return this.log.levelOf(code, invariantKey) !== 'off';
  }

  trial(node: FhirNode, rule: ElementRule): readonly Problem[] {
    return this.runTrial(node, rule, true);
  }

  passes(node: FhirNode, rule: ElementRule): boolean {
    return this.runTrial(node, rule, false).length === 0;
  }

  doubtAbout(node: FhirNode, rule: ElementRule): string | undefined {
    const known = this.trials.untilFirstError.get(node)?.get(rule);
    return known ? known.doubt : this.trialDepth >= DEEPEST_TRIAL ? TOO_DEEP : undefined;
  }

  noteDoubt(reason: string): void {
    this.doubt ??= reason;
  }

  private get isSettled(): boolean {
    return !this.wantsExplanations && this.log.hasErrors;
  }

  private runTrial(node: FhirNode, rule: ElementRule, isWhole: boolean): readonly Problem[] {
    const results = remember(
      isWhole ? this.trials.whole : this.trials.untilFirstError,
      node,
      () => new Map<ElementRule, TrialResult>(),
    );
    let result = results.get(rule);
    if (!result && this.trialDepth >= DEEPEST_TRIAL) {
      this.trials.isCutShort = true;
      result = { errors: [], doubt: TOO_DEEP };
    } else if (!result) {
      // References may form a cycle: while the trial runs, the node is taken to pass it.
      results.set(rule, PASSED);
      results.set(rule, (result = this.walkTrial(node, rule, isWhole)));
    }
    if (result.doubt && result.errors.length === 0) this.noteDoubt(result.doubt);
    return result.errors;
  }

  private walkTrial(node: FhirNode, rule: ElementRule, isWhole: boolean): TrialResult {
    // Without the user's levels, which are for the report alone.
    const log = new ProblemLog();
    const plain = node.baseSlot?.shape(node.type.name) ?? node.type.shape;
    const walk = new Walk(this.inputs, log, this.trialDepth + 1, this.trials, isWhole);
    walk.visit(node, plain.with(rule));
    const errors = log.problems.filter(({ severity }) => severity === 'error');
    for (const { code, message, detail, ...span } of errors) {
      if (code === 'internal-error') this.report(code, span, message, detail);
    }
    return { errors, doubt: walk.doubt };
  }

  /** The note goes where the chain begins, as its end may lie in another file. */
  private noteCutShort(node: FhirNode): void {
    if (this.trialDepth > 0) return;
    this.trials.isCutShort = false;
    const advice = 'A resource that names its profile in meta.profile is checked in its own place.';
    this.notChecked(node, 'depth', `The end of the chain that begins here was not checked: ${TOO_DEEP}. ${advice}`);
  }

  private completeShape(node: FhirNode, inherited: Shape): Shape {
    let shape = inherited;
    if (this.trialDepth === 0) {
      if (node.type.isResource) shape = withResourceProfiles(node, shape, this);
      else if (node.type.name === 'Extension') shape = withExtensionDefinition(node, shape, this);
    }
    return shape.hasOpenProfiles ? withProfileChoices(node, shape, this) : shape;
  }

  private visitChildren(node: FhirNode, shape: Shape): void {
    const { slotTable } = shape;
    const { children } = node;
    const groups = children.length > 2 ? groupsOf(children) : children;
    let end = 0;
    for (let start = 0; start < groups.length; start = end) {
      const { baseSlot, type } = groups[start] as FhirNode;
      for (end = start + 1; end < groups.length && groups[end]?.baseSlot === baseSlot;) end++;
      const slot = baseSlot && slotTable.at(baseSlot.index);
      if (!slot) continue;
      const isPlain = end - start <= slot.max && !slot.isChoice && !type.isResource;
      const allowed = isPlain || checkPresent(groups, start, end, slot, this);
      const sliced =
        slot.slicedRules.length > 0 && allowed ? assignSlices(node, groups.slice(start, end), slot, this) : undefined;
      if (this.trials.isCutShort) this.noteCutShort(groups[start] as FhirNode);
      for (let at = start; at < end; at++) {
        const child = groups[at] as FhirNode;
        // What should not be there at all is held to the specification alone: the profile would only repeat that fault.
        const own = allowed ? slot.shape(child.type.name) : undefined;
        this.visit(child, sliced?.shapes[at - start] ?? own ?? child.shape);
      }
      if (this.isSettled) return;
      sliced?.check();
    }
  }

  /** A fault inside one check must neither stop the others nor let the document pass. */
  private runAll(checks: readonly Check[], node: FhirNode): void {
    for (let at = 0; at < checks.length; at++) {
      try {
        (checks[at] as Check)(node, this);
      } catch (error) {
        this.reportFailure(node, error);
      }
    }
  }

  private reportFailure(node: FhirNode, error: unknown): void {
    const cause = messageOf(error);
    if (!this.log.isFirst(`failure ${cause}`)) return;
    this.report('internal-error', keyMark(node), `Flint failed while checking this element (${cause}).`, { node });
  }
}

/** The children with those of one slot together. They already are, unless a choice is given in two types. */
function groupsOf(children: readonly FhirNode[]): readonly FhirNode[] {
  for (let at = 0; at < children.length - 2; at++) {
    const { baseSlot } = children[at] as FhirNode;
    if (!baseSlot?.isChoice) continue;
    for (let later = at + 2; later < children.length; later++) {
      if (children[later]?.baseSlot !== baseSlot) continue;
      return children.toSorted((a, b) => (a.baseSlot?.index ?? 0) - (b.baseSlot?.index ?? 0));
    }
  }
  return children;
}

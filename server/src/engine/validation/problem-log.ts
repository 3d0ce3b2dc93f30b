import type { Span } from '../syntax/tree';
import type { FhirNode } from '../model/fhir-node';
import { remember } from '../util/memo';
import { withoutConsequences } from './causes';
import type { Finding } from './context';
import type { Problem, RuleLevel } from './problem';
import { RULES, type RuleCode } from './rule-codes';
import type { ValidationSettings } from './settings';

export const MOST_PROBLEMS = 10_000;
/** Counting takes memory too: each problem is remembered, so that it counts once. */
const MOST_COUNTED = 100_000;

const NO_PROBLEMS: readonly Problem[] = [];

function defaultIdentity({ severity, restates, slot, slice, valueSet, canonical }: Finding): string {
  return [severity, restates, slot?.name, slice?.sliceName, valueSet?.url, canonical].join(' ');
}

/**
 * Collects one document's problems, drops repeats, and remembers where the errors are. The user's levels decide only
 * what is listed: `hasErrors`, `hasError` and `errorsOn` go by each rule's usual level, so no setting changes a match.
 */
export class ProblemLog {
  readonly problems: Problem[] = [];
  /** Those past `MOST_PROBLEMS`. */
  readonly unlisted: Problem[] = [];
  hasErrors = false;
  /** No further error would be counted, so the walk may stop. */
  isFull = false;
  private readonly identities = new Set<string>();
  private readonly errors = new Map<FhirNode, Problem[]>();
  private readonly holdersOfErrors = new Set<FhirNode>();
  private readonly counts = { errors: 0, others: 0, off: 0 };

  constructor(private readonly levels: ValidationSettings['rules'] = {}) {}

  levelOf(code: RuleCode, invariantKey?: string, usual: RuleLevel = RULES[code].level): RuleLevel {
    const { levels = {} } = this;
    if (invariantKey !== undefined && Object.hasOwn(levels, invariantKey)) return levels[invariantKey] ?? usual;
    return levels[code] ?? usual;
  }

  add(code: RuleCode, { start, end }: Span, message: string, finding: Finding): void {
    const {
      severity: stated,
      related,
      path,
      identity = defaultIdentity(finding),
      restates,
      isOptIn,
      ...detail
    } = finding;
    const usual = stated ?? RULES[code].level;
    const level = this.levelOf(code, restates ?? detail.invariant?.key, usual);
    const severity = level === 'off' ? usual : level;
    const kind = level === 'off' ? 'off' : level === 'error' ? 'errors' : 'others';
    if (severity === 'off' || this.counts[kind] >= MOST_COUNTED || !this.isFirst(`${code} ${start} ${identity}`))
      return;
    const { node } = detail;
    const problem = { severity, code, message, path: path ?? node?.path ?? '', start, end, related, restates, detail };
    const isUsualError = usual === 'error' && !isOptIn;
    this.hasErrors ||= isUsualError;
    if (isUsualError && node) this.noteError(node, problem);
    if (kind === 'off') return void this.counts.off++;
    // Counted apart, so that a flood of warnings cannot hide an error.
    (++this.counts[kind] <= MOST_PROBLEMS ? this.problems : this.unlisted).push(problem);
    this.isFull = this.counts.errors >= MOST_COUNTED;
  }

  retract(problem: Problem): void {
    for (const list of [this.unlisted, this.problems]) {
      const at = list.lastIndexOf(problem);
      if (at >= 0) return void list.splice(at, 1);
    }
  }

  /** True the first time that it is asked about a key. */
  isFirst(key: string): boolean {
    return this.identities.size < this.identities.add(key).size;
  }

  hasError(node: FhirNode): boolean {
    return this.hasErrors && this.holdersOfErrors.has(node);
  }

  errorsOn(node: FhirNode): readonly Problem[] {
    return (this.hasErrors && this.errors.get(node)) || NO_PROBLEMS;
  }

  /** In the order of the text, with a final problem that counts any that were left out. */
  finish(): Problem[] {
    const problems = withoutConsequences(this.problems).sort((a, b) => a.start - b.start);
    const errors = Math.max(this.counts.errors - MOST_PROBLEMS, 0);
    const others = Math.max(this.counts.others - MOST_PROBLEMS, 0);
    const last = problems.at(-1);
    if (last && errors + others > 0) {
      problems.push({
        ...last,
        severity: errors > 0 ? 'error' : 'information',
        code: 'limit',
        message: `At most ${MOST_PROBLEMS} errors and as many other problems are listed. There are at least ${errors} more errors and ${others} more others.`,
        related: undefined,
        detail: {},
      });
    }
    return problems;
  }

  private noteError(node: FhirNode, problem: Problem): void {
    remember(this.errors, node, () => []).push(problem);
    for (let holder: FhirNode | undefined = node; holder && !this.hasError(holder); holder = holder.parent) {
      this.holdersOfErrors.add(holder);
    }
  }
}

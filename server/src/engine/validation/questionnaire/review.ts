import { lenientSeverity } from '../../definitions/leniencies';
import type { Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import type { ValueSet } from '../../terminology/concepts';
import { absent } from '../../terminology/answers';
import type { Finding, CheckContext } from '../context';
import type { RuleCode } from '../rule-codes';
import { noteUndecided } from '../checks/code-advice';
import type { FoundForm } from './find-form';
import type { Form, Question } from './form';

/** Advice and lists cost time in the size of the Questionnaire, so only this many faults of a response get them. */
const MOST_ADVISED = 200;

/** What the checks of one response share. */
export class Review {
  readonly form: Form;
  readonly isFinished: boolean;
  /** Questions that seem unanswered only because of a fault that is reported already. */
  readonly excused = new Set<Question>();
  /** The Questionnaire is only in the same document, so all faults are warnings. */
  readonly isNearby: boolean;
  private advised = 0;

  constructor(
    readonly response: FhirNode,
    { form, isNearby }: FoundForm,
    readonly context: CheckContext,
  ) {
    this.form = form;
    this.isNearby = isNearby;
    const status = response.text('status');
    this.isFinished = status === 'completed' || status === 'amended';
  }

  report(code: RuleCode, span: Span, message: string, finding: Finding): void {
    const severity = finding.severity ?? lenientSeverity('nearby-questionnaire', this.isNearby);
    this.context.report(code, span, message, { ...finding, severity });
  }

  mayAdvise(): boolean {
    return this.advised++ < MOST_ADVISED;
  }

  excuse(question: Question): void {
    for (let step: Question | undefined = question; step; step = step.parent) this.excused.add(step);
  }

  /** Where the value set is not available, says that `node` could not be checked. */
  valueSet(canonical: string, node: FhirNode): ValueSet | undefined {
    const valueSet = this.form.valueSet(canonical, this.context.terminology);
    if (!valueSet) noteUndecided(node, absent('value set', canonical), this.context);
    return valueSet;
  }
}

// Whether an item is turned on, by its enableWhen conditions or its expression.
import { choiceOf, type Coding, type TypedValue } from '../../definitions/resources';
import { compileFhirPath, FhirPathError, holds, type Items } from '../../fhirpath/compile';
import { evaluateWithBudget } from '../../fhirpath/step-budget';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf } from '../../terminology/resources';
import { remember } from '../../util/memo';
import { listOf, quote } from '../../util/text';
import { ValidationHost } from '../fhirpath-host';
import { compareAnswer } from './compare';
import { SDC, stringOf, type Condition, type Question } from './form';
import { keyOf, showAnswer, typedValueOf } from './options';
import type { Review } from './review';

/** Undefined where it cannot be told. */
type Truth = boolean | undefined;
type Variables = Readonly<Record<string, Items>>;

interface Expression {
  readonly name?: unknown;
  readonly language?: unknown;
  readonly expression?: unknown;
}

const EXPRESSION = `${SDC}enableWhenExpression`;
const OPERATORS = new Map<unknown, { readonly words: string; readonly test: (order: number) => boolean }>([
  ['=', { words: 'is', test: (order) => order === 0 }],
  ['!=', { words: 'has an answer other than', test: (order) => order !== 0 }],
  ['>', { words: 'is above', test: (order) => order > 0 }],
  ['<', { words: 'is below', test: (order) => order < 0 }],
  ['>=', { words: 'is at least', test: (order) => order >= 0 }],
  ['<=', { words: 'is at most', test: (order) => order <= 0 }],
]);

export class Enablement {
  private readonly answers = new Map<FhirNode, Map<string, FhirNode[]>>();
  private readonly results = new Map<FhirNode, Map<Condition, Truth>>();
  private readonly expressionResults = new Map<Question, Truth>();
  private readonly variables = new Map<Question, Variables>();

  constructor(private readonly review: Review) {}

  /** `holder` is the response, group or answer in which the item stands, or would. */
  isEnabled(question: Question, holder: FhirNode): Truth {
    const expression = question.setting(EXPRESSION);
    if (expression) return remember(this.expressionResults, question, () => this.byExpression(question, expression));
    const { enableWhen, enableBehavior } = question.definition;
    if (!enableWhen) return true;
    const results = objectsOf(enableWhen).map((condition) => this.isMet(condition, question, holder));
    if (results.length < 2) return results.length === 0 || results[0];
    if (enableBehavior !== 'any' && enableBehavior !== 'all') return true;
    const decisive = enableBehavior === 'any';
    return results.includes(decisive) ? decisive : results.includes(undefined) ? undefined : !decisive;
  }

  /** When the item is asked, as a clause. */
  describe(question: Question): string {
    const expression = stringOf((question.setting(EXPRESSION) as Expression | undefined)?.expression);
    if (expression) return `${quote(expression, 200)} is true`;
    const clauses = objectsOf(question.definition.enableWhen).map((condition) => {
      const linkId = stringOf(condition.question) ?? '';
      const subject = this.review.form.questions.get(linkId)?.label ?? `question ${quote(linkId)}`;
      const expected = choiceOf(condition, 'answer');
      if (condition.operator === 'exists') return `${subject} is ${expected?.value === false ? 'not ' : ''}answered`;
      return `${subject} ${OPERATORS.get(condition.operator)?.words ?? 'fits'} ${expected ? showAnswer(expected) : 'its condition'}`;
    });
    return listOf(clauses, question.definition.enableBehavior === 'any' ? 'or' : 'and', 4);
  }

  private isMet(condition: Condition, question: Question, holder: FhirNode): Truth {
    const source = this.review.form.questions.get(stringOf(condition.question) ?? '');
    if (source && this.review.excused.has(source)) return undefined;
    const scope = source ? commonScope(question, source, holder) : this.review.response;
    const results = remember(this.results, scope, () => new Map<Condition, Truth>());
    return remember(results, condition, () => {
      const values = source && remember(this.answers, scope, answersInside).get(source.linkId);
      return this.test(condition, values ?? []);
    });
  }

  private test(condition: Condition, values: readonly FhirNode[]): Truth {
    const expected = choiceOf(condition, 'answer');
    if (condition.operator === 'exists')
      return typeof expected?.value === 'boolean' ? expected.value === values.length > 0 : undefined;
    const operator = OPERATORS.get(condition.operator);
    if (!operator || !expected) return undefined;
    let result: Truth = false;
    for (const value of values) {
      // What a faulty answer was meant to be is not known.
      const order = this.review.context.hasError(value) ? undefined : orderOf(value, expected, condition.operator);
      if (order === undefined) result = undefined;
      else if (operator.test(order)) return true;
    }
    return result;
  }

  private byExpression(question: Question, expression: Expression): Truth {
    const result = this.evaluate(expression, this.variablesAt(question));
    if (typeof result !== 'string') return holds(result);
    const { context, response } = this.review;
    const message = `Whether ${question.label} is enabled could not be checked: ${result}.`;
    context.notChecked(response.child('questionnaire') ?? response, `enableWhen ${result}`, message);
    return undefined;
  }

  /** An item sees its own variables and those around it. One that cannot be worked out stays undefined. */
  private variablesAt(question: Question): Variables {
    return remember(this.variables, question, () => {
      let variables = question.parent ? this.variablesAt(question.parent) : {};
      for (const { value } of question.settings('variable')) {
        const name = stringOf((value as Expression | null)?.name);
        if (name === undefined) continue;
        const result = this.evaluate(value as Expression, variables);
        const others = Object.fromEntries(Object.entries(variables).filter(([other]) => other !== name));
        variables = typeof result === 'string' ? others : { ...others, [name]: result };
      }
      return variables;
    });
  }

  /** The result, or why there is none. */
  private evaluate({ language, expression }: Expression, variables: Variables): Items | string {
    if (language !== 'text/fhirpath' || typeof expression !== 'string') return 'its expression is not FHIRPath';
    const host = new ValidationHost(this.review.context);
    try {
      const items = evaluateWithBudget(compileFhirPath(expression), this.review.response, { host, variables });
      return host.doubts[0] ?? items;
    } catch (error) {
      if (error instanceof FhirPathError) return `its expression fails (${error.message})`;
      throw error;
    }
  }
}

/** A condition looks at its own repetition of a group or an answer: the nearest one around both questions. */
function commonScope(question: Question, source: Question, holder: FhirNode): FhirNode {
  let scope = holder;
  for (let outer = question.parent; outer && !outer.contains(source); outer = outer.parent) {
    scope = (scope.name === 'answer' ? scope.parent : scope)?.parent ?? scope;
  }
  return scope;
}

/** The values of the answers in and below a node, by linkId. */
function answersInside(scope: FhirNode): Map<string, FhirNode[]> {
  const found = new Map<string, FhirNode[]>();
  const visit = (node: FhirNode): void => {
    const value = node.name === 'answer' ? node.child('value') : undefined;
    const linkId = value && node.parent?.text('linkId');
    if (value && linkId !== undefined) remember(found, linkId, () => []).push(value);
    for (const child of node.children) if (child.name === 'item' || child.name === 'answer') visit(child);
  };
  visit(scope);
  return found;
}

function orderOf(value: FhirNode, expected: TypedValue, operator: unknown): number | undefined {
  if (expected.type !== 'Coding' && expected.type !== 'Reference') return compareAnswer(value, expected);
  if (operator !== '=' && operator !== '!=') return undefined;
  // Free text in place of a code is another answer.
  if (value.type.name !== expected.type) return 1;
  if (expected.type === 'Reference') return Number(keyOf(typedValueOf(value)) !== keyOf(expected));
  const { system = value.text('system'), code } = (expected.value ?? {}) as Coding;
  return Number(system !== value.text('system') || code !== value.text('code'));
}

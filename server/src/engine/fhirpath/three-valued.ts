// An expression whose host had no answer is read again, with "unknown" kept apart from `{}`. Then `unknown and false`
// is false, and so is `all()` over items of which one fails and the others are not available.
import type { FhirNode } from '../model/fhir-node';
import { remember } from '../util/memo';
import { partsOf, type Binary, type Call, type Expression } from './ast';
import { ClosureCompiler } from './closures';
import { distinct } from './equality';
import { FhirPathError } from './error';
import { opposite } from './functions/collections';
import { EMPTY, holds, itemsOf, truthOf, type Item, type Items } from './items';
import { ORDERINGS } from './operators';
import { Scope, type Environment, type Evaluator } from './scope';

/** Undefined stands for `{}`. */
type Truth = boolean | undefined;

/** What is known of a collection. */
interface Known {
  /** These are in it for certain. */
  readonly items: Items;
  /** It has no more items than this. */
  readonly most: number;
  /** The values that it may have as a Boolean, where that is narrower than any. */
  readonly truths?: readonly Truth[];
}

export interface Uncertainty {
  readonly environment: Environment;
  /** The environment's host. It runs `evaluate`, and gives undefined if it lacked an answer meanwhile. */
  readonly host: { ifCertain(evaluate: () => Items): Items | undefined };
  /** Whether this part's result says nothing, whatever it is. */
  readonly isVoid?: (part: Expression) => boolean;
}

const ANY_TRUTH: readonly Truth[] = [true, false, undefined];
const NOTHING_KNOWN: Known = { items: EMPTY, most: Infinity };
const INPUT = 'the known input';

/** Functions that work item by item. Those of the first list give at most one item for each. */
const ONE_FOR_EACH = new Set(['ofType', 'as', 'resolve', 'memberOf', 'trace']);
const MANY_FOR_EACH = new Set(['extension', 'children', 'descendants']);

type Connective = (left: Truth, right: Truth) => Truth;

const and: Connective = (a, b) => (a === false || b === false ? false : a && b);
const or: Connective = (a, b) => opposite(and(opposite(a), opposite(b)));
const xor: Connective = (a, b) => (a === undefined || b === undefined ? undefined : a !== b);
const CONNECTIVES: Readonly<Partial<Record<string, Connective>>> = {
  and,
  or,
  xor,
  implies: (a, b) => or(opposite(a), b),
};
const COMPARISONS = {
  ...ORDERINGS,
  '=': (order: number) => order === 0,
  '!=': (order: number) => order !== 0,
} as typeof ORDERINGS;

/** An invariant's verdict, where it is the same whatever the unknown parts hold. */
export function certainVerdict(ast: Expression, node: FhirNode, uncertainty: Uncertainty): boolean | undefined {
  const known = new Reader(node, uncertainty).read(ast, [node]);
  if (isWhole(known)) return holds(known.items);
  const truths = truthsOf(known);
  return !truths.includes(true) ? false : truths.length === 1 ? true : undefined;
}

const isWhole = ({ items, most }: Known): boolean => items.length === most;
const whole = (items: Items): Known => ({ items, most: items.length });

function oneOf(possible: readonly Truth[]): Known {
  const truths = [...new Set(possible)];
  return truths.length === 1 ? whole(itemsOf(truths[0])) : { items: EMPTY, most: 1, truths };
}

function truthsOf(known: Known): readonly Truth[] {
  return isWhole(known) && known.most < 2 ? [truthOf(known.items)] : (known.truths ?? ANY_TRUTH);
}

function joined(parts: readonly Known[]): Known {
  if (parts.length === 1) return parts[0] as Known;
  return { items: parts.flatMap(({ items }) => items), most: parts.reduce((sum, { most }) => sum + most, 0) };
}

/** Whether it has any item. */
const isFilled = ({ items, most }: Known): readonly boolean[] =>
  items.length > 0 ? [true] : most === 0 ? [false] : [true, false];

const evaluators = new WeakMap<Expression, Evaluator>();
const lastSteps = new WeakMap<Expression, Expression>();

class Reader {
  constructor(
    private readonly node: FhirNode,
    private readonly uncertainty: Uncertainty,
  ) {}

  read(expression: Expression | undefined, focus: Items, index?: number): Known {
    if (!expression) return whole(focus);
    const items = this.evaluate(expression, focus, index);
    if (items) return whole(items);
    const read = (part: Expression | undefined): Known => this.read(part, focus, index);
    switch (expression.kind) {
      case 'binary':
        return this.binary(expression, read);
      case 'call':
        return this.call(expression, read(expression.input), focus, index);
      case 'member':
        return this.forEach(expression, read(expression.input), Infinity, focus, index);
      case 'type':
        return expression.operator === 'as'
          ? this.forEach(expression, read(expression.input), 1, focus, index)
          : oneOf(ANY_TRUTH);
      default:
        return NOTHING_KNOWN;
    }
  }

  private evaluate(expression: Expression, focus: Items, index: number | undefined, input?: Items): Items | undefined {
    const { uncertainty } = this;
    if (uncertainty.isVoid?.(expression)) return undefined;
    const scope = new Scope([this.node], uncertainty.environment);
    try {
      if (input) scope.define(INPUT, input);
      const evaluate = remember(evaluators, expression, () => new ClosureCompiler().items(expression));
      return uncertainty.host.ifCertain(() => scope.within(focus, index, evaluate));
    } catch (error) {
      if (error instanceof FhirPathError) return undefined;
      throw error;
    }
  }

  /** Applies the last step of a path to each item that is known. */
  private forEach(path: Expression, input: Known, mostForEach: number, focus: Items, index?: number): Known {
    const { offset } = path;
    const step = remember(
      lastSteps,
      path,
      () => ({ ...path, input: { kind: 'variable', name: INPUT, offset } }) as Expression,
    );
    const unknown: Known = { items: EMPTY, most: mostForEach };
    return this.mapped(input, mostForEach, (item) => {
      const items = this.evaluate(step, focus, index, [item]);
      return items ? whole(items) : unknown;
    });
  }

  private mapped(input: Known, mostForEach: number, project: (item: Item, index: number | undefined) => Known): Known {
    const others = input.most - input.items.length;
    const parts = input.items.map(project);
    return joined(others > 0 ? [...parts, { items: EMPTY, most: others * mostForEach }] : parts);
  }

  /** The criteria's value for one item. Its place is only known in a whole collection. */
  private onItem(criteria: Expression, input: Known, item: Item, index: number | undefined): Known {
    return isWhole(input) || !usesIndex(criteria) ? this.read(criteria, [item], index) : NOTHING_KNOWN;
  }

  /** The items for which the criteria are true or, with `keeps` false, are not. */
  private where(input: Known, criteria: Expression | undefined, keeps = true): Known {
    if (!criteria) return input;
    return this.mapped(input, 1, (item, index) => {
      const kept = truthsOf(this.onItem(criteria, input, item, index)).map((truth) => (truth === true) === keeps);
      return { items: kept.includes(false) ? EMPTY : [item], most: Number(kept.includes(true)) };
    });
  }

  private call(call: Call, input: Known, focus: Items, index: number | undefined): Known {
    const { name, args } = call;
    const [first, second, third] = args;
    switch (name) {
      case 'not':
        return oneOf(truthsOf(input).map(opposite));
      case 'where':
        return this.where(input, first);
      case 'exists':
        return oneOf(isFilled(this.where(input, first)));
      case 'empty':
        return oneOf(isFilled(input).map(opposite));
      case 'all':
        return oneOf(isFilled(this.where(input, first, false)).map(opposite));
      case 'select':
        return first ? this.mapped(input, Infinity, (item, at) => this.onItem(first, input, item, at)) : NOTHING_KNOWN;
      case 'allTrue':
      case 'allFalse':
      case 'anyTrue':
      case 'anyFalse': {
        const deciding = name === 'anyTrue' || name === 'allFalse';
        const isDecided = input.items.some((item) => truthOf([item]) === deciding);
        return oneOf(isDecided ? [name.startsWith('any')] : [true, false]);
      }
      case 'iif': {
        if (!isWhole(input)) return NOTHING_KNOWN;
        const branches = new Set(
          truthsOf(this.read(first, input.items, index)).map((truth) => (truth ? second : third)),
        );
        const results = [...branches].map((branch) => (branch ? this.read(branch, input.items, index) : whole(EMPTY)));
        if (results.length === 1) return results[0] as Known;
        const most = Math.max(...results.map((result) => result.most));
        return most === 0 ? whole(EMPTY) : { items: EMPTY, most, truths: [...new Set(results.flatMap(truthsOf))] };
      }
      case 'combine':
        return joined([input, this.read(first, focus, index)]);
      default:
        if (ONE_FOR_EACH.has(name)) return this.forEach(call, input, 1, focus, index);
        return MANY_FOR_EACH.has(name) ? this.forEach(call, input, Infinity, focus, index) : NOTHING_KNOWN;
    }
  }

  private binary({ operator, left, right }: Binary, read: (part: Expression | undefined) => Known): Known {
    const connective = CONNECTIVES[operator];
    if (connective) {
      const others = truthsOf(read(right));
      return oneOf(truthsOf(read(left)).flatMap((one) => others.map((other) => connective(one, other))));
    }
    if (operator === '|') {
      const { items, most } = joined([read(left), read(right)]);
      const some = distinct(items);
      return { items: some, most: most - (items.length - some.length) };
    }
    const accepts = COMPARISONS[operator];
    if (!accepts) return NOTHING_KNOWN;
    const [a, b] = [rangeOf(left, read), rangeOf(right, read)];
    if (a && b) {
      const [lowest, highest] = [a[0] - b[1], a[1] - b[0]];
      return oneOf([lowest, highest, Math.min(Math.max(0, lowest), highest)].map(accepts));
    }
    return read(left).most === 0 || read(right).most === 0 ? whole(EMPTY) : oneOf(ANY_TRUTH);
  }
}

/** The least and the greatest value of a `count()`, or of an integer that is known. */
function rangeOf(expression: Expression, read: (part: Expression | undefined) => Known): [number, number] | undefined {
  const isCount = expression.kind === 'call' && expression.name === 'count';
  const known = read(isCount ? expression.input : expression);
  if (isCount) return [known.items.length, known.most];
  const [value] = known.items;
  return known.most === 1 && typeof value === 'number' ? [value, value] : undefined;
}

function usesIndex(expression: Expression): boolean {
  return (expression.kind === 'special' && expression.name === '$index') || partsOf(expression).some(usesIndex);
}

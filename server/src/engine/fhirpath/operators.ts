import { isAccepted } from '../definitions/leniencies';
import { calculate, concatenated } from './arithmetic';
import type { Binary } from './ast';
import { areEqual, areEquivalent, compareItems, distinct, includes } from './equality';
import { opposite } from './functions/collections';
import type { Compiler } from './functions/definition';
import { EMPTY, itemsOf, only, onlyText, onlyValue, type Item, type Items } from './items';
import type { Evaluator, Test } from './scope';

type Relation = (left: Items, right: Items) => boolean | undefined;

export const ORDERINGS: Readonly<Partial<Record<string, (order: number) => boolean>>> = {
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const RELATIONS: Readonly<Partial<Record<string, Relation>>> = {
  '=': equals,
  '!=': (left, right) => opposite(equals(left, right)),
  '~': areEquivalent,
  '!~': (left, right) => !areEquivalent(left, right),
  in: isIn,
  contains: (left, right) => isIn(right, left),
};

/** Undefined for an operator that does not give a Boolean. The right side is skipped where the left one decides. */
export function compileBooleanOperator({ operator, left, right }: Binary, compiler: Compiler): Test | undefined {
  if (operator === 'and' || operator === 'or' || operator === 'implies') {
    const [first, second] = [compiler.test(left), compiler.test(right)];
    const [deciding, outcome] = [operator === 'or', operator !== 'and'];
    return (scope) => {
      const a = first(scope);
      if (a === deciding) return outcome;
      const b = second(scope);
      return a !== undefined || b === outcome ? b : undefined;
    };
  }
  if (operator === 'xor') {
    const [first, second] = [compiler.test(left), compiler.test(right)];
    return (scope) => {
      const a = first(scope);
      const b = second(scope);
      return a === undefined || b === undefined ? undefined : a !== b;
    };
  }
  const ordering = ORDERINGS[operator];
  const relation = ordering ? ordered(ordering) : RELATIONS[operator];
  if (!relation) return undefined;
  const [first, second] = [compiler.items(left), compiler.items(right)];
  return (scope) => relation(first(scope), second(scope));
}

export function compileValueOperator({ operator, left, right }: Binary, compiler: Compiler): Evaluator | undefined {
  switch (operator) {
    case '|':
      return applying((a, b) => distinct(a.length === 0 ? b : b.length === 0 ? a : a.concat(b)));
    case '&':
      return applying((a, b) => [concatenated(onlyText(a) ?? '', onlyText(b) ?? '')]);
    case '+':
    case '-':
    case '*':
    case '/':
    case 'div':
    case 'mod':
      return applying((first, second) => {
        if (first.length === 0 || second.length === 0) return EMPTY;
        const [a, b] = [onlyValue(first), onlyValue(second)];
        return a === undefined || b === undefined ? EMPTY : itemsOf(calculate(operator, a, b));
      });
    default:
      return undefined;
  }

  function applying(combine: (a: Items, b: Items) => Items): Evaluator {
    const [first, second] = [compiler.items(left), compiler.items(right)];
    return (scope) => combine(scope.counted(first(scope)), scope.counted(second(scope)));
  }
}

function equals(left: Items, right: Items): boolean | undefined {
  if (left.length === 0 || right.length === 0) return undefined;
  if (left.length !== right.length) return false;
  let verdict: true | undefined = true;
  for (let at = 0; at < left.length; at++) {
    const same = areEqual(left[at] as Item, right[at] as Item);
    if (same === false) return false;
    verdict &&= same;
  }
  return verdict;
}

function isIn(wanted: Items, items: Items): boolean | undefined {
  if (wanted.length > 1 && !isAccepted('in-with-many')) only(wanted);
  for (let at = 0; at < wanted.length; at++) if (!includes(items, wanted[at] as Item)) return false;
  return wanted.length === 0 ? undefined : true;
}

function ordered(accepts: (order: number) => boolean): Relation {
  return (left, right) => {
    if (left.length === 0 || right.length === 0) return undefined;
    const order = compareItems(only(left) as Item, only(right) as Item);
    return order === undefined ? undefined : accepts(order);
  };
}

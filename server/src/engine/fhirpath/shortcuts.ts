// The commonest forms, worked out without building a collection. ele-1 and ext-1 run on nearly every node.
import { FhirNode } from '../model/fhir-node';
import type { Expression } from './ast';
import { opposite } from './functions/collections';
import type { Compiler } from './functions/definition';
import { hasValue } from './functions/fhir';
import { countMembers } from './navigation';
import { ORDERINGS } from './operators';
import type { Scope, Test } from './scope';

type Count = (scope: Scope) => number;

export function compileShortcut(expression: Expression, compiler: Compiler): Test | undefined {
  if (expression.kind === 'binary') {
    const { operator, left, right } = expression;
    const accepts = operator === '=' ? (order: number) => order === 0 : ORDERINGS[operator];
    if (!accepts || !isWholeNumber(left) || !isWholeNumber(right)) return undefined;
    const [first, second] = [compileNumber(left, compiler), compileNumber(right, compiler)];
    return (scope) => accepts(first(scope) - second(scope));
  }
  if (expression.kind !== 'call' || expression.args.length > 0) return undefined;
  const { name, input } = expression;
  if (name === 'exists' || name === 'empty') {
    const count = compileCount(input, 1, compiler);
    return name === 'exists' ? (scope) => count(scope) > 0 : (scope) => count(scope) === 0;
  }
  if (name === 'not' && input) {
    const test = compiler.test(input);
    return (scope) => opposite(test(scope));
  }
  return name === 'hasValue' && !input ? (scope) => hasValue(scope.focus) : undefined;
}

function isWholeNumber(expression: Expression): boolean {
  return expression.kind === 'literal' ? typeof expression.value === 'number' : isPlainCall(expression, 'count');
}

export function isPlainCall(expression: Expression, name: string): boolean {
  return expression.kind === 'call' && expression.name === name && expression.args.length === 0;
}

function compileNumber(expression: Expression, compiler: Compiler): Count {
  if (expression.kind === 'call') return compileCount(expression.input, Infinity, compiler);
  const number = expression.kind === 'literal' ? Number(expression.value) : NaN;
  return () => number;
}

function compileCount(expression: Expression | undefined, enough: number, compiler: Compiler): Count {
  if (!expression) return (scope) => scope.focus.length;
  if (expression.kind === 'member' && !expression.input && /^[a-z]/.test(expression.name)) {
    const { name } = expression;
    return (scope) => countMembers(scope.focus, name, enough);
  }
  if (expression.kind === 'call' && !expression.input && isPlainCall(expression, 'children')) {
    return (scope) => {
      let count = 0;
      for (const item of scope.focus) if (item instanceof FhirNode) count += item.children.length;
      return count;
    };
  }
  const evaluate = compiler.items(expression);
  return (scope) => evaluate(scope).length;
}

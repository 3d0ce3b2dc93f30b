import { typeNameOf, type Call, type Expression } from '../ast';
import { FhirPathError } from '../error';
import { itemsOf, type Item, type Items } from '../items';
import type { Evaluator, Scope, Test } from '../scope';

export interface Compiler {
  items(expression: Expression | undefined): Evaluator;
  test(expression: Expression | undefined): Test;
}

export type Implementation = (input: Items, scope: Scope) => Items;

export interface FunctionDefinition {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  /** Values are worked out on the caller's `$this`; expressions, on the function's input. */
  readonly takes: 'values' | 'expressions' | 'type';
  /** The result depends on more than the input and the arguments. */
  readonly isVolatile?: boolean;
  compile(call: Call, compiler: Compiler): Implementation;
}

export type FunctionTable = Readonly<Record<string, FunctionDefinition>>;

type Body<Result> = (input: Items, first: Items, second: Items, scope: Scope) => Result;

/** A function of its input and up to two values. An argument that is left out comes as `{}`. */
export function listing(least: number, most: number, body: Body<Items>): FunctionDefinition {
  return {
    arity: [least, most],
    takes: 'values',
    compile({ args }, compiler) {
      const [first, second] = [compiler.items(args[0]), compiler.items(args[1])];
      return (input, scope) => body(input, first(scope), second(scope), scope);
    },
  };
}

/** The same, for one that gives one item or none. */
export function scalar(least: number, most: number, body: Body<Item | undefined>): FunctionDefinition {
  return listing(least, most, (input, first, second, scope) => itemsOf(body(input, first, second, scope)));
}

export function iterating(least: number, most: number, compile: FunctionDefinition['compile']): FunctionDefinition {
  return { arity: [least, most], takes: 'expressions', compile };
}

export function typed(compile: (typeName: string) => Implementation): FunctionDefinition {
  return {
    arity: [1, 1],
    takes: 'type',
    compile({ name, args, offset }) {
      const typeName = typeNameOf(args[0]);
      if (!typeName) throw new FhirPathError(`${name}() takes the name of a type`, offset);
      return compile(typeName);
    },
  };
}

export function volatile(definition: FunctionDefinition): FunctionDefinition {
  return { ...definition, isVolatile: true };
}

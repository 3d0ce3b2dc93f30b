import { FhirNode } from '../../model/fhir-node';
import { compareItems, ItemSet } from '../equality';
import { FhirPathError } from '../error';
import { EMPTY, itemsOf, only, onlyText, type Item, type Items } from '../items';
import type { Scope } from '../scope';
import { iterating, volatile, type FunctionTable } from './definition';

/** An instance is finite, but a projection can compute new values for ever. */
const MOST_COMPUTED_REPEATS = 50_000;
const MOST_COMPUTED_CHARACTERS = 20_000_000;
const MOST_ITEMS = 20_000_000;

export const ITERATION_FUNCTIONS: FunctionTable = {
  where: iterating(1, 1, ({ args }, compiler) => {
    const test = compiler.test(args[0]);
    const many = (input: Items, scope: Scope): Items => input.filter((item, index) => scope.on(item, index, test));
    return (input, scope) => {
      if (input.length > 1) return many(input, scope);
      return input.length === 1 && scope.within(input, 0, test) ? input : EMPTY;
    };
  }),

  exists: iterating(0, 1, ({ args }, compiler) => {
    const test = args[0] && compiler.test(args[0]);
    return (input, scope) =>
      itemsOf(test ? input.some((item, index) => scope.on(item, index, test)) : input.length > 0);
  }),

  all: iterating(1, 1, ({ args }, compiler) => {
    const test = compiler.test(args[0]);
    return (input, scope) => itemsOf(input.every((item, index) => scope.on(item, index, test)));
  }),

  select: iterating(1, 1, ({ args }, compiler) => {
    const project = compiler.items(args[0]);
    return (input, scope) => {
      const found: Item[] = [];
      input.forEach((item, index) => {
        for (const result of scope.on(item, index, project)) found.push(result);
        if (found.length > MOST_ITEMS) throw new FhirPathError('select() gives too many values');
      });
      return found;
    };
  }),

  repeat: iterating(1, 1, ({ args }, compiler) => {
    const project = compiler.items(args[0]);
    return (input, scope) => {
      const queue = [...input];
      const [nodes, values] = [new Set<FhirNode>(), new ItemSet()];
      let characters = 0;
      for (const item of queue) {
        for (const result of scope.on(item, undefined, project)) {
          // Two like parts of an instance are still two parts, or a test for duplicates could never fail.
          if (result instanceof FhirNode ? nodes.size < nodes.add(result).size : values.add(result)) queue.push(result);
          if (typeof result === 'string') characters += result.length;
        }
        if (queue.length - input.length - nodes.size > MOST_COMPUTED_REPEATS || characters > MOST_COMPUTED_CHARACTERS) {
          throw new FhirPathError('repeat() does not come to an end');
        }
      }
      return queue.slice(input.length);
    };
  }),

  // Its second argument is worked out on the caller's `$this`.
  aggregate: volatile(
    iterating(1, 2, ({ args }, compiler) => {
      const [step, start] = [compiler.items(args[0]), compiler.items(args[1])];
      return (input, scope) => {
        const outer = scope.total;
        scope.total = start(scope);
        input.forEach((item, index) => (scope.total = scope.on(item, index, step)));
        const { total } = scope;
        scope.total = outer;
        return total;
      };
    }),
  ),

  sort: iterating(0, Infinity, ({ args }, compiler) => {
    const orders = args.map((arg) =>
      arg.kind === 'unary' && arg.operator === '-'
        ? { key: compiler.items(arg.input), sign: -1 }
        : { key: compiler.items(arg), sign: 1 },
    );
    return (input, scope) =>
      input
        .map((item, index) => ({
          item,
          keys: args.length > 0 ? orders.map(({ key }) => only(scope.on(item, index, key))) : [item],
        }))
        .sort((a, b) =>
          a.keys.reduce<number>((order, key, at) => order || compareKeys(key, b.keys[at]) * (orders[at]?.sign ?? 1), 0),
        )
        .map(({ item }) => item);
  }),

  iif: iterating(2, 3, ({ args }, compiler) => {
    const [test, then, otherwise] = [compiler.test(args[0]), compiler.items(args[1]), compiler.items(args[2])];
    return (input, scope) => scope.within(input, scope.index, () => (test(scope) ? then(scope) : otherwise(scope)));
  }),

  coalesce: iterating(1, Infinity, ({ args }, compiler) => {
    const options = args.map((arg) => compiler.items(arg));
    return (input, scope) =>
      options.reduce((found, option) => (found.length > 0 ? found : scope.within(input, scope.index, option)), EMPTY);
  }),

  trace: iterating(1, 2, () => (input) => input),

  defineVariable: volatile(
    iterating(1, 2, ({ args }, compiler) => {
      const [name, value] = [compiler.items(args[0]), args[1] && compiler.items(args[1])];
      return (input, scope) => {
        scope.define(onlyText(name(scope)) ?? '', value ? scope.within(input, scope.index, value) : input);
        return input;
      };
    }),
  ),
};

/** An empty key comes first. */
function compareKeys(a: Item | undefined, b: Item | undefined): number {
  if (a === undefined || b === undefined) return Number(a !== undefined) - Number(b !== undefined);
  return compareItems(a, b) ?? 0;
}

// Invariants such as ref-1 and dom-3 read the whole resource for each of its parts. Hoisting caches such a part, so the time stays linear.
import { FhirNode } from '../model/fhir-node';
import { NodeStore } from '../model/node-store';
import { remember } from '../util/memo';
import { partsOf, type Expression } from './ast';
import { FUNCTIONS } from './functions';
import type { Items } from './items';
import type { Evaluator, Scope } from './scope';

const ANCHORS = new Set(['resource', 'rootResource', 'context']);

/** The variables that alone decide an expression's value; undefined if anything else has a say. */
export function anchorsOf(expression: Expression): string[] | undefined {
  const anchors = new Set<string>();
  const isFixed = (part: Expression, hasOwnFocus: boolean): boolean => {
    switch (part.kind) {
      case 'variable':
        anchors.add(part.name);
        return ANCHORS.has(part.name);
      case 'special':
        return hasOwnFocus && part.name === '$this';
      case 'member':
        return part.input ? isFixed(part.input, hasOwnFocus) : hasOwnFocus;
      case 'call': {
        const definition = FUNCTIONS.get(part.name);
        if (!definition || definition.isVolatile || !(part.input ? isFixed(part.input, hasOwnFocus) : hasOwnFocus))
          return false;
        return (
          definition.takes === 'type' ||
          part.args.every((arg) => isFixed(arg, hasOwnFocus || definition.takes === 'expressions'))
        );
      }
      default:
        return partsOf(part).every((inner) => isFixed(inner, hasOwnFocus));
    }
  };
  return isFixed(expression, false) ? [...anchors] : undefined;
}

/** Keeps the result for as long as the node that decides it lives; failing such a node, for one evaluation. */
export function hoisted(evaluate: Evaluator, anchors: readonly string[]): Evaluator {
  if (anchors.length === 0) {
    let constant: Items | undefined;
    return (scope) => (constant ??= evaluate(scope));
  }
  const byNode = new NodeStore<Items>();
  const byEvaluation = new WeakMap<Scope, Items>();
  const anchor = anchors.length === 1 ? anchors[0] : undefined;
  return (scope) => {
    const items = anchor === undefined ? undefined : scope.variable(anchor);
    const node = items?.length === 1 ? items[0] : undefined;
    if (!(node instanceof FhirNode)) return remember(byEvaluation, scope, evaluate);
    let result = byNode.get(node);
    if (!result) byNode.set(node, (result = evaluate(scope)));
    return result;
  };
}

import { FhirNode } from '../model/fhir-node';
import { remember } from '../util/memo';
import { partsOf, type Expression } from './ast';
import { ClosureCompiler } from './closures';
import { FhirPathError } from './error';
import { FUNCTIONS } from './functions';
import type { Items } from './items';
import { Scope, type Environment } from './scope';

/** The nodes that an expression's outermost paths select, for explaining its result. */
export function valuesLookedAt(
  expression: Expression | { readonly ast: Expression },
  focus: FhirNode,
  environment: Environment,
): FhirNode[] {
  const nodesOf = (part: Expression): FhirNode[] => {
    const isPath = part.kind !== 'binary' && part.kind !== 'unary';
    const nodes = isPath ? select(part, focus, environment).filter((item) => item instanceof FhirNode) : [];
    if (nodes.length > 0) return nodes;
    // Where a path gives nothing, the items that a filter refused count, and the steps before them do not.
    if (part.kind === 'member') return [];
    if (part.kind !== 'call') return partsOf(part).flatMap(nodesOf);
    const isOnFocus = FUNCTIONS.get(part.name)?.takes === 'values' || (part.name === 'iif' && !part.input);
    return [...(part.input ? [part.input] : []), ...(isOnFocus ? part.args : [])].flatMap(nodesOf);
  };
  const found = new Set(nodesOf('ast' in expression ? expression.ast : expression));
  if (found.size === 0 && focus.value !== undefined) return [focus];
  return [...found].filter(
    (node) => node.value !== undefined || (node !== focus && node !== focus.resource && node.parent),
  );
}

const evaluators = new WeakMap<Expression, (scope: Scope) => Items>();

function select(path: Expression, focus: FhirNode, environment: Environment): Items {
  try {
    return remember(evaluators, path, () => new ClosureCompiler().items(path))(new Scope([focus], environment));
  } catch (error) {
    // The evaluation itself may have skipped this part.
    if (error instanceof FhirPathError) return [];
    throw error;
  }
}

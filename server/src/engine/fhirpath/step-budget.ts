import type { FhirNode } from '../model/fhir-node';
import { NodeStore } from '../model/node-store';
import { remember } from '../util/memo';
import type { CompiledExpression } from './compile';
import { FhirPathError } from './error';
import { refuseIfHuge } from './guard';
import type { Items } from './items';
import type { Environment } from './scope';

/** For one expression over one document: about a second's work, and more for a longer text. */
const STEPS = { any: 20_000_000, forACharacter: 10 };
const CHARACTERS_IN_A_STEP = 16;
const TOO_LONG = 'It takes too many steps';

type Guard = (items: Items) => void;

const guards = new NodeStore<Map<object, Guard>>();
/** The shortest document on which each expression ran out of steps. On any over half that size it fails at once. */
const shortestRunaway = new WeakMap<object, number>();

/** Evaluates a guide's expression, which may run away. All its evaluations in a document share one budget of steps. */
export function evaluateWithBudget(expression: CompiledExpression, focus: FhirNode, environment: Environment): Items {
  return expression.evaluate(focus, withStepBudget(expression, focus, environment));
}

/** The environment, with the budget of steps that `owner` has in the document of `focus`. */
export function withStepBudget(owner: object, focus: FhirNode, environment: Environment): Environment {
  const { root } = focus;
  const ofDocument = remember(guards, root, () => new Map<object, Guard>());
  const guard = remember(ofDocument, owner, () => newGuard(owner, root));
  const { host, variables, functions, emptyJoin } = environment;
  return { host, variables, functions, guard, emptyJoin };
}

function newGuard(owner: object, { json }: FhirNode): Guard {
  const size = json ? json.end - json.start : 0;
  const isHopeless = size * 2 > (shortestRunaway.get(owner) ?? Infinity);
  let left = isHopeless ? 0 : STEPS.any + STEPS.forACharacter * size;
  return (items) => {
    const first = items[0];
    left -= 1 + items.length + (typeof first === 'string' ? first.length / CHARACTERS_IN_A_STEP : 0);
    if (left >= 0) return refuseIfHuge(items);
    if (!isHopeless) shortestRunaway.set(owner, size);
    throw new FhirPathError(TOO_LONG);
  };
}

import { FhirNode } from '../model/fhir-node';
import type { Expression } from './ast';
import { ClosureCompiler } from './closures';
import { FhirPathError } from './error';
import type { Items } from './items';
import { parseFhirPath } from './parse';
import { Scope, type Environment } from './scope';

export { stringLiterals } from './ast';
export { FhirPathError } from './error';
export { holds, type Item, type Items } from './items';
export { valuesLookedAt } from './looked-at';
export type { Environment, ExtraFunction } from './scope';

export interface CompiledExpression {
  readonly ast: Expression;
  /** Throws `FhirPathError`. The result may be shared, and must not be changed. */
  evaluate(focus: FhirNode | Items, environment: Environment): Items;
}

const MOST_REMEMBERED = 5000;
const compiled = new Map<string, CompiledExpression | FhirPathError>();

/** Throws `FhirPathError` for text that is not FHIRPath. */
export function compileFhirPath(text: string): CompiledExpression {
  let result = compiled.get(text);
  if (!result) {
    if (compiled.size >= MOST_REMEMBERED) compiled.clear();
    compiled.set(text, (result = attempt(text)));
  }
  if (result instanceof FhirPathError) throw result;
  return result;
}

function attempt(text: string): CompiledExpression | FhirPathError {
  try {
    const ast = parseFhirPath(text);
    const run = new ClosureCompiler().items(ast);
    return {
      ast,
      evaluate: (focus, environment) => run(new Scope(focus instanceof FhirNode ? [focus] : focus, environment)),
    };
  } catch (error) {
    if (error instanceof FhirPathError) return error;
    throw error;
  }
}

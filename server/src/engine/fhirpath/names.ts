import type { Definitions } from '../definitions/definitions';
import { nearestWords } from '../util/text';
import { partsOf, stringLiterals, typeNameOf, type Expression } from './ast';
import { FhirPathError } from './error';
import { FUNCTIONS } from './functions';
import { constantNamed } from './scope';
import { isTypeName, unknownType } from './type-names';

export const CONTEXT_VARIABLES: readonly string[] = ['context', 'resource', 'rootResource'];

/** Throws for a variable or function that is not there, even on a branch that no data would reach. */
export function checkNames(
  ast: Expression,
  variables: readonly string[] = [],
  functions: readonly string[] = [],
): void {
  const parts = allPartsOf(ast);
  const defined = parts.flatMap((part) =>
    part.kind === 'call' && part.name === 'defineVariable' && part.args[0] ? stringLiterals(part.args[0]) : [],
  );
  const known = [...variables, ...CONTEXT_VARIABLES, ...defined];
  for (const part of parts) {
    if (part.kind === 'call' && !FUNCTIONS.has(part.name) && !functions.includes(part.name)) {
      throw unknownFunction(part.name, functions, part.offset);
    }
    if (part.kind === 'variable' && !known.includes(part.name) && !constantNamed(part.name)) {
      const [meant] = nearestWords(part.name, known);
      const hint = meant ? `; the nearest is %${meant}` : '';
      throw new FhirPathError(`The variable %${part.name} is not defined${hint}`, part.offset);
    }
  }
}

/** The same for the types that `ofType()`, `as` and `is` name. */
export function checkTypeNames(ast: Expression, definitions: Definitions): void {
  for (const part of allPartsOf(ast)) {
    const argument = part.kind === 'call' && FUNCTIONS.get(part.name)?.takes === 'type' ? part.args[0] : undefined;
    const typeName = part.kind === 'type' ? part.typeName : typeNameOf(argument);
    if (typeName === undefined || isTypeName(typeName, definitions)) continue;
    // `Patient.is(System.Patient)` is how one asks which namespace a type is in.
    const isTest = part.kind === 'type' ? part.operator === 'is' : part.kind === 'call' && part.name === 'is';
    if (isTest && typeName.startsWith('System.')) continue;
    throw unknownType(typeName, definitions, (argument ?? part).offset);
  }
}

export function usesVariable(ast: Expression, name: string): boolean {
  return allPartsOf(ast).some((part) => part.kind === 'variable' && part.name === name);
}

export function unknownFunction(name: string, extras: readonly string[], offset?: number): FhirPathError {
  const [meant] = nearestWords(name, [...FUNCTIONS.keys(), ...extras]);
  return new FhirPathError(`The function ${name}() is not known${meant ? `; the nearest is ${meant}()` : ''}`, offset);
}

function allPartsOf(ast: Expression): Expression[] {
  const parts = [ast];
  // The loop also reaches what it appends.
  for (const part of parts) parts.push(...partsOf(part));
  return parts;
}

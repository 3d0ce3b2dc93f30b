import { COLLECTION_FUNCTIONS } from './collections';
import { CONVERSION_FUNCTIONS } from './conversions';
import type { FunctionDefinition } from './definition';
import { FHIR_FUNCTIONS } from './fhir';
import { ITERATION_FUNCTIONS } from './iteration';
import { LIBRARY_FUNCTIONS } from './library';
import { MATH_FUNCTIONS } from './math';
import { STRING_FUNCTIONS } from './strings';

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  [
    COLLECTION_FUNCTIONS,
    ITERATION_FUNCTIONS,
    CONVERSION_FUNCTIONS,
    STRING_FUNCTIONS,
    MATH_FUNCTIONS,
    FHIR_FUNCTIONS,
    LIBRARY_FUNCTIONS,
  ].flatMap((table) => Object.entries(table)),
);

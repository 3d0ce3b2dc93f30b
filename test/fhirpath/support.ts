import { compileFhirPath, type Environment } from '../../server/src/engine/fhirpath/compile';
import type { FhirPathHost } from '../../server/src/engine/fhirpath/host';
import { textOf } from '../../server/src/engine/fhirpath/items';
import type { FhirNode } from '../../server/src/engine/model/fhir-node';

export const host: FhirPathHost = {
  resolve: () => undefined,
  memberOf: () => undefined,
  conformsTo: () => undefined,
  subsumes: () => undefined,
  htmlChecks: () => true,
};

/** The result as one line of text. */
export const run = (expression: string, focus: FhirNode, environment: Partial<Environment> = {}) =>
  compileFhirPath(expression)
    .evaluate(focus, { host, ...environment })
    .map(textOf)
    .join(', ');

import { resolve } from 'node:path';
import { Definitions } from '../../server/src/engine/definitions/definitions';
import { packageOf, type FhirVersion } from '../../server/src/engine/definitions/package';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { readResource } from '../../server/src/engine/model/read-resource';
import { BundledPackages } from '../../server/src/host/packages/bundled';

export const ROOT = resolve(import.meta.dirname, '../..');

export const bundled = new BundledPackages(resolve(ROOT, 'dist/definitions'));

/** The options for a `Definitions` or `Service` over the core and some resources of a test's own. */
export function optionsWith(resources: any[] = [], fhirVersion: FhirVersion = '4.0.1') {
  return {
    fhirVersion,
    packages: [packageOf({ id: 'test' }, resources), ...bundled.core(fhirVersion)],
    otherVersion: (version: FhirVersion) => new Definitions({ fhirVersion: version, packages: bundled.core(version) }),
  };
}

export const definitionsWith = (resources: any[] = [], fhirVersion: FhirVersion = '4.0.1') =>
  new Definitions(optionsWith(resources, fhirVersion));

export const textOf = (resource: unknown) =>
  typeof resource === 'string' ? resource : JSON.stringify(resource, null, 2);

export const nodeOf = (resource: unknown, definitions: Definitions) =>
  readResource(parseJson(textOf(resource)).root!, definitions).root!;

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DefinitionPackage } from '../../server/src/engine/definitions/package';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Service } from '../../server/src/engine/service';
import { bundled, ROOT, textOf } from '../support/engine';

export const starters = bundled.starters('4.0.1');
export const resources: any[] = starters.flatMap((source) => source.entries().map((entry) => source.read(entry)));
export const structures = resources.filter(({ resourceType }) => resourceType === 'StructureDefinition');

export const serviceWith = (...packages: DefinitionPackage[]) =>
  new Service({
    fhirVersion: '4.0.1',
    packages: [...starters, ...packages, ...bundled.guides('4.0.1'), ...bundled.core('4.0.1')],
  });

export const service = serviceWith();
export const problemsOf = (resource: unknown, within = service) => within.analyze(parseJson(textOf(resource))).problems;
export const errorsOf = (resource: unknown, within = service) =>
  problemsOf(resource, within)
    .filter(({ severity }) => severity === 'error')
    .map(({ code, path, detail }) => `${detail.invariant?.key ?? code} ${path}`);

const EXAMPLES = join(ROOT, 'examples/sound/starters');
export const exampleNames = readdirSync(EXAMPLES).map((name) => name.replace('.json', ''));
export const example = (name: string) => JSON.parse(readFileSync(join(EXAMPLES, `${name}.json`), 'utf8'));

export function changed(name: string, change: (resource: any) => unknown) {
  const resource = example(name);
  change(resource);
  return resource;
}

export const canonicalOf = ({ url, version }: any): string => (version ? `${url}|${version}` : url);

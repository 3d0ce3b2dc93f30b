import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FHIR_VERSIONS, type DefinitionPackage } from '../../server/src/engine/definitions/package';
import { parseFhirPath } from '../../server/src/engine/fhirpath/parse';
import { filesOfTarball } from '../../server/src/host/packages/tarball';
import { bundled, definitionsWith, nodeOf } from '../support/engine';
import { ALL_GUIDES, GUIDES_FOLDER, lacksGuides } from '../support/published-data';
import { compareWithLibrary, invariantsByPath, libraryOutline, outline } from './oracle';

const SLOW = { timeout: 120_000 };
const resourcesOf = (source: DefinitionPackage, resourceType: string) =>
  source
    .entries()
    .filter((entry) => entry.resourceType === resourceType)
    .map((entry) => source.read(entry));
const sample = <Item>(items: Item[], size: number) =>
  fc.sample(
    fc.shuffledSubarray(items, { minLength: Math.min(size, items.length), maxLength: Math.min(size, items.length) }),
    { seed: 1, numRuns: 1 },
  )[0]!;

function expectSameTrees(expressions: Iterable<string>) {
  const attempt = (read: () => string) => {
    try {
      return read();
    } catch {
      return 'refused';
    }
  };
  for (const text of expressions)
    expect(
      attempt(() => outline(parseFhirPath(text))),
      text,
    ).toBe(attempt(() => libraryOutline(text)));
}

function expectSameResults(
  resources: unknown[],
  invariants: Map<string, Set<string>>,
  version: (typeof FHIR_VERSIONS)[number],
) {
  const definitions = definitionsWith([], version);
  const results = resources.map((resource) => compareWithLibrary(nodeOf(resource, definitions), invariants, version));
  expect(results.flatMap(({ differences }) => differences)).toEqual([]);
  expect(results.reduce((sum, { compared }) => sum + compared, 0)).toBeGreaterThan(200);
}

const expressionsOf = (invariants: Map<string, Set<string>>) =>
  new Set([...invariants.values()].flatMap((set) => [...set]));

test('operators bind as they do in the fhirpath package', () => {
  const operators = '* div + & | < = ~ in contains and or xor implies'.split(' ');
  expectSameTrees(operators.flatMap((first) => operators.map((second) => `a ${first} -b.c[0] ${second} d`)));
  expectSameTrees(operators.map((operator) => `a ${operator} b is FHIR.C`));
});

test.each(FHIR_VERSIONS)('the invariants bundled for %s agree with the fhirpath package', SLOW, (version) => {
  const packages = [...bundled.core(version), ...bundled.guides(version)];
  const structures = packages.flatMap((source) => resourcesOf(source, 'StructureDefinition'));
  const invariants = invariantsByPath(structures);
  expect(expressionsOf(invariants).size).toBeGreaterThan(150);
  expectSameTrees(expressionsOf(invariants));
  const small = [...structures, ...resourcesOf(packages[0]!, 'ValueSet')].filter(
    (resource) => JSON.stringify(resource).length < 8000,
  );
  expectSameResults(sample(small, 12), invariants, version);
});

describe.skipIf(lacksGuides(ALL_GUIDES))('published guides', () => {
  test('have invariants that agree with the fhirpath package on their examples', SLOW, async () => {
    const folder = GUIDES_FOLDER;
    const tarballs = readdirSync(folder).filter((name) => name.endsWith('.tgz'));
    const [structures, examples]: [unknown[], string[]] = [[], []];
    for (const name of tarballs) {
      const wants = (path: string) => /^package\/(StructureDefinition-|example\/\w).*json$/.test(path);
      for await (const { path, bytes } of filesOfTarball(readFileSync(resolve(folder, name)), wants)) {
        const text = bytes.toString();
        if (path.startsWith('package/StructureDefinition-')) structures.push(JSON.parse(text));
        else if (text.length < 20_000) examples.push(text);
      }
    }
    const invariants = invariantsByPath(structures);
    expectSameTrees(expressionsOf(invariants));
    expectSameResults(sample(examples, 40), invariants, '4.0.1');
  });
});

import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { compareElement, type Comparison } from '../../scripts/compare-snapshots';
import { packageOf } from '../../server/src/engine/definitions/package';
import { filesOfTarball } from '../../server/src/host/packages/tarball';
import { lacksGuides, tarballOf } from '../support/published-data';
import { canonicalOf, errorsOf, resources as all, service, serviceWith } from './starters';

const GUIDES = [
  'tw.iii.ltc-1.0.0',
  'tw.gov.mohw.twcore-1.0.0',
  'onconova.fhir-0.2.0',
  'hl7.fhir.us.core-6.1.0',
  'hl7.fhir.uv.ips-1.1.0',
];
/** As profiles/README.md lists them. */
const NEWEST = {
  guides: GUIDES,
  resources: all.filter(({ version, url }) => !version && !/^https:\/\/nhicore/.test(url)),
  unpublished: ['DiagnosticReportImageTWPAS', 'VGHConditionProfile'],
  omitted: ['o-con-1', 'o-con-2'],
};
const EARLIER = {
  guides: ['earlier-build/onconova.fhir-0.2.0'],
  resources: all.filter(({ version }) => version === '0.2.0-2025'),
  unpublished: [],
  omitted: [],
};

const RULE_KEYS = /^(slic|min|max|type|fixed|pattern|constraint|mustSupport|binding)/;

/** Without its snapshot, and without the elements that only reword their base. */
function rulesOf(structure: any) {
  const element = structure.differential.element.filter((one: any) =>
    Object.keys(one).some((key) => RULE_KEYS.test(key)),
  );
  return { ...structure, snapshot: undefined, differential: { element } };
}

describe.skipIf(lacksGuides(GUIDES))('the starters, beside the published guides', () => compare(NEWEST));
describe.skipIf(lacksGuides(EARLIER.guides))("Onconova's earlier edition, beside its build", () => compare(EARLIER));

function compare({ guides, resources, unpublished, omitted }: typeof NEWEST) {
  const published = new Map<string, any>();
  const examples: any[] = [];
  const ofType = (type: string) => resources.filter(({ resourceType }) => resourceType === type);

  const structures = ofType('StructureDefinition');

  beforeAll(async () => {
    const wants = (path: string) =>
      /^package\/(example\/[^.]|StructureDefinition|ValueSet|CodeSystem).*\.json$/.test(path);
    for (const guide of guides) {
      for await (const { path, bytes } of filesOfTarball(readFileSync(tarballOf(guide)), wants)) {
        const resource = JSON.parse(new TextDecoder().decode(bytes));
        if (path.includes('/example/')) examples.push(resource);
        else published.set(resource.url, resource);
      }
    }
  }, 60_000);

  it('state the same rules', () => {
    // Both sides are generated, so that only what the authors wrote can differ.
    const differentials = structures.flatMap(({ url }) => (published.has(url) ? rulesOf(published.get(url)) : []));
    const theirs = serviceWith(packageOf({ id: 'published', origin: 'package' }, differentials)).definitions;
    const comparison: Comparison = { profiles: 0, rules: 0, differences: [], faults: [] };
    for (const { url } of differentials) {
      expect(theirs.profile(url)?.source.id).toBe('published');
      const own = service.definitions.profile(canonicalOf(structures.find((one) => one.url === url)));
      compareElement(theirs.profile(url)?.root, own?.root, comparison);
    }
    const isListed = ({ rule, published: keys = '[]', generated }: any) =>
      rule === 'invariants' &&
      JSON.stringify(JSON.parse(keys).filter((key: string) => !omitted.includes(key))) === generated;
    expect(structures.filter(({ url }) => !published.has(url)).map(({ name }) => name)).toEqual(unpublished);
    expect(comparison.rules).toBeGreaterThan(guides === GUIDES ? 1000 : 200);
    // The earlier build names the version of all that it refers to.
    const bare = (text = '') => text.replace(/\|[\d.-]+/g, '');
    const unlisted = comparison.differences.filter(
      (one) => !isListed(one) && bare(one.published) !== bare(one.generated),
    );
    expect(unlisted.map((difference) => Object.values(difference).join(' '))).toEqual([]);
  });

  it('have the same parents, contexts and invariants', () => {
    const factsOf = ({ name, baseDefinition, context = [], differential }: any) => ({
      name,
      baseDefinition: baseDefinition.split('|')[0],
      contexts: new Set(context.map(({ expression }: any) => expression.replace(/^.*#|\.extension$/g, ''))),
      invariants: differential.element
        .flatMap(({ constraint = [] }: any) => constraint)
        .filter(({ key }: any) => !omitted.includes(key))
        .map(({ key, severity, expression }: any) => [key, severity, expression]),
    });
    for (const own of structures.filter(({ url }) => published.has(url))) {
      const theirs = factsOf(published.get(own.url));
      // One profile repeats the invariants that it inherits.
      if (own.name === 'OnconovaMolecularTumorBoardReview') theirs.invariants = [];
      expect(factsOf(own)).toEqual(theirs);
    }
  });

  it('have the same codes', () => {
    const codesOf = ({ concept = [] }: any) => concept.map(({ code, display }: any) => [code, display]);
    for (const own of ofType('CodeSystem')) {
      expect(codesOf(own)).toEqual(own.content === 'complete' ? codesOf(published.get(own.url)) : []);
    }
    const partsOf = ({ compose }: any) => [
      compose.exclude,
      compose.include.map(({ system, filter, valueSet, concept }: any) => [
        system,
        filter,
        valueSet,
        concept?.map(({ code }: any) => code),
      ]),
    ];
    for (const own of ofType('ValueSet')) expect(partsOf(own), own.url).toEqual(partsOf(published.get(own.url)));
  });

  if (guides !== GUIDES) return;
  it.each([
    ['Long-Term Care', 'http://ltc-ig.fhir.tw/'],
    ['TW Core', 'https://twcore.mohw.gov.tw/'],
  ])("give no error on the %s guide's examples", (_, canonical) => {
    const isStarter = (url: string) => url.startsWith(canonical) && structures.some((own) => own.url === url);
    const chosen = examples.filter(({ meta }) => meta?.profile?.some(isStarter));
    expect(chosen.length).toBeGreaterThan(3);
    expect(chosen.flatMap((one) => errorsOf(one).map((error) => `${one.id}: ${error}`))).toEqual([]);
  });
}

import { relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { missingPackages } from '../../server/src/host/missing-packages';
import { urlOf } from '../packages/support';
import { textOf } from '../support/engine';
import { open, patient, profile } from './support';

const SUSHI = 'id: ward.guide\ncanonical: http://ward.test/fhir\nfhirVersion: 4.0.1\n';
const GUIDE = { 'g/sushi-config.yaml': SUSHI };
const PLAIN = { 'g/flint.json': { fhirVersion: 'R4' } };
const SOUND = { resourceType: 'Patient' };
const gendered = profile('gendered', { gender: { min: 1 } });
const guide = (definition: object) => ({
  resourceType: 'ImplementationGuide',
  url: 'http://ward.test/fhir/ImplementationGuide/ward',
  name: 'Ward',
  status: 'draft',
  packageId: 'ward.guide',
  fhirVersion: ['4.0.1'],
  definition,
});

async function filesOf(files: Record<string, unknown>) {
  const { workspace, home } = open(files);
  return (await workspace.filesToCheck('g')).map((file) => relative(home, file).replaceAll('\\', '/'));
}

async function analysisOf(files: Record<string, unknown>, resource: object) {
  const { service, settings } = await open(files).context('g/a.json', resource);
  return service.analyze(parseJson(textOf(resource)), settings);
}

describe('folders', () => {
  test('pages, downloads, the template and a built site are passed over, unless path-resource names them', async () => {
    const parameters = 'parameters:\n  path-binary: input/files\n  path-resource:\n    - input/data/cases/*\n';
    const passed = ['input/images/x', 'input/pagecontent', 'input/files', 'input/data', 'look', 'docs/1.0'];
    const kept = ['input/data/cases/x', 'input/examples', 'tests'];
    expect(
      await filesOf({
        'g/sushi-config.yaml': SUSHI + parameters,
        'g/ig.ini': '[IG]\nig = fsh-generated/resources/ig.json\ntemplate = #look\n',
        'g/docs/package.manifest.json': {},
        ...Object.fromEntries([...passed, ...kept].map((folder) => [`g/${folder}/a.json`, SOUND])),
      }),
    ).toEqual(kept.map((folder) => `g/${folder}/a.json`));
  });

  test("an ImplementationGuide's parameters count too, and a plain project passes over nothing", async () => {
    const files = { 'g/input/images/a.json': SOUND, 'g/site/a.json': SOUND };
    const ig = guide({ parameter: [{ code: 'path-pages', value: '.\\site\\' }] });
    expect(await filesOf({ ...files, 'g/ig.ini': 'ig=ig.json', 'g/ig.json': ig })).toEqual(['g/ig.json']);
    expect(await filesOf({ ...files, ...PLAIN })).toEqual(Object.keys(files));
  });

  test('a definition in a resource folder wins over a stray copy, and one outside the project is loaded', async () => {
    const { errors } = open({
      'g/sushi-config.yaml': `${SUSHI}parameters:\n  path-resource: [own, ../common/*, ../absent]\n`,
      'g/archive/a.json': profile('gendered', {}),
      'g/own/a.json': gendered,
      'common/deep/b.json': profile('named', { name: { min: 1 } }),
    });
    expect(await errors('g/a.json', patient(urlOf('gendered')))).toEqual(['missing-element']);
    expect(await errors('g/a.json', patient(urlOf('named')))).toEqual(['missing-element']);
  });
});

describe("what the IG Publisher takes is no fault in a guide's source, and is one elsewhere", () => {
  const shareable = { profile: ['http://hl7.org/fhir/StructureDefinition/shareablevalueset'] };
  const valueSet = {
    resourceType: 'ValueSet',
    meta: shareable,
    url: 'http://ward.test/vs',
    name: 'Vs',
    status: 'draft',
  };
  test.each([
    ['a parameter, and no list of resources', guide({ parameter: [{ code: 'shownav', value: 'true' }] })],
    ['an R5 type', { resourceType: 'ActorDefinition', status: 'active', type: 'system' }],
    ['no version', { ...valueSet, experimental: true, description: 'Codes' }],
    ['a loaded file', { resourceType: 'Binary', contentType: 'text/plain', data: 'ig-loader-note.txt' }],
    [
      'loaded CQL',
      { resourceType: 'Library', status: 'draft', type: { text: 'x' }, content: [{ id: 'ig-loader-A.cql' }] },
    ],
  ])('%s', async (_, resource) => {
    expect(await open(GUIDE).errors('g/a.json', resource)).toEqual([]);
    expect(await open(PLAIN).errors('g/a.json', resource)).not.toEqual([]);
  });

  test('their real faults stay', async () => {
    const { errors } = open(GUIDE);
    expect(await errors('g/a.json', { resourceType: 'Requirements' })).toEqual(['missing-element']);
    expect(await errors('g/a.json', { ...valueSet, experimental: true })).toEqual(['missing-element']);
  });

  test("an example's listed profile applies only if it is for that type", async () => {
    const listed = (reference: string) => ({ reference: { reference }, exampleCanonical: urlOf('gendered') });
    const ig = guide({ resource: [listed('Bundle/a'), listed('Patient/a')] });
    const { errors } = open({ 'g/ig.ini': 'ig=ig.json', 'g/ig.json': ig, 'g/p.json': gendered });
    expect(await errors('g/a.json', { resourceType: 'Bundle', id: 'a', type: 'collection' })).toEqual([]);
    expect(await errors('g/a.json', { ...SOUND, id: 'a' })).toEqual(['missing-element']);
  });
});

describe('packages', () => {
  const manifest = (name: string, version: string, dependencies = {}) => ({
    name,
    version,
    fhirVersions: ['4.0.1'],
    dependencies,
  });
  const base = (folder: string, version = '1.0.0') => ({
    [`${folder}/package.json`]: manifest('ward.base', version, { 'other.guide': '2.0.0' }),
    [`${folder}/profiles/p.json`]: gendered,
  });
  const derived = { 'all/x/derived/package.json': manifest('ward.derived', '1.0.0', { 'ward.base': '1.0.0' }) };
  const FILE = 'all/x/derived/a.json';

  test('a dependency is found beside the project, follows edits, and needs no install', async () => {
    const { errors, change, workspace } = open({ ...derived, ...base('all/x/base') });
    expect(await errors(FILE, patient(urlOf('gendered')))).toEqual(['missing-element']);
    expect(change('all/x/base/profiles/p.json', profile('gendered', {}))).toBe(true);
    expect(await errors(FILE, patient(urlOf('gendered')))).toEqual([]);
    expect(await workspace.declaredPackages('all/x/derived')).toMatchObject([{ id: 'other.guide' }]);
  });

  test('another version stands in with a warning, and from afar only within one repository', async () => {
    const far = { ...derived, ...base('all/y/base', '1.1.0') };
    expect(await open(far).knows(FILE, 'gendered')).toBe(false);
    expect(await open({ ...derived, ...base('all/y/base') }).knows(FILE, 'gendered')).toBe(true);
    const { warnings } = await open({ ...far, 'all/.git/HEAD': 'x' }).context(FILE);
    expect(warnings).toEqual([expect.stringContaining('ward.base#1.1.0 stands in')]);
  });

  test('an untrusted project does not look outside the open folders', async () => {
    const { knows } = open({ ...derived, ...base('all/x/base') }, { confinedTo: [] });
    expect(await knows(FILE, 'gendered')).toBe(false);
  });

  test('a source folder gives the XML in its folders, or says that it gives nothing', async () => {
    const files = {
      'full/package.json': manifest('ward.full', '1.0.0'),
      'full/sets/a.xml': `<ValueSet xmlns="http://hl7.org/fhir"><url value="${urlOf('set')}"/></ValueSet>`,
      'bare/package.json': manifest('ward.bare', '1.0.0'),
    };
    const { knows, context } = open(files, { sources: ['full', 'bare'] });
    expect(await knows('a.json', 'set')).toBe(true);
    expect((await context('a.json')).warnings).toEqual([expect.stringMatching(/ward.bare.*defines nothing/)]);
  });

  test("SUSHI's virtual package is never missed", async () => {
    const files = { 'g/sushi-config.yaml': `${SUSHI}dependencies:\n  hl7.fhir.extensions.r5: 4.0.1\n` };
    expect((await open(files).context('g/a.json')).warnings).toEqual([]);
  });

  test.each([
    ['http://ward.test/fhir/StructureDefinition/gone', false],
    ['http://ward.test/fhir/other/StructureDefinition/gone', true],
  ])('an install is advised for %s: %s', async (url, isAdvised) => {
    const analysis = await analysisOf(GUIDE, patient(url));
    expect(analysis.problems[0].message.includes('Install')).toBe(isAdvised);
    expect(missingPackages(analysis, url).length > 0).toBe(isAdvised);
  });
});

test.each([
  ['http://terminology.hl7.org.nz/CodeSystem/v2-0203', false],
  ['http://terminology.hl7.it/CodeSystem/v2-0203', false],
  ['http://terminology.hl7.or/CodeSystem/v2-0203', true],
])('%s is taken for a slip: %s', async (system, isSlip) => {
  const identifier = [{ type: { coding: [{ system, code: 'NHIX' }] } }];
  const { problems } = await analysisOf(PLAIN, { ...SOUND, identifier });
  expect(problems.some(({ message }) => message.includes('Did you mean'))).toBe(isSlip);
});

test("a logical model's types may be URLs", async () => {
  const url = 'http://ward.test/fhir/StructureDefinition/Form';
  const element = [
    { id: 'Form', path: 'Form' },
    { id: 'Form.part', path: 'Form.part', min: 0, max: '1', type: [{ code: url }] },
  ];
  const { problems } = await analysisOf(PLAIN, {
    resourceType: 'StructureDefinition',
    ...{
      url,
      name: 'Form',
      status: 'draft',
      kind: 'logical',
      abstract: false,
      type: url,
      derivation: 'specialization',
    },
    baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Element',
    differential: { element },
  });
  expect(problems.filter(({ code }) => code === 'extensible-binding')).toEqual([]);
});

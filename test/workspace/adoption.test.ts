import { describe, expect, test } from 'vitest';
import { fixesFor } from '../../server/src/engine/features/fixes';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { fixDocument, formatDocument } from '../../server/src/host/rewrite';
import { textOf } from '../support/engine';
import { open } from './support';

function project(files: Record<string, unknown>) {
  const opened = open(files);
  const analyze = async (resource: object, file = 'a.json') => {
    const { service, settings } = await opened.context(file, resource);
    return service.analyze(parseJson(textOf(resource)), settings);
  };
  const problems = async (resource: object, file?: string) =>
    (await analyze(resource, file)).problems.map(({ severity, code }) => `${severity} ${code}`);
  return { ...opened, analyze, problems };
}

describe('dangling-reference', () => {
  const about = (reference: string) => ({ resourceType: 'Condition', id: 'c', subject: { reference } });
  const bundle = (...resources: object[]) => ({
    resourceType: 'Bundle',
    type: 'batch',
    entry: resources.map((resource) => ({ resource, request: { method: 'POST', url: 'x' } })),
  });
  const GUIDE = { 'sushi-config.yaml': 'id: ward.guide', 'p.json': { resourceType: 'Patient', id: 'maria' } };
  const WARNED = ['warning dangling-reference'];

  test.each([
    ['Patient/mria', 'Patient/maria'],
    ['Patient/Maria', 'Patient/maria'],
    ['Patient/mria/_history/2', 'Patient/maria/_history/2'],
  ])('%s gets the nearest id, in a fix that the user must choose', async (written, meant) => {
    const analysis = await project(GUIDE).analyze(about(written));
    expect(analysis.problems).toMatchObject([{ severity: 'warning', message: expect.stringContaining(`"${meant}"?`) }]);
    expect(fixesFor(analysis, analysis.problems[0])).toMatchObject([
      { title: expect.stringContaining(meant), grade: 'possible' },
    ]);
  });

  test("it spares a reference to the guide's own resource, which the build writes", async () => {
    const basic = {
      resourceType: 'Basic',
      code: { text: 'a' },
      subject: { reference: 'ImplementationGuide/ward.guide' },
    };
    expect(await project(GUIDE).problems(basic)).toEqual([]);
  });

  test('it is off outside a guide, unless it is turned on', async () => {
    expect(await project({ 'flint.json': {} }).problems(about('Patient/x'))).toEqual([]);
    const rules = { 'dangling-reference': 'error' };
    expect(await project({ 'flint.json': { rules } }).problems(about('Patient/x'))).toEqual([
      'error dangling-reference',
    ]);
  });

  test.each([
    [{}, ['warning reference-target']],
    [{ 'reference-target': 'off' }, WARNED],
    [{ 'dangling-reference': 'error' }, ['warning reference-target', 'error dangling-reference']],
  ])('a wrong type gets one warning, with the rules %j', async (rules, expected) => {
    expect(await project({ ...GUIDE, 'flint.json': { rules } }).problems(about('Practitioner/1'))).toEqual(expected);
  });

  test('whatever answers a reference keeps it quiet', async () => {
    const { problems } = project({
      ...GUIDE,
      'one/t.json': { resourceType: 'Patient', id: 'twin' },
      'two/t.json': { resourceType: 'Patient', id: 'twin' },
      'broken.json': '{"resourceType":"Patient","id":"broken",,}',
      'b.json': bundle({ resourceType: 'Patient', id: 'held' }),
      'b.xml':
        '<Bundle xmlns="http://hl7.org/fhir"><entry><resource><Patient><id value="xml"/></Patient></resource></entry></Bundle>',
      'input/fsh/a.fsh': 'Instance: written\nInstanceOf: Patient\n',
    });
    for (const id of ['maria', 'maria/_history/1', 'twin', 'broken', 'held', 'xml', 'written'])
      expect(await problems(about(`Patient/${id}`)), id).toEqual([]);
    for (const other of ['https://ward.test/Patient/x', 'Patient?identifier=x'])
      expect(await problems(about(other))).toEqual([]);
    expect(await problems(bundle(about('Patient/own'), { resourceType: 'Patient', id: 'own' }))).not.toContain(
      WARNED[0],
    );
    expect(await problems(about('Patient/x'), 'a.ndjson')).toEqual([]);
    expect(await problems(bundle(about('Patient/x')))).toContain(WARNED[0]);
    expect(await problems(about('Group/maria'))).toEqual(WARNED);
  });

  test.each([
    ['a file', { resourceType: 'Patient', id: 'new' }],
    ['a Bundle', bundle({ resourceType: 'Patient', id: 'new' })],
  ])('it follows %s that comes and goes', async (_, content) => {
    const { problems, change } = project(GUIDE);
    expect(await problems(about('Patient/new'))).toEqual(WARNED);
    expect(change('n.json', content)).toBe(true);
    expect(await problems(about('Patient/new'))).toEqual([]);
    expect(change('n.json')).toBe(true);
    expect(await problems(about('Patient/new'))).toEqual(WARNED);
  });
});

describe('expectedFailures', () => {
  const SOUND = { resourceType: 'Patient' };
  const BACKWARDS = { ...SOUND, name: [{ period: { start: '2021', end: '2020' } }] };
  const expecting = (expectedFailures: object) => project({ 'flint.json': { expectedFailures } });

  test.each([
    [true, BACKWARDS, ['information invariant']],
    [true, SOUND, ['error expected-failure']],
    ['per-1', { ...BACKWARDS, gender: 'x' }, ['information invariant', 'error required-binding']],
    [['per-1'], { ...SOUND, gender: 'x' }, ['error expected-failure', 'error required-binding']],
    [['per-1', 'pat-1'], BACKWARDS, ['error expected-failure', 'information invariant']],
    [['required-binding'], { ...SOUND, gender: 'x' }, ['information required-binding']],
    [['ref-1'], { ...SOUND, managingOrganization: { reference: '#x' } }, ['information unresolved-reference']],
    [[], BACKWARDS, ['error invariant']],
    [[1], BACKWARDS, ['error invariant']],
  ])('%j: %#', async (value, resource, wanted) => {
    expect(await expecting({ 'a.json': value }).problems(resource)).toEqual(wanted);
  });

  test('a later pattern wins, and one that matches nothing gets a warning', async () => {
    const { problems, context } = expecting({ '*.json': true, 'a.json': false, 'gone/**': true });
    expect(await problems(SOUND)).toEqual([]);
    expect((await context('a.json')).warnings).toEqual([expect.stringContaining('"gone/**" under "expectedFailures"')]);
  });

  test('such an example is neither fixed nor tidied', async () => {
    const resource = { ...SOUND, active: 'true', name: [] };
    const document = parseJson(textOf(resource));
    const context = await expecting({ 'a.json': true }).context('a.json', resource);
    const subject = { document, format: 'json' as const, context, contextFor: async () => context };
    expect((await fixDocument(subject)).text).toBe(document.text);
    expect(formatDocument(subject)).toMatchObject({ text: document.text });
  });
});

test("a schema's location is only a warning in a guide that the IG Publisher does not build", async () => {
  const manifest = { name: 'ward.guide', version: '1.0.0', fhirVersions: ['4.0.1'] };
  const { settings } = await project({ 'package.json': manifest }).context('a.xml', { resourceType: 'Patient' });
  expect([settings.isGuideSource, settings.rules['schema-location']]).toEqual([false, 'warning']);
});

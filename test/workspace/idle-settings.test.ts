import { describe, expect, it } from 'vitest';
import { open, patient, profile } from './support';

const rules = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, 'off' as const]));
const withKeys = (...keys: string[]) =>
  profile('Ours', {
    name: { constraint: keys.map((key) => ({ key, severity: 'error', human: key, expression: 'true' })) },
  });

describe('a rule key', () => {
  it.each([
    ['dom6', 'dom-6'],
    ['DOM-6', 'dom-6'],
    ['dmo-6', 'dom-6'],
    ['bdl_07', 'bdl-7'],
    ['ward-nam-1', 'ward-name-1'],
    ['example-urls', 'example-url'],
  ])('%s is taken for %s', async (key, meant) => {
    const message = `There is no rule "${key}". Did you mean "${meant}"?`;
    const text = JSON.stringify({ overrides: { drafts: { rules: rules(key) } } });
    const { context, workspace } = open({ 'flint.json': text, 'ours.json': withKeys('ward-name-1') });
    expect((await context('a.json')).warnings).toEqual([expect.stringContaining(`flint.json:1: ${message}`)]);
    const start = text.indexOf(`"${key}"`);
    expect(await workspace.checkFlintJson('flint.json', text)).toEqual([
      { start, end: start + key.length + 2, message },
    ]);
  });

  it('is checked as an option too', async () => {
    const { warnings } = await open({}, { rules: rules('dom6', 'obs-6') }).context('a.json');
    expect(warnings).toEqual(['There is no rule "dom6". Did you mean "dom-6"?']);
  });

  it('is no warning where it is real, or may be that of another guide', async () => {
    const own = ['dom6', 'example-urls', 'ward-name'];
    const config = { rules: rules(...own, 'dom-6', 'ele-1', 'ext-1', 'bdl-7', 'pas-1', 'wrong-display') };
    const { context, workspace } = open(
      { 'flint.json': config, 'ours.json': withKeys(...own) },
      { rules: rules(...own) },
    );
    expect((await context('a.json')).warnings).toEqual([]);
    expect(await workspace.checkFlintJson('flint.json', JSON.stringify(config))).toEqual([]);
  });

  it('may belong to a guide that only another file calls for', async () => {
    const ours = withKeys('dom6');
    const files = {
      '.fhir/packages/ward.guide#1.0.0/package/package.json': {
        name: 'ward.guide',
        version: '1.0.0',
        fhirVersions: ['4.0.1'],
        canonical: 'http://flint.test',
      },
      '.fhir/packages/ward.guide#1.0.0/package/StructureDefinition-Ours.json': ours,
      'flint.json': { rules: rules('dom6') },
    };
    expect((await open(files).context('a.json')).warnings).toHaveLength(1);
    expect((await open({ ...files, 'b.json': patient(ours.url) }).context('a.json')).warnings).toEqual([]);
  });
});

describe('a pattern under "profiles"', () => {
  it('is a warning until a file matches it', async () => {
    const text = '{\n"profiles": {"patient/*.json": ["Patient"]}}';
    const { context, workspace, change } = open({ 'flint.json': text, 'patients/a.json': patient() });
    const message = 'The pattern "patient/*.json" under "profiles" matches no file.';
    expect((await context('patients/a.json')).warnings).toEqual([expect.stringContaining(`flint.json:2: ${message}`)]);
    expect(await workspace.checkFlintJson('flint.json', text)).toEqual([{ start: 15, end: 31, message }]);
    expect(change('patient/b.json', patient())).toBe(true);
    expect((await context('patients/a.json')).warnings).toEqual([]);
  });

  it.each(['export/a.ndjson', 'output/a.json', '.drafts/a.json', '病人/a.xml'])('counts %s', async (file) => {
    const { context } = open({ 'flint.json': { profiles: { [file]: ['Patient'] } }, [file]: '{}' });
    expect((await context('a.json')).warnings).toEqual([]);
  });
});

import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SetupError } from '../../server/src/host/workspace/workspace';
import { cached, definition, tarballOf, packageFiles, urlOf } from '../packages/support';
import { textOf } from '../support/engine';
import { open, patient, PATIENT } from './support';

describe('a project', () => {
  it('is the nearest folder with flint.json, and nothing is loaded outside one', async () => {
    const { home, context, knows } = open({
      'p/flint.json': { packages: ['defs\\mine'] },
      'p/defs/mine/a.json': definition('a'),
      'p/inner/flint.json': {},
      'beside.json': definition('beside'),
    });
    const { project, service } = await context('p/x/y/z.json');
    expect(project).toEqual({ root: join(home, 'p'), configFile: join(home, 'p/flint.json') });
    expect((await context('p/other.json')).service).toBe(service);
    expect((await context(undefined, patient(), 'p')).service).toBe(service);
    expect((await context()).project).toBeUndefined();
    expect(await knows('p/z.json', 'a')).toBe(true);
    expect(await knows('p/inner/z.json', 'a')).toBe(false);
    expect(await knows('z.json', 'beside')).toBe(false);
  });

  it('assigns profiles and excludes by pattern', async () => {
    const { context } = open({
      'flint.json': {
        profiles: { './轉介/**/*.json': ['a'], '**/x.json': ['b', 'a'] },
        exclude: ['out/', '*.tmp.json'],
      },
    });
    expect((await context('轉介/deep/x.json')).settings.profiles).toEqual(['a', 'b']);
    expect((await context('y.json')).settings.profiles).toEqual([]);
    const excluded = async (file: string) => (await context(file)).isExcluded;
    const files = ['out/.a/b.json', 'a.tmp.json', 'outer/b.json'];
    expect(await Promise.all(files.map(excluded))).toEqual([true, true, false]);
  });

  it.each(['utf8', 'utf16le'] as const)('is read from %s with a byte order mark and comments', async (encoding) => {
    const text = '\uFEFF{\r\n\t// Ours\r\n\t"fhirVersion": "R5",\r\n}';
    const { service, warnings } = await open({ 'flint.json': Buffer.from(text, encoding) }).context('a.json');
    expect([service.definitions.fhirVersion, warnings]).toEqual(['5.0.0', []]);
  });

  it('warns of its mistakes and keeps the rest', async () => {
    const config = { rule: {}, packages: ['x.y#1.0.0', 'gone.tgz', 'a.json'], exclude: ['!keep'] };
    const { context, knows } = open({ 'flint.json': textOf(config), 'a.json': definition('a') });
    const { warnings, service, isExcluded } = await context('b.json');
    expect(warnings).toEqual([
      expect.stringMatching(/flint\.json:2: There is no setting "rule"/),
      expect.stringMatching(/flint\.json:\d+: The pattern "!keep" is not used/),
      expect.stringMatching(/flint\.json: Cannot load gone\.tgz/),
      expect.stringMatching(/flint\.json: Cannot load x\.y#1\.0\.0/),
    ]);
    expect([service.definitions.missing, isExcluded]).toEqual([[{ id: 'x.y', version: '1.0.0' }], false]);
    expect(await knows('b.json', 'a')).toBe(true);
  });

  it('yields to the options', async () => {
    const { context } = open(
      {
        'flint.json': { fhirVersion: 'R5', packages: ['a.b#1.0.0'], rules: { 'dom-6': 'off', 'dom-3': 'off' } },
        'g.tgz': await tarballOf(packageFiles('a.b#1.0.0')),
      },
      { fhirVersion: '4.0.1', sources: ['g.tgz'], rules: { 'dom-6': 'error' }, profiles: [`${PATIENT}|4.0.1`] },
    );
    const { service, settings, warnings } = await context('a.json');
    expect([service.definitions.fhirVersion, warnings]).toEqual(['4.0.1', []]);
    expect(settings).toMatchObject({ rules: { 'dom-6': 'error', 'dom-3': 'off' }, profiles: [`${PATIENT}|4.0.1`] });
  });
});

it.each([
  [{ sources: ['gone.tgz'] }, /Cannot load gone\.tgz/],
  [{ profiles: [urlOf('gone')] }, /Cannot find the profile .*--ig/],
  [{ profiles: ['Patiemt'] }, 'Did you mean Patient?'],
])('refuses the options %j', async (options, message) => {
  const context = open({}, options).context('a.json');
  await expect(context).rejects.toThrow(SetupError);
  await expect(context).rejects.toThrow(message);
});

describe('the FHIR version', () => {
  const files = {
    ...cached('r5.guide#1.0.0', { fhirVersions: ['5.0.0'] }),
    'loose/a.json': definition('r4', { fhirVersion: '4.0.1' }),
    'loose/b.json': definition('r4b', { fhirVersion: '4.3.0' }),
  };
  const sources = ['r5.guide', 'loose'];

  it("is that of the declared profile's package, else R4", async () => {
    const { versionOf } = open(files, { sources });
    const declaring = patient(urlOf('unknown'), `${urlOf('r5.guide')}|1.0.0`);
    expect(await versionOf(declaring)).toBe('5.0.0');
    expect(await versionOf({ resourceType: 'Bundle', entry: [7, { resource: declaring }] })).toBe('5.0.0');
    expect(await versionOf(patient(urlOf('r4b')))).toBe('4.3.0');
    expect(await versionOf(patient())).toBe('4.0.1');
  });

  it('is the one that was set, with a warning for a package of another', async () => {
    const { context } = open(files, { sources, fhirVersion: '4.0.1' });
    const { service, warnings } = await context('a.json', patient(urlOf('r5.guide')));
    expect(warnings).toEqual(['r5.guide#1.0.0 is for FHIR R5, but the version in force is R4.']);
    expect(service.definitions.otherVersion('5.0.0')?.resourceTypes()).toContain('Transport');
  });
});

it("counts a bundled guide's dependencies only for documents that use it", async () => {
  const mcode = 'http://hl7.org/fhir/us/mcode/StructureDefinition/mcode-cancer-patient';
  const { context } = open(cached('hl7.fhir.uv.genomics-reporting#2.0.0'));
  const plain = (await context('a.json')).service.definitions;
  expect([plain.locate(mcode).length, plain.missing]).toEqual([1, []]);
  const using = (await context('a.json', patient(mcode))).service.definitions;
  expect(using.missing).toEqual([
    { id: 'hl7.fhir.us.core', version: '6.1.0', canonical: 'http://hl7.org/fhir/us/core' },
  ]);
  expect(using.locate(urlOf('hl7.fhir.uv.genomics-reporting'))).toHaveLength(1);
});

describe('a change on disk', () => {
  it('to flint.json takes effect', async () => {
    const { knows, change } = open({ 'a.json': definition('a') });
    expect(await knows('x/y.json', 'a')).toBe(false);
    expect(change('flint.json', { packages: ['a.json'] })).toBe(true);
    expect(await knows('x/y.json', 'a')).toBe(true);
    expect(change('flint.json')).toBe(true);
    expect(await knows('x/y.json', 'a')).toBe(false);
  });

  it('to definitions takes effect, and one to an instance among them changes nothing', async () => {
    const { context, knows, change } = open({ 'flint.json': { packages: ['.'] }, 'defs/a.json': definition('a') });
    const { service } = await context('p.json');
    expect([change('p.json', patient()), change('p.json'), change('.git/x.json', definition('x'))]).not.toContain(true);
    expect((await context('p.json')).service).toBe(service);
    expect(change('defs/b.json', definition('b'))).toBe(true);
    expect(await knows('p.json', 'b')).toBe(true);
    expect(change('defs')).toBe(true);
    expect(await knows('p.json', 'a')).toBe(false);
  });

  it('brings in a source that was missing', async () => {
    const { context, knows, change } = open({ 'flint.json': { packages: ['later', 'a.b#1.0.0'] } });
    expect((await context('p.json')).warnings).toHaveLength(2);
    expect(change('later/a.json', definition('a'))).toBe(true);
    expect(await knows('p.json', 'a')).toBe(true);
    for (const [file, content] of Object.entries(cached('a.b#1.0.0'))) expect(change(file, content)).toBe(true);
    expect([await knows('p.json', 'a.b'), (await context('p.json')).warnings]).toEqual([true, []]);
  });
});

import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import type * as Library from '../../server/src/api';
import { DIST, jsonOf, Sandbox } from '../support/lsp-folder';

const { createFlint, FlintError }: typeof Library = createRequire(import.meta.url)(join(DIST, 'library.js'));

const profile = (base: string, name: string, required: string) => ({
  resourceType: 'StructureDefinition',
  url: `${base}/StructureDefinition/${name}`,
  name,
  status: 'active',
  fhirVersion: '4.0.1',
  kind: 'resource',
  abstract: false,
  type: 'Patient',
  baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Patient',
  derivation: 'constraint',
  differential: { element: [{ id: `Patient.${required}`, path: `Patient.${required}`, min: 1 }] },
});
const CACHED = profile('http://cached.test', 'CachedPatient', 'birthDate');
const claiming = (url: string) => ({ resourceType: 'Patient', meta: { profile: [url] } });
const PATIENT = { resourceType: 'Patient', name: [{ given: ['Mei'] }] };
const R5 = { resourceType: 'Encounter', actualPeriod: { start: '2024' }, status: 'completed' };

let sandbox: Sandbox;
let flint: Library.Flint;

beforeAll(async () => {
  sandbox = new Sandbox({
    'flint.json': {},
    'own.json': profile('http://own.test', 'OwnPatient', 'active'),
    '../vendor/given.json': profile('http://given.test', 'GivenPatient', 'gender'),
    '../home/.fhir/packages/test.cached#1.0.0/package/profile.json': CACHED,
    '../home/.fhir/packages/test.cached#1.0.0/package/package.json': {
      name: 'test.cached',
      version: '1.0.0',
      canonical: 'http://cached.test',
      fhirVersions: ['4.0.1'],
    },
  });
  for (const name of ['HOME', 'USERPROFILE', 'LOCALAPPDATA', 'XDG_CACHE_HOME']) vi.stubEnv(name, sandbox.home);
  flint = await createFlint({ cwd: sandbox.folder, packages: ['../vendor/given.json'] });
});
afterAll(() => {
  vi.unstubAllEnvs();
  sandbox.remove();
});

function cli(args: string[], resource: unknown = '') {
  const options = { cwd: sandbox.folder, env: sandbox.env, input: jsonOf(resource), encoding: 'utf8' } as const;
  return spawnSync(process.execPath, [join(DIST, 'cli.js'), ...args, '--ig', '../vendor/given.json'], options).stdout;
}

function thrownBy(work: () => unknown) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(FlintError);
    return error as Library.FlintError;
  }
  throw new Error('Nothing was thrown.');
}

describe("gives the command line's results", () => {
  it.each<[string, any, string, string[]?]>([
    ['a failed invariant', { ...PATIENT, name: [{ period: { start: '2024', end: '2020' } }] }, 'invariant'],
    ['broken JSON with a byte order mark', '\uFEFF{"resourceType": "Patient" "active": true,\r\n"id": "a"}', 'syntax'],
    ['no text', '', 'resource-type'],
    ['XML', '<Patient xmlns="http://hl7.org/fhir">\n<gender value="femal"/></Patient>', 'required-binding'],
    ['a guide in the package cache', claiming(CACHED.url), 'missing-element'],
    [
      'a bundled guide',
      claiming('http://hl7.org/fhir/us/mcode/StructureDefinition/mcode-cancer-patient'),
      'missing-element',
    ],
    ['a starter by name', PATIENT, 'missing-element', ['LTCPatientReferral']],
    ['profiles of the project and of a package', PATIENT, 'missing-element', ['OwnPatient', 'GivenPatient']],
    ['another FHIR version', R5, 'unknown-property'],
  ])('for %s', (_, resource, code, profiles = []) => {
    const flags = profiles.flatMap((name) => ['--profile', name]);
    const [file] = JSON.parse(cli(['validate', '-', '--format', 'json', ...flags], resource)).files;
    const result = flint.validate(resource, { profiles });
    const { issues, fhirVersion, starters = [] } = file;
    expect(result).toStrictEqual({
      issues,
      fhirVersion,
      starters,
      profiles: file.profiles,
      warnings: expect.any(Array),
    });
    expect(result.issues.map((issue) => issue.code)).toContain(code);
  });

  it('for fix and format, which keep a byte order mark', () => {
    const text =
      '\uFEFF{\r\n\t"active": "true",\r\n\t"name": [],\r\n\t"gender": "x",\r\n\t"resourceType": "Patient"\r\n}';
    const fixed = flint.fix(text);
    expect(fixed.text).toBe(cli(['fix', '-'], text));
    expect(fixed.text).toMatch(/^\uFEFF.*"active": true/s);
    expect(fixed.issues).toEqual(flint.validate(fixed.text).issues);
    expect(flint.format(text).text).toBe(cli(['format', '-'], text));
    expect(flint.format(text).changes).toMatchObject([{ path: 'Patient.name', position: { line: 2, character: 1 } }]);
  });

  it('for convert, query and new', () => {
    expect(flint.convert(PATIENT, { to: 'turtle' }).text).toBe(cli(['convert', '-', '--to', 'turtle'], PATIENT));
    const expression = 'name.given | name.count()';
    const { items } = flint.query(PATIENT, expression);
    expect(items.map(({ text }) => text)).toEqual(['Mei', '1']);
    expect(JSON.parse(cli(['query', expression, '-', '--format', 'json'], PATIENT))).toMatchObject(items);
    expect(flint.new(CACHED.url).text).toBe(cli(['new', CACHED.url]));
    expect(flint.new(CACHED.url).text).toContain('birthDate');
    expect(flint.new(CACHED.url, { fill: 'all', seed: 7, locale: 'zh-TW', bundle: true }).text).toBe(
      cli(['new', CACHED.url, '--fill', 'all', '--seed', '7', '--locale', 'zh-TW', '--bundle']),
    );
  });
});

it('reads Turtle, and does not edit it', () => {
  const { text } = flint.convert(PATIENT, { to: 'turtle' });
  expect(JSON.parse(flint.convert(text, { to: 'json' }).text)).toEqual(PATIENT);
  expect(flint.query(text, 'name.given').items).toMatchObject([{ text: 'Mei' }]);
  expect(flint.validate(text.replace('.given', '.givn')).issues).toMatchObject([{ code: 'unknown-property' }]);
  expect(() => flint.fix(text)).toThrow(/does not edit/);
});

it('keeps the profiles of one call, and the options of one instance, from the others', async () => {
  flint.validate(PATIENT, { profiles: ['OwnPatient'] });
  // More than the worker keeps, so the first is loaded again.
  const others = await Promise.all(
    Array.from({ length: 10 }, () =>
      createFlint({ cwd: sandbox.home, fhirVersion: 'R5', rules: { 'required-binding': 'warning' } }),
    ),
  );
  expect(others[0]!.validate({ ...R5, status: 'finished' })).toMatchObject({
    fhirVersion: '5.0.0',
    issues: [{ code: 'required-binding', severity: 'warning' }],
  });
  expect(flint.validate(PATIENT)).toMatchObject({ fhirVersion: '4.0.1', issues: [] });
  expect(flint.validate(PATIENT, { profiles: ['GivenPatient'] }).issues).toHaveLength(1);
});

it('returns what the command line warns of', async () => {
  sandbox.write('../other/flint.json', { packages: ['test.absent#1.0.0'] });
  const other = await createFlint({ cwd: sandbox.path('../other') });
  expect(other.validate(PATIENT).warnings).toEqual([expect.stringContaining('flint install test.absent#1.0.0')]);
  expect(flint.query(PATIENT, 'Patient.nam').warnings).toEqual([expect.stringContaining('"nam"')]);
});

describe('refuses', () => {
  it.each<[any, string, RegExp]>([
    [null, 'usage', /must be an object/],
    [{ package: [] }, 'usage', /no option "package".*packages/],
    [{ packages: 'a.tgz' }, 'usage', /"packages" must be an array/],
    [{ fhirVersion: 'STU3' }, 'usage', /4\.0\.1.*not "STU3"/],
    [{ rules: { 'dom-6': 'never' } }, 'usage', /level of "dom-6"/],
    [{ rules: { 'wrong-dispaly': 'off' } }, 'usage', /Did you mean "wrong-display"/],
    [{ cwd: 'no/such/folder' }, 'usage', /must be a folder/],
    [{ packages: ['test.absent#1.0.0'] }, 'setup', /not in the package cache/],
  ])('the options %j', async (options, code, message) => {
    await expect(createFlint(options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  const circular: any = { resourceType: 'Patient' };
  circular.contained = [circular];

  it.each<[string, (flint: any) => unknown, string, RegExp]>([
    ['no resource', (f) => f.validate(), 'usage', /not Undefined/],
    ['bytes', (f) => f.validate(Buffer.from('{}')), 'usage', /as text/],
    ['a promise', (f) => f.validate(Promise.resolve(PATIENT)), 'usage', /not Promise/],
    ['a circular object', (f) => f.validate(circular), 'usage', /circular/],
    ['a misspelt option', (f) => f.validate(PATIENT, { profile: 'a' }), 'usage', /no option "profile"/],
    ['an unknown profile', (f) => f.validate(PATIENT, { profiles: ['OwnPatint'] }), 'setup', /mean OwnPatient/],
    ['an instance of one', (f) => f.new('OwnPatint'), 'setup', /mean OwnPatient/],
    ['an unknown fill', (f) => f.new('Patient', { fill: 'most' }), 'usage', /or all, not "most"/],
    ['a seed without a fill', (f) => f.new('Patient', { seed: 1 }), 'usage', /Add "fill"/],
    ['to fix other XML', (f) => f.fix('<project/>'), 'input', /namespace/],
    ["to fix another tool's JSON", (f) => f.fix('{"a": 1,}'), 'input', /not a FHIR resource/],
    ['to format broken JSON', (f) => f.format('{"resourceType": "Patient",'), 'input', /Mend the syntax/],
    ['to format another FHIR version', (f) => f.format(R5), 'input', /valid in FHIR R5/],
    ['to convert to no format', (f) => f.convert(PATIENT), 'usage', /needs the format/],
    ['to convert to an unknown format', (f) => f.convert(PATIENT, { to: 'yaml' }), 'usage', /turtle, not "yaml"/],
    ['a wrong expression', (f) => f.query(PATIENT, 'name.('), 'usage', /wrong at character/],
    ['an expression that fails', (f) => f.query(PATIENT, '(1 | 2).single()'), 'input', /fails at character/],
    ['to query what is no resource', (f) => f.query({}, 'id'), 'input', /resourceType/],
  ])('%s', (_, work, code, message) => {
    expect(thrownBy(() => work(flint))).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { cached, definition, urlOf, write } from '../packages/support';
import { open, patient, profile } from './support';

const SUSHI = 'id: my.guide\ncanonical: http://flint.test\nfhirVersion: 4.0.1\n';
const guide = (extra: object) => ({
  resourceType: 'ImplementationGuide',
  url: urlOf('ImplementationGuide/g'),
  ...extra,
});
const needing = (key: string) => profile('mine', { [key]: { min: 1 } });

describe('the FHIR version and dependencies', () => {
  const xml = `<ImplementationGuide xmlns="http://hl7.org/fhir"><url value="http://flint.test/g"/><fhirVersion value="5.0.0"/>
    <dependsOn><packageId value="a.b"/><version value="1.10"/></dependsOn></ImplementationGuide>`;
  const dependencies = { 'hl7.fhir.r5.core': '5.0.0', 'a.b': '1.10' };
  it.each([
    { 'sushi-config.yaml': '\uFEFFfhirVersion: 5.0.0\r\ndependencies:\r\n  a.b: 1.10 # pinned\r\n' },
    { 'sushi-config.yml': 'fhirVersion:\n  - 5.0.0\ndependencies:\n  old@npm:a.b:\n    id: x\n    version: 1.10\n' },
    {
      'ig.ini': '[IG]\r\n#ig = old.json\r\nig = input\\g.json\r\n',
      'input/g.json': guide({ fhirVersion: ['5.0.0'], dependsOn: [{ packageId: 'a.b', version: '1.10' }] }),
    },
    { 'ig.ini': '[IG]\nig=input/g.xml', 'input/g.xml': xml },
    { 'package.json': { name: 'mine', dependencies } },
    { 'fhirpkg.lock.json': { dependencies } },
    {
      'package.json': { name: 'mine', fhirVersions: ['5.0.0'], dependencies: { 'a.b': 'latest' } },
      'fhirpkg.lock.json': { dependencies: {}, missing: { 'a.b': '1.10' } },
    },
    {
      'flint.json': { packages: ['a.b#1.10'] },
      'sushi-config.yaml': 'fhirVersion: 5.0.0\ndependencies:\n  a.b: 2.0.0',
      'ig.ini': 'ig = fsh-generated/resources/not-yet.json',
    },
  ])('come from %j', async (files) => {
    const { workspace, context, knows } = open({ ...files, ...cached('a.b#1.10', { fhirVersions: ['5.0.0'] }) });
    expect(await workspace.declaredPackages('.')).toEqual([{ id: 'a.b', version: '1.10' }]);
    const { service, warnings } = await context('x/a.json');
    expect([service.definitions.fhirVersion, warnings, await knows('a.json', 'a.b')]).toEqual(['5.0.0', [], true]);
  });

  it.each([
    [{ 'sushi-config.yaml': 'id: a\n b: [\n' }, /sushi-config\.yaml:\d: This is not valid YAML/],
    [{ 'sushi-config.yaml': 'fhirVersion: 3.0.2' }, /not "3.0.2"/],
    [{ 'ig.ini': 'ig = gone.json' }, /Cannot load gone\.json: there is no such file/],
    [{ 'package.json': '{"fhirVersions": [' }, /package\.json cannot be read/],
    [{ 'flint.json': {}, 'a.json': '{"resourceType": "ValueSet", "url": ' }, /a\.json was skipped/],
  ])('are warned of in %j', async (files, warning) => {
    expect((await open(files).context('b.json')).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it("do not come from a program's package.json", async () => {
    const manifest = { name: 'app', scripts: {}, dependencies: { 'hl7.fhir.r4.core': '4.0.1' } };
    expect((await open({ 'package.json': manifest }).context('a.json')).project).toBeUndefined();
  });

  it('differ between the projects of one workspace, however many', async () => {
    const numbers = [...Array(20).keys()];
    const configs = numbers.map((n) => [`p${n}/flint.json`, { packages: [`a.b#${n % 2}.0.0`] }]);
    const { context } = open({ ...Object.fromEntries(configs), ...cached('a.b#0.0.0'), ...cached('a.b#1.0.0') });
    const first = (await context('p0/a.json')).service;
    for (const n of numbers) {
      const { definitions } = (await context(`p${n}/a.json`)).service;
      expect(definitions.locate(urlOf('a.b')).map(({ entry }) => entry.version)).toEqual([`${n % 2}.0.0`]);
    }
    expect((await context('p0/a.json')).service === first).toBe(false);
  });
});

describe("a project's own definitions", () => {
  it('are found in any form, and not in what is built, excluded or another project', async () => {
    const padding = { text: { div: '"{[\\'.repeat(4000) }, contained: [{ resourceType: 'Patient' }] };
    const own = {
      'input/plain.json': definition('plain'),
      'fsh-generated/resources/late.json': { ...padding, ...definition('late') },
      'input/commented.json': `// Ours\n${JSON.stringify(definition('commented'))}`,
      'input/wide.json': Buffer.from(`\uFEFF${JSON.stringify(definition('wide'))}`, 'utf16le'),
      'input/held.json': { resourceType: 'Bundle', entry: [{ resource: definition('held') }] },
      'input/xml.xml': `<ValueSet xmlns="http://hl7.org/fhir"><url value="${urlOf('xml')}"/></ValueSet>`,
    };
    const others = ['output', 'temp', 'template', 'node_modules', 'old', 'inner'];
    const { home, context, knows } = open({
      ...own,
      ...Object.fromEntries(others.map((name) => [`${name}/a.json`, definition(name)])),
      'inner/flint.json': {},
      'flint.json': { exclude: ['old'] },
    });
    const { definitions } = (await context('a.json')).service;
    for (const file of Object.keys(own)) {
      const url = urlOf(/(\w+)\.\w+$/.exec(file)![1]);
      const { source, entry, resource } = definitions.find(url)!;
      expect([source.locate?.(entry), resource.url]).toEqual([pathToFileURL(join(home, file)).href, url]);
    }
    for (const name of others) expect(await knows('a.json', name)).toBe(false);
  });

  it('follow the editor, and keep their last sound text', async () => {
    const { workspace, errors } = open({ 'flint.json': {}, 'p.json': needing('gender') });
    const check = () => errors('a.json', { ...patient(urlOf('mine')), active: true });
    expect(await check()).toHaveLength(1);
    expect(workspace.setUnsaved('p.json', JSON.stringify(needing('gender')))).toBe(false);
    const edited = JSON.stringify(needing('active'));
    expect([workspace.setUnsaved('p.json', edited), await check()]).toEqual([true, []]);
    for (const half of [edited.slice(0, -9), edited.replace('"min":1', '"min":'), '']) {
      expect([workspace.setUnsaved('p.json', half), await check()]).toEqual([false, []]);
    }
    expect(workspace.setUnsaved('p.json', undefined)).toBe(true);
    expect(await check()).toHaveLength(1);
  });

  it('are not built again for an edit to an instance or to a rule', async () => {
    const { workspace, context, change } = open({ 'flint.json': {}, 'p.json': needing('gender') });
    const { service } = await context('a.json');
    expect([change('a.json', patient()), workspace.setUnsaved('a.json', '{"resourceType":"Patient",')]).toEqual([
      false,
      false,
    ]);
    expect(workspace.setUnsaved('flint.json', '{"rules": {"dom-6": "off"}}')).toBe(true);
    expect(workspace.setUnsaved('flint.json', '{"rules": {"dom-6": ')).toBe(false);
    const after = await context('a.json');
    expect([after.service === service, after.settings.rules]).toEqual([true, { 'dom-6': 'off' }]);
  });

  it('outlast a run of SUSHI, unless they do not come back', async () => {
    let time = 0;
    const [kept, gone] = ['fsh-generated/resources/kept.json', 'fsh-generated/resources/gone.json'];
    const files = { 'sushi-config.yaml': SUSHI, [kept]: needing('gender'), [gone]: definition('gone') };
    const { workspace, knows, change, errors } = open(files, { now: () => time });
    expect([await knows('a.json', 'gone'), workspace.nextExpiry()]).toEqual([true, undefined]);
    change('fsh-generated');
    time += 60_000;
    expect([workspace.expire(), workspace.nextExpiry()]).toEqual([false, 60_000]);
    expect(await errors('a.json', patient(urlOf('mine')))).toHaveLength(1);
    expect([change(kept, ''), change(kept, needing('gender')), await knows('a.json', 'gone')]).toEqual([
      false,
      false,
      true,
    ]);
    time += workspace.nextExpiry()!;
    expect([time, workspace.expire(), workspace.nextExpiry()]).toEqual([63_000, true, undefined]);
    expect([await knows('a.json', 'mine'), await knows('a.json', 'gone')]).toEqual([true, false]);
  });
});

it.each([
  {
    'fsh-generated/data/fsh-index.json': [
      { outputFile: 'Patient-p.json', fshFile: 'my examples\\a.fsh', startLine: 3 },
    ],
    'input/fsh/my examples/a.fsh': '',
  },
  {
    'fsh-generated/fsh-index.txt':
      'Output File  Name  Type  FSH File  Lines\nPatient-p.json  P  Instance  my examples/a.fsh  3 - 9',
    'input/fsh/my examples/a.fsh': '',
  },
  { 'input/fsh/my examples/a.fsh': 'Profile: p\r\n\r\nInstance: Other\r\nInstanceOf: p\r\n* id = "p"' },
])('leads from a generated file to its FSH by %j', async (files) => {
  const { home, context } = open({ 'sushi-config.yaml': SUSHI, ...files });
  const from = async (file: string) => (await context(file)).generatedFrom;
  expect(await from('fsh-generated/resources/Patient-p.json')).toEqual({
    fshFile: join(home, 'input/fsh/my examples/a.fsh'),
    line: 2,
  });
  expect([await from('fsh-generated/resources/Patient-q.json'), await from('input/Patient-p.json')]).toEqual([
    {},
    undefined,
  ]);
});

describe('a profile that the document does not name', () => {
  const example = (id: string, extra: object) => ({ reference: { reference: `Patient/${id}` }, ...extra });
  const resource = [example('r4', { exampleCanonical: urlOf('mine') }), example('r5', { profile: [urlOf('mine')] })];
  const files = {
    'sushi-config.yaml': `${SUSHI}resources:\n  Patient/fsh:\n    exampleCanonical: ${urlOf('mine')}`,
    'flint.json': { profiles: { named: 'mine', twice: 'twin' } },
    'input/g.json': guide({ definition: { resource } }),
    'input/p.json': needing('gender'),
    'input/a.json': definition('a', { id: 'twin' }),
    'input/b.json': definition('twin'),
  };

  it.each(['r4', 'r5', 'fsh'])('comes from the list of examples (%s)', async (id) => {
    const { context, errors } = open(files);
    expect((await context('a.json', { ...patient(), id })).assignedProfiles).toEqual([
      { canonical: urlOf('mine'), origin: 'example' },
    ]);
    expect(await errors('a.json', { resourceType: 'Patient', id })).toHaveLength(1);
    expect((await context('a.json', { ...patient(urlOf('a')), id })).assignedProfiles).toEqual([]);
  });

  it('is not that of the content of a Binary', async () => {
    const listed = { reference: { reference: 'Binary/b' }, exampleCanonical: urlOf('model') };
    const { context } = open({ 'flint.json': {}, 'g.json': guide({ definition: { resource: [listed] } }) });
    expect((await context('b.json', { resourceType: 'Binary', id: 'b' })).assignedProfiles).toEqual([]);
  });

  it('comes from a pattern or an option by name, unless two have it', async () => {
    const { context } = open(files);
    expect((await context('named/a.json')).assignedProfiles).toEqual([{ canonical: urlOf('mine'), origin: 'pattern' }]);
    expect((await context('twice/a.json')).warnings).toEqual([
      expect.stringMatching(/Several profiles are called twin/),
    ]);
    expect((await open(files, { profiles: ['mine'] }).context('a.json')).settings.profiles).toEqual([urlOf('mine')]);
    await expect(open(files, { profiles: ['twin'] }).context('a.json')).rejects.toThrow(/Several profiles/);
  });

  it('comes from a choice, for an untitled document too', async () => {
    const { workspace } = open({});
    const assigned = async (key: string) =>
      (await workspace.contextFor(undefined, parseJson('{}'), undefined, key)).assignedProfiles;
    workspace.chooseProfile('untitled:1', urlOf('x'));
    expect([await assigned('untitled:1'), await assigned('untitled:2')]).toEqual([
      [{ canonical: urlOf('x'), origin: 'choice' }],
      [],
    ]);
    workspace.chooseProfile('untitled:1', undefined);
    expect(await assigned('untitled:1')).toEqual([]);
  });
});

describe('a package in the cache', () => {
  it('is found from meta.profile, in the version named, and sets the FHIR version', async () => {
    const { home, workspace, context } = open({});
    const found = async (canonical: string) => {
      const { definitions } = (await context('a.json', patient(canonical))).service;
      return [definitions.fhirVersion, definitions.locate(canonical)[0]?.entry.version];
    };
    expect(await found(urlOf('a.b'))).toEqual(['4.0.1', undefined]);
    const canonical = 'http://flint.test';
    write(home, {
      ...cached('a.b#1.0.0', { canonical }),
      ...cached('a.b#2.0.0', { canonical, fhirVersions: ['5.0.0'] }),
    });
    workspace.packagesChanged();
    expect(await found(urlOf('a.b'))).toEqual(['5.0.0', '2.0.0']);
    expect(await found(`${urlOf('a.b')}|1.0.0`)).toEqual(['4.0.1', '1.0.0']);
  });

  it('is found by the catalogue, which also names the canonical of a missing one', async () => {
    const { context } = open({
      ...cached('hl7.fhir.uv.ips#1.1.0'),
      'flint.json': { packages: ['hl7.fhir.us.core#6.1.0'] },
    });
    const { definitions } = (await context('a.json', patient('http://hl7.org/fhir/uv/ips/StructureDefinition/x')))
      .service;
    expect(definitions.locate(urlOf('hl7.fhir.uv.ips'))).toHaveLength(1);
    expect(definitions.missing.map(({ canonical }) => canonical)).toEqual(['http://hl7.org/fhir/us/core']);
  });
});

it('names definitions with no package id after their folder, without its path', async () => {
  const { context } = open({
    'clinic/flint.json': { packages: ['../common'] },
    'clinic/a.json': definition('a'),
    'common/b.json': definition('b'),
  });
  const { definitions } = (await context('clinic/p.json')).service;
  const ids = ['a', 'b'].map((name) => definitions.locate(urlOf(name))[0].source.id);
  expect(ids).toEqual(['clinic (local)', 'common (local)']);
});

it.each(['ndjson', 'jsonl'])('takes no definitions from a .%s file, and does not call it broken', async (extension) => {
  const lines = ['one', 'two'].map((name) => JSON.stringify(profile(name, {}))).join('\n');
  const { context, knows } = open({ 'flint.json': {}, [`StructureDefinition.${extension}`]: lines });
  expect(await knows('a.json', 'one')).toBe(false);
  expect((await context('a.json')).warnings).toEqual([]);
});

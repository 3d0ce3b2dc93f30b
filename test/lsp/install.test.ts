import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { INSTALL_COMMAND } from '../../server/src/lsp/project-protocol';
import { eventually, type OpenFile } from '../support/lsp-client';
import { guideTarball, hasErrors, startSession, WING_URL } from '../support/lsp-projects';
import { bundleOf, patient, WARD_PATIENT, WARD_PATIENT_URL, wardPatient } from '../support/lsp-samples';
import { startMockRegistry } from '../support/mock-registry';
import { packageFiles, tarballOf } from '../packages/support';
import { reply, startMockProxy } from '../support/mock-server';

const REFERRAL = 'http://ltc-ig.fhir.tw/StructureDefinition/LTCPatientReferral';
const undated = wardPatient({ birthDate: undefined });

/** The mock takes the place of the public registries. */
async function start(files = {}) {
  const referral = { ...WARD_PATIENT, url: REFERRAL, name: 'LTCPatientReferral' };
  const registry = await startMockRegistry(
    {
      'test.ward#1.0.0': await guideTarball(),
      'tw.iii.ltc#1.0.0': await guideTarball('tw.iii.ltc', 'http://ltc-ig.fhir.tw', [referral]),
    },
    { canonicals: { 'http://flint.test': ['test.ward'] } },
  );
  onTestFinished(registry.close);
  const session = await startSession(files, { registries: [registry.url] });
  const host = new URL(registry.url).host;
  const installs = async (file: OpenFile, place: string) =>
    (await file.codeActions(place)).filter(({ title }: any) => title.startsWith('Install'));
  const applyFix = async (file: OpenFile, place: string, title: string) => {
    const actions = await installs(file, place);
    expect(actions.map((action: any) => action.title)).toEqual([title.replace('HOST', host)]);
    await session.run(actions[0].command.command, ...actions[0].command.arguments);
  };
  const isCached = () => existsSync(join(session.sandbox.home, '.fhir/packages/test.ward#1.0.0'));
  return { registry, session, host, installs, applyFix, isCached };
}

describe('advice in the editor', () => {
  it('names no flag for an unknown profile or extension', async () => {
    const { session } = await start();
    const file = session.open('a.json', wardPatient({ extension: [{ url: WING_URL, valueInteger: 1 }] }));
    const messages = (await file.diagnostics()).map(({ message }) => message).join(' ');
    expect(messages).toContain('under "packages" in flint.json');
    expect(messages).not.toContain('--');
  });

  it('names no flag for a build that cannot be had, or a damaged copy', async () => {
    const { session } = await start();
    const damaged = join(session.sandbox.home, '.fhir/packages/test.ward#1.0.0/package');
    mkdirSync(damaged, { recursive: true });
    writeFileSync(join(damaged, 'package.json'), '{');
    for (const wanted of ['test.ward#current', 'test.ward#1.0.0'])
      await session.run(INSTALL_COMMAND, { package: wanted });
    await eventually(() =>
      expect(session.shown()).toEqual([
        expect.stringContaining('package.tgz under "packages" in flint.json'),
        expect.stringContaining('delete the folder'),
      ]),
    );
    expect(session.shown().join(' ')).not.toContain(' --');
  });
});

describe('the Install fix', () => {
  it('turns an unknown profile into a checked one, in small and large documents', async () => {
    const { registry, session, applyFix } = await start();
    const [small, large] = [session.open('a.json', undated), session.open('b.json', bundleOf(1500, undated))];
    for (const file of [small, large]) expect(await file.errors()).toEqual([]);
    expect(registry.log).toEqual([]);

    await applyFix(small, 'ward-|patient', 'Install the package of http://flint.test from HOST');
    await hasErrors(small, 'missing-element "resourceType"');
    await hasErrors(large, 'missing-element "resource"');
    expect((await small.status()).profiles).toMatchObject([{ name: 'WardPatient', source: 'test.ward#1.0.0' }]);
    expect(session.shown()).toEqual(['Flint: Installed test.ward#1.0.0.']);
    expect(existsSync(session.sandbox.path('flint.json'))).toBe(false);
    const { progress } = session;
    expect(progress[0]).toMatchObject({ kind: 'begin', cancellable: true });
    expect(progress).toContainEqual(expect.objectContaining({ message: 'Unpacking test.ward#1.0.0' }));
    expect(progress.at(-1)).toEqual({ kind: 'end' });
  });

  it("adds an extension's package to flint.json, since no profile leads to it", async () => {
    const { session, applyFix } = await start({ 'flint.json': '// Ours\n{ "rules": {} }' });
    const file = session.open('a.json', patient({ extension: [{ url: WING_URL, valueInteger: 1 }] }));
    await applyFix(file, '/wi|ng', 'Install the package of http://flint.test from HOST, and add it to flint.json');
    await hasErrors(file, 'wrong-type "valueInteger"');
    expect(readFileSync(session.sandbox.path('flint.json'), 'utf8')).toMatch(/Ours.*"test.ward#1.0.0"/s);
  });

  it('puts the published package in place of a starter', async () => {
    const { session, applyFix } = await start();
    const file = session.open('a.json', patient({ meta: { profile: [REFERRAL] } }));
    expect(await file.status()).toMatchObject({ profiles: [{ isStarter: true }], starters: ['LTCPatientReferral'] });
    await applyFix(file, 'LTCPatient|Referral', 'Install tw.iii.ltc from HOST in place of the starter');
    expect(await file.status()).toMatchObject({ profiles: [{ source: 'tw.iii.ltc#1.0.0' }], starters: [] });
  });

  it('takes the version that flint.json names, from there or from an instance', async () => {
    const config = { packages: ['test.ward#1.0.0'] };
    const { session, host, installs, applyFix } = await start({ 'flint.json': config });
    const [instance, settings] = [session.open('a.json', undated), session.open('flint.json', config)];
    expect(await installs(instance, 'ward-|patient')).toMatchObject([
      { title: `Install test.ward#1.0.0 from ${host}` },
    ]);
    expect(await settings.diagnostics()).toHaveLength(1);
    await applyFix(settings, 'test.|ward', 'Install test.ward#1.0.0 from HOST');
    expect(await settings.diagnostics()).toEqual([]);
    await hasErrors(instance, 'missing-element "resourceType"');
  });

  it('tries a dependency that failed to install again', async () => {
    const url = 'http://top.test/StructureDefinition/top';
    const top = {
      ...WARD_PATIENT,
      url,
      baseDefinition: WARD_PATIENT_URL,
      differential: { element: [{ id: 'Patient', path: 'Patient' }] },
    };
    const manifest = { canonical: 'http://top.test', dependencies: { 'test.ward': '1.0.0' } };
    const tarball = await tarballOf({ ...packageFiles('test.top#1.0.0', manifest), 'package/top.json': top });
    const { registry, session, applyFix } = await start();
    registry.intercept = ({ path }, response) => reply(response, path === '/top.tgz' ? 200 : 403, tarball);
    await session.run('flint.installPackage', { package: `${registry.url}/top.tgz` });
    expect(session.shown()[0]).toContain('Cannot install test.ward#1.0.0');
    registry.intercept = undefined;
    const file = session.open('a.json', patient({ meta: { profile: [url] } }));
    await applyFix(file, 'top.|test', 'Install test.ward#1.0.0 from HOST');
    await eventually(async () => expect(await file.errors()).toContain('missing-element "resourceType"'));
  });

  it('is not offered where no package would help', async () => {
    const { session, installs } = await start({ 'flint.json': {}, 'ward.json': WARD_PATIENT });
    const profile = ['http://hl7.org/fhir/StructureDefinition/nothing', 'urn:ward:other', WARD_PATIENT_URL];
    const extension = [
      'http://example.org/fhir/StructureDefinition/a',
      'http://hl7.org/fhir/3.0/StructureDefinition/extension-Patient.animal',
      'http://terminology.hl7.org/StructureDefinition/nothing',
    ].map((url) => ({ url, valueString: 'a' }));
    const maritalStatus = { coding: [{ system: 'http://snomed.info/sct', code: '87915002' }] };
    const file = session.open('a.json', wardPatient({ meta: { profile }, extension, maritalStatus }));
    const range = { start: file.position('|{'), end: file.document.positionAt(file.text.length) };
    const actions = await file.ask('codeAction', { range, context: { diagnostics: [] } });
    expect(actions.filter(({ title }: any) => title.startsWith('Install'))).toEqual([]);
    expect(await installs(file, 'ward-|patient')).toEqual([]);
  });
});

describe('the Install Package command', () => {
  it('asks which, goes through the proxy, and offers to put the package to use', async () => {
    const { registry, session, host } = await start();
    const proxy = await startMockProxy(registry.url);
    onTestFinished(proxy.close);
    await session.configure({ registries: [registry.url], proxy: proxy.url });
    session.connection.onRequest('window/showMessageRequest', ({ actions }: any) => actions[0]);
    const file = session.open('a.json', patient({ extension: [{ url: WING_URL, valueString: 'East' }] }));
    const asked = session.picking('test.ward');
    await session.run('flint.installPackage', { uri: file.uri });
    expect(asked[0].prompt).toContain(host);
    expect(asked[0].rows).toContainEqual({ label: 'tw.iii.ltc', description: 'Taiwan Long-Term Care' });
    await hasErrors(file);
    expect(new Set(registry.log.map(({ headers }) => headers.via))).toEqual(new Set(['mock-proxy']));
  });

  it("installs the project's packages", async () => {
    const { session, isCached } = await start({ 'sushi-config.yaml': 'dependencies:\n  test.ward: 1.0.0\n' });
    session.picking("The project's packages");
    await session.run('flint.installPackage');
    expect(isCached()).toBe(true);
  });

  it('can be cancelled', async () => {
    const { registry, session, isCached } = await start();
    registry.intercept = ({ path }) => path.endsWith('/1.0.0');
    const running = session.run('flint.installPackage', { package: 'test.ward' });
    await eventually(() => expect(registry.log.at(-1)?.path).toBe('/test.ward/1.0.0'));
    await session.cancel();
    await running;
    expect([isCached(), session.shown()]).toEqual([false, []]);
  });

  it('says what to do offline, and what is wrong with a request or a setting', async () => {
    const { registry, session, host } = await start();
    registry.close();
    await session.run('flint.installPackage', { package: 'test.ward' });
    await session.run('flint.installPackage', { package: '[x](command:y)' });
    await session.configure({ registries: ['nonsense'] });
    await session.run('flint.installPackage', { package: 'test.ward' });
    expect(session.shown()).toEqual([
      expect.stringMatching(new RegExp(`${host} cannot be reached.*Offline`)),
      expect.stringContaining('"[x] (command:y)" is not a package id'),
      expect.stringContaining('"nonsense" is not an http or https address'),
    ]);
  });
});

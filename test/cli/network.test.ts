import { expect, it, onTestFinished } from 'vitest';
import { definition, packageFiles, tarballOf, urlOf } from '../packages/support';
import { startMockRegistry } from '../support/mock-registry';
import { reply } from '../support/mock-server';
import { startMockTx } from '../support/mock-tx';
import { finished, flint, start } from './run';

it("installs a project's packages, which then serve with no set-up", async () => {
  const profile = definition('StructureDefinition/named', {
    type: 'Patient',
    kind: 'resource',
    derivation: 'constraint',
    baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Patient',
    differential: { element: [{ id: 'Patient.name', path: 'Patient.name', min: 1 }] },
  });
  const files = {
    ...packageFiles('a.guide#1.0.0', { canonical: urlOf('').slice(0, -1) }),
    'package/named.json': profile,
  };
  const registry = await startMockRegistry({ 'a.guide#1.0.0': await tarballOf(files) });
  onTestFinished(registry.close);
  const project = { 'flint.json': '{ "packages": ["a.guide#1.0.0"] }' };
  const install = (...args: string[]) => flint(['install', '--registry', registry.url, ...args], project);
  expect(await install()).toEqual({ status: 0, stdout: 'a.guide#1.0.0: installed\n', stderr: '' });
  expect(await install('a.guide', 'no.guide')).toMatchObject({
    status: 2,
    stdout: 'a.guide#1.0.0: in the cache already\n',
    stderr: expect.stringContaining('Cannot install no.guide'),
  });
  const patient = JSON.stringify({ resourceType: 'Patient', meta: { profile: [profile.url] } });
  expect(await flint(['validate', '-', '--ig', 'a.guide'], {}, patient)).toMatchObject({ status: 1 });
});

it.skipIf(process.platform === 'win32')('stops an install at Ctrl+C', async () => {
  const registry = await startMockRegistry({});
  onTestFinished(registry.close);
  const child = start(['install', 'b.guide', '--registry', registry.url]);
  registry.intercept = () => child.kill('SIGINT');
  expect(await finished(child)).toMatchObject({ status: 2, stderr: expect.stringContaining('Cancelled') });
});

it('asks a terminology server, and only warns, once, when it fails', async () => {
  const server = await startMockTx({ 'http://loinc.org': { '2345-7': { displays: ['Glucose'] } } });
  onTestFinished(server.close);
  const code = { coding: [{ system: 'http://loinc.org', code: '2345-7', display: 'Sodium' }] };
  const text = JSON.stringify({ resourceType: 'Observation', status: 'final', code });
  const validate = () => flint(['validate', '.', '--tx', server.url], { 'a.json': text, 'b.json': text });
  expect((await validate()).stdout.match(/calls it "Glucose"/g)).toHaveLength(2);
  server.intercept = (_, response) => reply(response, 500);
  const { status, stderr } = await validate();
  expect(status).toBe(0);
  expect(stderr).toMatch(/^flint: warning: The terminology server .* HTTP 500\.\n$/);
});

it('keeps answers on request, checks offline with them, and clears them', async () => {
  const system = 'http://www.nlm.nih.gov/research/umls/rxnorm';
  const server = await startMockTx({ [system]: {} });
  onTestFinished(server.close);
  const files = { 'a.json': JSON.stringify({ resourceType: 'Medication', code: { coding: [{ system, code: '0' }] } }) };
  const validate = async (...args: string[]) => (await flint(['validate', 'a.json', ...args], files)).status;
  expect([await validate('--tx', server.url), await validate(), await validate('--keep-answers')]).toEqual([1, 0, 2]);
  expect(await validate('--tx', server.url, '--keep-answers')).toBe(1);
  server.log.length = 0;
  expect([await validate('--tx', server.url), await validate(), server.log]).toEqual([1, 1, []]);
  expect((await flint(['answers'])).stdout).toMatch(/\.v1\.ndjson: 1 answer\n$/);
  expect((await flint(['answers', '--clear'])).stdout).toMatch(/^Deleted 1 file/);
  expect(await validate()).toBe(0);
});

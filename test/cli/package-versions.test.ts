// Builds, ranges, editions, and newer releases of what ships: from the command line, as a user meets them.
import { describe, expect, it, onTestFinished } from 'vitest';
import { finished, flint, start } from './run';
import { startMockRegistry } from '../support/mock-registry';
import { reply, startMockServer } from '../support/mock-server';
import { packageFiles, tarballOf } from '../packages/support';

async function registryOf(packages: Record<string, object>, files: object = {}) {
  const tarballs: Record<string, Buffer> = {};
  for (const [label, manifest] of Object.entries(packages)) {
    tarballs[label] = await tarballOf({ ...packageFiles(label, manifest), ...files });
  }
  const registry = await startMockRegistry(tarballs);
  onTestFinished(registry.close);
  return Object.assign(registry, {
    install: (args: string[], project = {}) => flint(['install', '--registry', registry.url, ...args], project),
  });
}

const projectWith = (dependency: string, resource: object = { resourceType: 'Patient' }, version = '4.0.1') => ({
  'sushi-config.yaml': `fhirVersion: ${version}\ndependencies:\n  ${dependency}\n`,
  'input/examples/a.json': JSON.stringify(resource),
});

describe('a CI build', () => {
  it('is the newest of its branch, is fetched again once it changes, and serves on offline', async () => {
    const registry = await registryOf({});
    let date = '20260101000000';
    const builds = await startMockServer(async ({ path }, response) => {
      const report = (repo: string, day: number) => ({
        'package-id': 'ci.guide',
        repo,
        date: `Mon, ${day} Jan, 2026 10:00:00 +0000`,
      });
      const reports = [
        report('old/g/branches/master/qa.json', 11),
        report('new/g/branches/main/qa.json', 12),
        report('new/g/branches/draft/qa.json', 13),
      ];
      if (path === '/ig/qas.json') return reply(response, 200, reports);
      if (path.endsWith('.json')) return reply(response, 200, { date });
      return reply(response, 200, await tarballOf(packageFiles('ci.guide#0.2.0-cibuild', { date })));
    });
    onTestFinished(builds.close);
    const project = projectWith('ci.guide: current');
    const install = (label: string) =>
      finished(
        start(['install', label, '--registry', registry.url], {}, [], { FLINT_BUILD_SERVER: `${builds.url}/ig` }),
      );

    const [, advised] = /"flint install (.*)" gets it/.exec((await flint(['validate', '.'], project)).stderr)!;
    expect((await install(advised)).stdout).toBe('ci.guide#current: installed\n');
    expect(await flint(['validate', '.'], project)).toMatchObject({ status: 0, stderr: '' });
    expect((await install('ci.guide#dev')).stdout).toBe('ci.guide#current: in the cache already\n');
    date = '20260102000000';
    expect((await install(advised)).stdout).toBe('ci.guide#current: installed\n');
    expect((await install('ci.guide#current$draft')).stdout).toBe('ci.guide#current$draft: installed\n');
    expect(builds.log.flatMap(({ path }) => /ig\/(.*)\/package.tgz/.exec(path)?.[1] ?? [])).toEqual(
      ['main', 'main', 'draft'].map((branch) => `new/g/branches/${branch}`),
    );
    expect((await install('no.guide#current')).stderr).toContain('has no build of it');
    builds.intercept = (_, response) => reply(response, 403);
    expect(await install(advised)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Cannot look for a newer'),
    });
  });

  it('that no server has is installed from its tarball', async () => {
    const registry = await registryOf({});
    const project = { ...projectWith('own.guide: current'), 'g.tgz': await tarballOf(packageFiles('own.guide#0.1.0')) };
    expect((await registry.install([], project)).stderr).toContain('--as-current');
    expect((await registry.install(['own.guide', '--as-current'])).status).toBe(2);
    expect((await registry.install(['g.tgz', '--as-current'], project)).stdout).toBe('own.guide#current: installed\n');
    expect(await flint(['validate', '.'], project)).toMatchObject({ status: 0, stderr: '' });
  });
});

it('takes the highest version in a range, for a project and for a package', async () => {
  const registry = await registryOf({
    'top.guide#1.0.0': {},
    'top.guide#1.4.0': { dependencies: { 'low.guide': '>=1.1.0 <2.0.0' } },
    'top.guide#2.0.0': {},
    'low.guide#1.2.0': {},
    'low.guide#2.0.0': {},
  });
  const project = projectWith('top.guide: ^1.0.0');
  expect((await flint(['validate', '.'], project)).stderr).toContain(`flint install 'top.guide#^1.0.0'`);
  expect((await registry.install([], project)).stdout).toBe('top.guide#1.4.0: installed\nlow.guide#1.2.0: installed\n');
  expect(await flint(['validate', '.'], project)).toMatchObject({ status: 0, stderr: '' });
});

it("installs and uses the edition for the project's FHIR version", async () => {
  const canonical = 'http://hl7.eu/fhir/base';
  const url = `${canonical}/StructureDefinition/p`;
  const patient = { resourceType: 'Patient', meta: { profile: [url] } };
  const editions = [
    ['hl7.fhir.eu.base#1.0.0', '4.0.1', 'gender'],
    ['hl7.fhir.eu.base.r5#1.0.0', '5.0.0', 'birthDate'],
  ];
  const tarballs: Record<string, Buffer> = {};
  for (const [label, fhirVersion, required] of editions) {
    const element = [{ id: `Patient.${required}`, path: `Patient.${required}`, min: 1 }];
    const base = {
      type: 'Patient',
      kind: 'resource',
      baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Patient',
    };
    const profile = {
      resourceType: 'StructureDefinition',
      url,
      ...base,
      derivation: 'constraint',
      differential: { element },
    };
    tarballs[label] = await tarballOf({
      ...packageFiles(label, { canonical, fhirVersions: [fhirVersion] }),
      'package/p.json': profile,
    });
  }
  const registry = await startMockRegistry(tarballs);
  onTestFinished(registry.close);
  const project = (fhirVersion: string) => ({
    'flint.json': JSON.stringify({ fhirVersion }),
    'a.json': JSON.stringify(patient),
  });
  for (const [label, fhirVersion] of editions) {
    expect((await flint(['install', url, '--registry', registry.url], project(fhirVersion))).stdout).toBe(
      `${label}: installed\n`,
    );
  }
  for (const [, fhirVersion, required] of editions) {
    expect((await flint(['validate', 'a.json'], project(fhirVersion))).stdout).toContain(required);
  }
});

describe("a declared release of HL7's", () => {
  it('terminology is used where it is newer than the one that ships', async () => {
    const system = 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus';
    const codes = { resourceType: 'CodeSystem', url: system, content: 'complete', concept: [{ code: 'NEW' }] };
    const registry = await registryOf(
      { 'hl7.terminology.r4#99.0.0': {}, 'hl7.terminology.r4#1.0.0': {} },
      { 'package/c.json': codes },
    );
    const patient = { resourceType: 'Patient', maritalStatus: { coding: [{ system, code: 'NEW' }] } };
    const status = async (dependency: string) =>
      (await flint(['validate', '.'], projectWith(dependency, patient))).status;
    expect(await status('hl7.terminology.r4: 99.0.0')).toBe(1);
    expect((await registry.install([], projectWith('hl7.terminology.r4: 99.0.0'))).stdout).toContain(
      '99.0.0: installed',
    );
    expect((await registry.install(['hl7.terminology.r4#1.0.0'])).stdout).toContain('ships with Flint');
    await registry.install([`${registry.url}/hl7.terminology.r4/1.0.0`]);
    const declared = [
      'hl7.terminology.r4: 99.0.0',
      'hl7.terminology: latest',
      'hl7.terminology.r4: 1.0.0',
      'hl7.fhir.r4.core: 4.0.1',
    ];
    expect(await Promise.all(declared.map(status))).toEqual([0, 0, 1, 1]);
  });

  it('extensions is used by way of a guide, and not for another FHIR version', async () => {
    const url = 'http://hl7.org/fhir/StructureDefinition/patient-newest';
    const extension = {
      resourceType: 'StructureDefinition',
      url,
      type: 'Extension',
      kind: 'complex-type',
      derivation: 'constraint',
      baseDefinition: 'http://hl7.org/fhir/StructureDefinition/Extension',
      context: [{ type: 'element', expression: 'Patient' }],
      differential: { element: [{ id: 'Extension.value[x]', path: 'Extension.value[x]', type: [{ code: 'string' }] }] },
    };
    await (
      await registryOf({ 'hl7.fhir.uv.extensions.r4#99.0.0': {} }, { 'package/e.json': extension })
    ).install(['hl7.fhir.uv.extensions.r4#99.0.0']);
    await (
      await registryOf({ 'ext.guide#1.0.0': { dependencies: { 'hl7.fhir.uv.extensions.r4': '99.0.0' } } })
    ).install(['ext.guide']);
    const patient = { resourceType: 'Patient', extension: [{ url, valueBoolean: true }] };
    const report = async (version: string) =>
      (await flint(['validate', '.'], projectWith('ext.guide: 1.0.0', patient, version))).stdout;
    expect(await report('4.0.1')).toContain('wrong-type');
    expect(await report('5.0.0')).not.toContain('wrong-type');
  });
});

import { expect, test } from 'vitest';
import { flint } from './run';

const QUOTED = '{"resourceType":"Patient","active":"true"}';
const checked = async (paths: string[], files: object) =>
  JSON.parse((await flint(['validate', '--format', 'json', ...paths], files)).stdout).files.map(({ file }) =>
    file.replaceAll('\\', '/'),
  );

test("the IG Publisher's folders are passed over in a guide alone, unless they are named", async () => {
  const files = {
    'guide/sushi-config.yaml': 'id: my.guide',
    'guide/input/output/a.json': QUOTED,
    'guide/output/a.json': QUOTED,
    'guide/temp/pages/a.json': QUOTED,
    'job/flint.json': '{}',
    'job/output/a.json': QUOTED,
  };
  expect(await checked(['.'], files)).toEqual(['guide/input/output/a.json', 'job/output/a.json']);
  expect(await checked(['guide/output'], files)).toEqual(['guide/output/a.json']);
});

test('what SUSHI generated is rewritten only if named, and then with a warning', async () => {
  const generated = 'fsh-generated/resources/Patient-a.json';
  const files = { 'sushi-config.yaml': 'id: my.guide', [generated]: QUOTED };
  expect(await flint(['fix', '--check', '.'], files)).toEqual({
    stdout: 'Would fix 0 of 0 files. Skipped 1 file that SUSHI generated.\n',
    stderr: '',
    status: 0,
  });
  expect(await flint(['fix', generated], files)).toMatchObject({
    stdout: expect.stringContaining('Fixed 1 of 1 file'),
    stderr: expect.stringContaining('edits to it will be lost'),
  });
});

test('a guide in FSH finds one beside it, and a FSH example may be meant to fail', async () => {
  const config = (id: string, other: string) =>
    `id: ward.${id}\ncanonical: http://ward.test/${id}\nversion: 1.0.0\nfhirVersion: 4.0.1\ndependencies:\n  ward.${other}: 1.0.0\n`;
  const instance = (id: string) => `Instance: ${id}\nInstanceOf: Gendered\nUsage: #example\n* active = true\n`;
  const files = {
    'base/sushi-config.yaml': config('base', 'derived').replace(/dependencies.*/s, ''),
    'base/input/fsh/p.fsh': 'Profile: Gendered\nParent: Patient\n* gender 1..1\n',
    'derived/sushi-config.yaml': config('derived', 'base'),
    'derived/flint.json': '{"expectedFailures":{"input/fsh/meant-*":true}}',
    'derived/input/fsh/faulty.fsh': instance('a'),
    'derived/input/fsh/meant-faulty.fsh': instance('b'),
    'derived/input/fsh/meant-sound.fsh': `${instance('c')}* gender = #other\n`,
  };
  const { stdout, stderr } = await flint(['validate', 'derived', '--format', 'json'], files);
  const found = JSON.parse(stdout).files.map(({ issues }) => issues.map(({ severity, code }) => `${severity} ${code}`));
  expect(found).toEqual([['error missing-element'], ['information missing-element'], ['error expected-failure']]);
  expect(stderr).toBe('');

  // Two that depend on each other must not wait for each other.
  const circle = { ...files, 'base/sushi-config.yaml': config('base', 'derived') };
  expect((await flint(['validate', 'derived'], circle)).stdout).toContain('Checked 3 files');
}, 120_000);

test("a report is checked against the project's own Measure", async () => {
  const url = 'http://ward.test/Measure/falls';
  const scoring = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/measure-scoring', code: 'proportion' }] };
  const measure = { url, status: 'draft', type: [{ text: 'Outcome' }], scoring, group: [{ description: 'All' }] };
  const report = (value: number) =>
    JSON.stringify({
      resourceType: 'MeasureReport',
      ...{ status: 'complete', type: 'summary', measure: url, period: { start: '2024' } },
      group: [{ measureScore: { value } }],
    });
  const files = {
    'flint.json': '{}',
    'measure.json': JSON.stringify({ resourceType: 'Measure', ...measure }),
    'a.json': report(0.5),
    'b.json': report(50),
  };
  const { stdout } = await flint(['validate', 'a.json', 'b.json', '--format', 'json'], files);
  expect(JSON.parse(stdout).files.map(({ issues }) => issues.map(({ code }) => code))).toEqual([
    [],
    ['measure-report'],
  ]);
});

test("a built guide's ActorDefinition is found where the Publisher stored it, as Basic", async () => {
  const resource = ['ActorDefinition/sender', 'ActorDefinition/gone', 'Patient/sender'].map((reference) => ({
    reference: { reference },
  }));
  const files = {
    'sushi-config.yaml': 'id: my.guide',
    'ig.json': JSON.stringify({ resourceType: 'ImplementationGuide', definition: { resource } }),
    'actor.json': '{"resourceType":"Basic","id":"sender","code":{"text":"Actor"}}',
  };
  const { stdout } = await flint(['validate', 'ig.json'], files);
  expect(stdout.match(/(?<=No file of the project has ")[^"]+/g)).toEqual(['ActorDefinition/gone', 'Patient/sender']);
});

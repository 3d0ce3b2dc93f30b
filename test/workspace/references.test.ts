import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cached, urlOf } from '../packages/support';
import { open, patient, profile } from './support';

const person = (id: string, extra: object = {}) => ({ resourceType: 'Patient', id, ...extra });
const about = (reference: string) => ({
  resourceType: 'Condition',
  meta: { profile: [urlOf('about')] },
  subject: { reference },
});
const leadingTo = (name: string) => ({ type: [{ code: 'Reference', targetProfile: [urlOf(name)] }] });
const PROJECT = {
  'flint.json': {},
  'gendered.json': profile('gendered', { gender: { min: 1 } }),
  'about.json': profile('about', { subject: leadingTo('gendered') }, 'Condition'),
};

it('checks the type and profile of a target in another file, and lets the unknown be', async () => {
  const { errors } = open({
    ...PROJECT,
    'a.json': person('sound', { gender: 'other' }),
    'b.json': person('lacking'),
    'c.xml': '<Device xmlns="http://hl7.org/fhir"><id value="d"/></Device>',
    'd.json': '{"resourceType": "Patient", "id": "broken", "gend',
  });
  const verdicts = [
    'Patient/sound',
    'Patient/lacking',
    'Device/d',
    'Patient/broken',
    'Patient/none',
    'http://flint.test/Patient/lacking',
  ];
  const found = await Promise.all(verdicts.map((reference) => errors('x.json', about(reference))));
  expect(found).toEqual([[], ['reference-target'], ['reference-target'], [], [], []]);
});

it('takes the nearest of two targets, and neither where they are as near', async () => {
  const { home, workspace, errors } = open({ ...PROJECT, 'a/p.json': person('1'), 'b/p.json': person('1') });
  expect(await workspace.locateResource('b/deep/x.json', 'Patient/1')).toBe(join(home, 'b/p.json'));
  expect([await errors('a/x.json', about('Patient/1')), await errors('x.json', about('Patient/1'))]).toEqual([
    ['reference-target'],
    [],
  ]);
});

it.each([
  ['a/x.json', 'a/b/p.json'],
  ['a/b/c/x.json', 'a/b/c/p.json'],
  ['d/x.json', undefined],
  ['x.json', 'a/b/p.json'],
])('from %s, the least deep target in the nearest folder is %s', async (from, target) => {
  const targets = ['a/b/c', 'a/b/e', 'a/b', 'd/e/f', 'd/e/g'].map((folder) => [`${folder}/p.json`, person('1')]);
  const { home, workspace } = open({ ...PROJECT, ...Object.fromEntries(targets) });
  expect(await workspace.locateResource(from, 'Patient/1')).toBe(target && join(home, target));
});

it('does not resolve a target of another FHIR version', async () => {
  const { errors } = open({
    ...PROJECT,
    ...cached('r5.guide#1.0.0', { fhirVersions: ['5.0.0'] }),
    'flint.json': { packages: ['r5.guide'] },
    'p.json': { ...patient(urlOf('r5.guide')), id: '1' },
  });
  expect(await errors('x.json', about('Patient/1'))).toEqual([]);
});

it.each([2, 1500])('follows a circle of %i files to an end', async (count) => {
  const linked = (n: number) =>
    person(`${n}`, { link: [{ type: 'seealso', other: { reference: `Patient/${(n + 1) % count}` } }] });
  const { errors } = open({
    'flint.json': { profiles: { '*.json': 'linked' } },
    'linked.json': profile('linked', { 'link.other': leadingTo('linked') }),
    ...Object.fromEntries([...Array(count).keys()].map((n) => [`${n}.json`, linked(n)])),
  });
  expect(await errors('0.json', linked(0))).toEqual([]);
});

it('says when a target that was asked for changes', async () => {
  const { workspace, errors, change } = open(PROJECT);
  const check = () => errors('x.json', about('Patient/1'));
  expect([await check(), change('q.json', person('2'))]).toEqual([[], false]);
  expect([change('p.json', person('1')), await check()]).toEqual([true, ['reference-target']]);
  expect([workspace.setUnsaved('p.json', JSON.stringify(person('1', { gender: 'male' }))), await check()]).toEqual([
    true,
    [],
  ]);
  expect([workspace.setUnsaved('p.json', undefined), await check()]).toEqual([true, ['reference-target']]);
  expect([change('p.json', person('3')), await check()]).toEqual([true, []]);
});

it.each(['ndjson', 'jsonl'])(
  'lists a .%s file with a bad first line, but takes no target from it',
  async (extension) => {
    const line = `${JSON.stringify(person('1'))}\n`;
    const { home, workspace } = open({
      'flint.json': {},
      [`headed.${extension}`]: `{"exported":"today"}\n${line}`,
      [`log.${extension}`]: '{"level":"info"}\n',
      [`plain.${extension}`]: line,
    });
    const names = [`headed.${extension}`, `plain.${extension}`];
    expect(await workspace.projectFiles('.')).toEqual(names.map((name) => join(home, name)));
    expect(await workspace.locateResource('a.json', 'Patient/1')).toBeUndefined();
  },
);

it('lists, locates and searches the resources of a project', async () => {
  const measure = 'http://flint.test/Measure/m';
  const { home, workspace } = open({
    'p/flint.json': { exclude: ['old'] },
    'p/a.json': person('1', { name: [{ given: ['Mei'], family: 'Lin' }] }),
    'p/b.json': about('Patient/1'),
    'p/m.json': { resourceType: 'Measure', url: measure },
    'p/old/a.json': person('2'),
    'p/settings.json': { id: 'x' },
    'loose.ndjson': `${JSON.stringify(person('3'))}\n${JSON.stringify(person('4'))}`,
  });
  const at = (file: string) => join(home, file);
  expect(await workspace.projectResources('p/b.json')).toEqual([
    { reference: 'Patient/1', resourceType: 'Patient', label: 'Mei Lin', file: at('p/a.json') },
  ]);
  expect(await workspace.locateResource('p/b.json', `${measure}|1`)).toBe(at('p/m.json'));
  expect((await workspace.filesMentioning('p/a.json', 'Patient/1')).map(({ file }) => file)).toEqual([at('p/b.json')]);
  expect(await workspace.projectFiles('.')).toEqual(['loose.ndjson', 'p/a.json', 'p/b.json', 'p/m.json'].map(at));
});

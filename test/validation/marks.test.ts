// Where the errors of slices and of a Bundle's invariants are marked, and what is offered there.
import { describe, expect, test } from 'vitest';
import { profileTree } from '../../server/src/engine/features/profile-view';
import { fixerWith } from '../features/fixes/support';
import { profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const KINDS = 'http://flint.test/kinds';
const coded = (code: string, system = KINDS) => ({ coding: [{ system, code }] });
const slicing = (type: string, paths: string[], rules = 'open') => ({
  slicing: { discriminator: paths.map((path) => ({ type, path })), rules },
});
const byPattern = (name: string, slices: Record<string, string>, rules?: string) =>
  profile(name, 'Observation', {
    'Observation.component': slicing('pattern', ['code'], rules),
    ...Object.fromEntries(
      Object.entries(slices).flatMap(([slice, code]) => [
        [`Observation.component:${slice}`, { min: 1, max: '1' }],
        [`Observation.component:${slice}.code`, { patternCodeableConcept: coded(code) }],
      ]),
    ),
  });

const Grip = byPattern('Grip', { left: 'grip-left', right: 'grip-right' });
const ClosedGrip = byPattern('ClosedGrip', { left: 'grip-left' }, 'closed');
const Reach = byPattern('Reach', { left: 'reach-left' });
const Hand = profile('Hand', 'Observation', {
  'Observation.component': slicing('value', ['code.coding.code', 'code.coding.system']),
  'Observation.component:LeftHand': { min: 1, max: '1' },
  'Observation.component:LeftHand.code.coding.system': { min: 1, fixedUri: KINDS },
  'Observation.component:LeftHand.code.coding.code': { min: 1, fixedCode: 'grip-left' },
});
const Mood = profile('Mood', 'Observation', {
  'Observation.code': { patternCodeableConcept: coded('mood') },
  'Observation.subject': {
    type: [{ code: 'Reference', targetProfile: ['http://flint.test/StructureDefinition/Badge'] }],
  },
  'Observation.issued': { min: 1 },
});
const Notes = profile('Notes', 'Bundle', {
  'Bundle.entry': slicing('profile', ['resource']),
  'Bundle.entry:mood': { min: 1 },
  'Bundle.entry:mood.resource': { type: [{ code: 'Observation', profile: [Mood.url] }] },
});
const Moods = profile('Moods', 'List', {
  'List.entry': slicing('pattern', ['item.resolve().code']),
  'List.entry:mood': { min: 1 },
  'List.entry:mood.item': { type: [{ code: 'Reference', targetProfile: [Mood.url] }] },
});
const Badge = profile('Badge', 'Patient', {
  'Patient.identifier': slicing('value', ['system']),
  'Patient.identifier:badge': { min: 1 },
  'Patient.identifier:badge.system': { fixedUri: 'http://flint.test/badges' },
});
const invariant = (key: string, expression: string) => ({ key, severity: 'error', human: key, expression });
const Plain = profile('Plain', 'Bundle', {
  Bundle: {
    constraint: [
      invariant('no-device', 'entry.where(resource is Device).exists().not()'),
      invariant('one-patient', 'entry.resource.ofType(Patient).count() = 1'),
    ],
  },
});

const { analyze, faults, problems, fixes, first } = fixerWith([
  Grip,
  ClosedGrip,
  Reach,
  Hand,
  Mood,
  Notes,
  Moods,
  Badge,
  Plain,
]);
const observation = (more: object) => ({ resourceType: 'Observation', status: 'final', code: { text: 'x' }, ...more });
const measured = (profiles: any[], ...codes: object[]) =>
  observation({
    meta: { profile: profiles.map(({ url }) => url) },
    component: codes.length > 0 ? codes.map((code) => ({ code })) : undefined,
  });
const entryOf = (resource: object, at: number) => ({
  fullUrl: `urn:uuid:0b1c6f0e-5b1a-4c55-9a0e-3f6f1d2a7c1${at}`,
  resource,
});
const [left, right] = [coded('grip-left'), coded('grip-right')];

describe('a required slice that an item nearly matches', () => {
  test.each([
    [coded('grip-lfet'), '"grip-lfet"'],
    [coded('pinch'), '"pinch"'],
    [coded('grip-left', 'http://flint.test/kind'), '"http://flint.test/kind"'],
  ])('is marked on the value that differs, where the fix is', (code, marked) => {
    const broken = measured([Grip], code, right);
    expect(faults(broken)).toEqual([`missing-slice Observation ${marked}`]);
    expect(first(broken, 'missing-slice').value).toEqual(measured([Grip], left, right));
  });

  test('also where the slicing is closed', () => {
    expect(faults(measured([ClosedGrip], coded('grip-lfet')))).toEqual([
      'no-slice Observation.component[0] "grip-lfet"',
    ]);
  });

  test('an item stands in for its nearest slice alone', () => {
    expect(faults(measured([Grip], coded('grip-rihgt')))).toEqual([
      'missing-slice Observation "resourceType"',
      'missing-slice Observation "grip-rihgt"',
    ]);
    expect(first(measured([Grip], coded('grip-rihgt')), 'missing-slice').title).toBe('Add the component "left"');
  });

  test('an item of another kind is not marked', () => {
    const atRoot = (type: string) => [`missing-slice ${type} "resourceType"`];
    expect(faults(measured([Grip], coded('pulse', 'http://flint.test/others'), right))).toEqual(atRoot('Observation'));
    expect(faults(measured([Grip], coded('pulse'), coded('pinch'), right))).toEqual(atRoot('Observation'));
    const identifier = [{ system: 'http://flint.test/passports', value: '1' }];
    expect(faults(instanceOf(Badge, { identifier }))).toEqual(atRoot('Patient'));
  });

  test('under a value set, a wrong system is marked, and a real code of another kind is not', () => {
    const system = 'http://terminology.hl7.org/CodeSystem/observation-category';
    const asked = valueSet('Asked', { system, concept: [{ code: 'survey' }, { code: 'exam' }] });
    const Asked = profile('Asked', 'Observation', {
      'Observation.category': slicing('pattern', ['$this']),
      'Observation.category:asked': { min: 1, binding: { strength: 'required', valueSet: asked.url } },
    });
    const { faults: faultsIn } = validatorWith([asked, Asked]);
    const of = (category: object) => faultsIn(instanceOf(Asked, observation({ category: [category] })));
    expect(of(coded('survey', KINDS))).toEqual([`missing-slice Observation "${KINDS}"`]);
    expect(of(coded('imaging', system))).toEqual(['missing-slice Observation "resourceType"']);
  });

  test('a slip behind a reference is marked in the target', () => {
    const list = (code: string) =>
      instanceOf(Moods, {
        contained: [observation({ id: 'm', code: coded(code), issued: '2024-03-05T10:00:00Z' })],
        status: 'current',
        mode: 'working',
        entry: [{ item: { reference: '#m' } }],
      });
    expect(faults(list('moood'))).toEqual(['missing-slice List "moood"']);
    expect(first(list('moood'), 'missing-slice').value).toEqual(list('mood'));
  });
});

describe('an item that misses a slice by profile', () => {
  const notes = (...resources: object[]) => instanceOf(Notes, { type: 'collection', entry: resources.map(entryOf) });
  const mood = (code: string) => observation({ code: coded(code), issued: '2024-03-05T10:00:00Z' });

  test('has its fault named, marked and mended', () => {
    const broken = notes({ resourceType: 'Device' }, mood('sleep'), mood('moood'));
    expect(problems(broken).filter(({ severity }) => severity === 'error')).toMatchObject([
      { code: 'missing-slice', marked: '"moood"', message: expect.stringMatching(/entry\[2\].*to be "mood"/) },
    ]);
    const fix = first(broken, 'missing-slice');
    expect([fix.isSafe, fix.value]).toEqual([false, notes({ resourceType: 'Device' }, mood('sleep'), mood('mood'))]);
  });

  test('a missing element is marked on its owner', () => {
    const broken = notes(observation({ code: coded('mood') }));
    expect(faults(broken)).toEqual(['missing-slice Bundle "resource"']);
    expect(first(broken, 'missing-slice').title).toBe('Add "issued"');
  });

  test('a fault that has its own error gives no other, in the item or in what it refers to', () => {
    const sound = mood('mood');
    expect(faults(notes({ ...sound, status: 'finl' }))).toEqual([
      'required-binding Bundle.entry[0].resource.status "finl"',
    ]);
    const about = (patient: object) =>
      notes({ ...sound, subject: { reference: entryOf({}, 1).fullUrl } }, { resourceType: 'Patient', ...patient });
    const identifier = [{ system: 'http://flint.test/badges' }];
    expect(faults(about({ identifier }))).toEqual([]);
    expect(faults(about({ identifier, gender: 'mal' }))).toEqual([
      'required-binding Bundle.entry[1].resource.gender "mal"',
    ]);
    const misspelt = about({ identifier: [{ system: 'http://flint.test/bagdes' }] });
    expect(faults(misspelt)).toEqual(['missing-slice Bundle "http://flint.test/bagdes"']);
    expect(first(misspelt, 'missing-slice').value).toEqual(about({ identifier }));
  });

  test('a resource of another type is not close', () => {
    expect(faults(notes({ resourceType: 'Device' }))).toEqual(['missing-slice Bundle "resourceType"']);
  });
});

describe('slices of two profiles', () => {
  const slicesInView = (resource: object) =>
    profileTree(analyze(resource), { nodeId: 'Observation.component' })!.children!.filter(
      ({ kind }) => kind === 'slice',
    );

  test('that mean the same item are one', () => {
    expect(faults(measured([Grip, Hand], coded('grip-lfet'), right))).toEqual([
      'missing-slice Observation "grip-lfet"',
    ]);
    expect(faults(measured([Grip, Hand], right))).toEqual(['missing-slice Observation "resourceType"']);
    expect(slicesInView(measured([Grip, Hand], left, right)).map(({ count }) => count)).toEqual([1, 1]);
    const all = fixes(measured([Grip, Hand]), 'missing-slice').find(({ title }) => title.startsWith('Add everything'));
    expect(all!.value.component.map(({ code }: any) => code)).toEqual([left, right]);
  });

  test('that only share a name are two', () => {
    expect(faults(measured([Grip, Reach], right))).toHaveLength(2);
    expect(new Set(slicesInView(measured([Grip, Reach], right)).map(({ id }) => id)).size).toBe(3);
  });

  test('the view counts the error once', () => {
    const analysis = analyze(measured([Grip, Hand], coded('grip-lfet'), right));
    expect(profileTree(analysis, { nodeId: 'Observation.component' })!.errors).toBe(1);
  });
});

describe("a Bundle's invariant about its entries", () => {
  const [patient, device] = [{ resourceType: 'Patient' }, { resourceType: 'Device' }];
  const request = { method: 'POST', url: 'Patient' };
  const bundle = (type: string, ...extras: object[]) => ({
    resourceType: 'Bundle',
    type,
    entry: extras.map((extra, at) => ({ ...entryOf(patient, at), ...extra })),
  });
  const at = (...indices: number[]) => indices.map((index) => `invariant Bundle.entry[${index}] {`);

  test.each(['4.0.1', '5.0.0'] as const)('is marked on each entry that breaks it, in %s', (version) => {
    const { faults: faultsIn } = validatorWith([], version);
    expect(faultsIn(bundle('transaction', { request }, {}, { request }, {}))).toEqual(at(1, 3));
    expect(faultsIn(bundle('collection', {}, { search: { mode: 'match' } }))).toEqual(at(1));
    expect(faultsIn(bundle('transaction', {}, {}, {}))).toEqual(at(0));
    expect(faultsIn({ ...bundle('collection', {}), total: 1 })).toEqual(['invariant Bundle "resourceType"']);
  });

  test("a profile's too, unless the entry is lacking", () => {
    const plain = (...resources: object[]) => instanceOf(Plain, { type: 'collection', entry: resources.map(entryOf) });
    expect(faults(plain(patient, device))).toEqual(at(1));
    expect(faults(plain(patient, patient))).toEqual(at(1));
    expect(faults(plain(observation({})))).toEqual(['invariant Bundle "resourceType"']);
  });
});

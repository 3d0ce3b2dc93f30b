import { describe, expect, test } from 'vitest';
import { codeSystem, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const sliceBy = (type: string, path: string, more: object = {}) => ({
  slicing: { discriminator: [{ type, path }], rules: 'open', ...more },
});
const KINDS = 'http://flint.test/kinds';
const typed = (code: string, more: object = {}) => ({ type: { coding: [{ system: KINDS, code }] }, ...more });

describe('value and pattern discriminators', () => {
  const Member = profile('Member', 'Patient', {
    'Patient.identifier': sliceBy('value', 'type.coding.code'),
    'Patient.identifier.value': { min: 1 },
    'Patient.identifier:member': { min: 1, max: '1' },
    'Patient.identifier:member.type': { patternCodeableConcept: { coding: [{ system: KINDS, code: 'PRN' }] } },
    'Patient.identifier:card.type.coding.code': { fixedCode: 'CARD' },
    'Patient.identifier:card.period': { min: 1 },
  });
  const { errors, faults, analyze } = validatorWith([Member]);
  const member = (...identifier: object[]) => instanceOf(Member, { identifier });
  const sound = typed('PRN', { value: '1' });

  test('each node keeps the slice that it matched', () => {
    const { root, problems } = analyze(member(typed('OTHER', { value: '2' }), sound));
    expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(root!.all('identifier').map(({ shape }) => shape.slices[0]?.sliceName)).toEqual([undefined, 'member']);
  });

  test('a missing slice names the nearest item and the value that differs', () => {
    expect(errors(member(typed('OTHER', { value: '2' }), typed('PR', { value: '1' })))).toMatchObject([
      {
        marked: '"PR"',
        message:
          'Member needs an identifier "member". identifier[1] is close: its type.coding.code is "PR", and "member" needs "PRN".',
      },
    ]);
  });

  test('with no items at all, it is still one error', () => {
    expect(errors(instanceOf(Member))).toMatchObject([
      { message: 'Member needs an identifier "member", with type.coding.code "PRN".' },
    ]);
  });

  test("a slice has its own rules, the element's, and a maximum", () => {
    expect(faults(member(sound, typed('CARD', { value: '2' })))).toEqual(['missing-element Patient.identifier[1] {']);
    expect(faults(member(typed('PRN')))).toEqual(['missing-element Patient.identifier[0] {']);
    expect(faults(member(sound, sound))).toEqual(['too-many Patient.identifier[1] {']);
  });

  test('a misspelt key inside a pattern does not also lose the slice', () => {
    expect(faults(member({ type: { codng: sound.type.coding }, value: '1' }))).toEqual([
      'unknown-property Patient.identifier[0].type.codng "codng"',
    ]);
  });

  test('a misspelt discriminator does not also lose the slice', () => {
    expect(faults(member({ typ: sound.type, value: '1' }))).toEqual([
      'unknown-property Patient.identifier[0].typ "typ"',
    ]);
  });
});

test('a mistyped code that loses a slice is one error, which names the code that was meant', () => {
  const Kinds = codeSystem('Kinds', { PRN: 'Provider number' }, { url: KINDS });
  const Member = profile('Member', 'Patient', {
    'Patient.identifier': sliceBy('value', 'type.coding.code'),
    'Patient.identifier:member': { min: 1 },
    'Patient.identifier:member.use': { fixedCode: 'official' },
    'Patient.identifier:member.type.coding.code': { fixedCode: 'PRN' },
  });
  const { errors } = validatorWith([Kinds, Member]);
  expect(errors(instanceOf(Member, { identifier: [typed('PR')] }))).toMatchObject([
    { code: 'missing-slice', message: expect.stringContaining('"member" needs "PRN"') },
  ]);
  expect(errors(instanceOf(Member, { identifier: [typed('PRN', { use: 'old' })] }))).toMatchObject([
    { message: 'Member\'s "member" needs use to be "official", and it is "old".' },
  ]);
});

describe('closed, ordered and nested slicing', () => {
  const reachable = (name: string, more: object) =>
    profile(name, 'Patient', {
      'Patient.telecom': sliceBy('value', 'system', more),
      'Patient.telecom:phone.system': { fixedCode: 'phone' },
      'Patient.telecom:email.system': { fixedCode: 'email' },
    });
  const [Closed, Ordered, AtEnd] = [
    reachable('Closed', { rules: 'closed' }),
    reachable('Ordered', { ordered: true }),
    reachable('AtEnd', { rules: 'openAtEnd' }),
  ];
  const Resliced = profile('Resliced', 'Patient', {
    'Patient.telecom': sliceBy('value', 'system'),
    'Patient.telecom:phone': sliceBy('value', 'use'),
    'Patient.telecom:phone.system': { fixedCode: 'phone' },
    'Patient.telecom:phone/home': { min: 1, max: '1' },
    'Patient.telecom:phone/home.use': { fixedCode: 'home' },
  });
  const Panel = profile('Panel', 'Observation', {
    'Observation.component': sliceBy('value', 'code.coding.code'),
    'Observation.component:left': { min: 1 },
    'Observation.component:left.code.coding': sliceBy('value', 'code'),
    'Observation.component:left.code.coding:main': { min: 1 },
    'Observation.component:left.code.coding:main.system': { min: 1 },
    'Observation.component:left.code.coding:main.code': { fixedCode: 'L' },
  });
  const { faults } = validatorWith([Closed, Ordered, AtEnd, Resliced, Panel]);
  const using = (definition: any, ...kinds: string[]) =>
    instanceOf(definition, {
      telecom: kinds.map((kind) => ({ system: kind.split('/')[0], use: kind.split('/')[1], value: '1' })),
    });

  test('closed', () => {
    expect(faults(using(Closed, 'email', 'phone'))).toEqual([]);
    expect(faults(using(Closed, 'phone', 'fax'))).toEqual(['no-slice Patient.telecom[1] {']);
  });

  test('ordered, and open at the end', () => {
    expect(faults(using(Ordered, 'fax', 'phone', 'email'))).toEqual([]);
    expect(faults(using(Ordered, 'email', 'phone'))).toEqual(['slice-order Patient.telecom[1] {']);
    expect(faults(using(AtEnd, 'phone', 'fax'))).toEqual([]);
    expect(faults(using(AtEnd, 'fax', 'phone'))).toEqual(['slice-order Patient.telecom[1] {']);
  });

  test('a reslice counts only the items of its slice', () => {
    expect(faults(using(Resliced, 'phone/home', 'email/home', 'phone/work'))).toEqual([]);
    expect(faults(using(Resliced, 'email/home'))).toEqual(['missing-slice Patient "resourceType"']);
    expect(faults(using(Resliced, 'phone/home', 'phone/home'))).toEqual(['too-many Patient.telecom[1] {']);
  });

  test('a discriminator reaches into a nested slice', () => {
    const panel = (coding: object) =>
      instanceOf(Panel, { status: 'final', code: { text: 'a' }, component: [{ code: { coding: [coding] } }] });
    expect(faults(panel({ system: KINDS, code: 'L' }))).toEqual([]);
    expect(faults(panel({ code: 'L' }))).toEqual(['missing-element Observation.component[0].code.coding[0] {']);
    expect(faults(panel({ system: KINDS, code: 'R' }))).toEqual(['missing-slice Observation "resourceType"']);
  });
});

describe('type, profile and exists discriminators', () => {
  const Named = profile('Named', 'Patient', { 'Patient.name': { min: 1 } });
  const bundleBy = (name: string, type: string) =>
    profile(name, 'Bundle', {
      'Bundle.entry': sliceBy(type, 'resource'),
      'Bundle.entry:patient': { min: 1, max: '1' },
      'Bundle.entry:patient.resource': { type: [{ code: 'Patient', profile: [Named.url] }] },
    });
  const [ByType, ByProfile] = [bundleBy('ByType', 'type'), bundleBy('ByProfile', 'profile')];
  const Roster = profile('Roster', 'List', {
    'List.entry': sliceBy('profile', 'item.resolve()', { rules: 'closed' }),
    'List.entry:named': { min: 1 },
    'List.entry:named.item': { type: [{ code: 'Reference', targetProfile: [Named.url] }] },
  });
  const Dated = profile('Dated', 'Patient', {
    'Patient.name': sliceBy('exists', 'period'),
    'Patient.name:current': { min: 1, max: '1' },
    'Patient.name:current.period': { max: '0' },
    'Patient.name:former.period': { min: 1 },
  });
  const { faults, notes } = validatorWith([Named, ByType, ByProfile, Roster, Dated]);
  const [named, nameless] = [
    { resourceType: 'Patient', id: 'p', name: [{ text: 'Wu' }] },
    { resourceType: 'Patient', id: 'p' },
  ];
  const bundle = (definition: any, resource: object) =>
    instanceOf(definition, {
      type: 'collection',
      entry: [{ fullUrl: 'urn:uuid:0b1c6f0e-5b1a-4c55-9a0e-3f6f1d2a7c11', resource }],
    });

  test('type', () => {
    expect(faults(bundle(ByType, named))).toEqual([]);
    expect(faults(bundle(ByType, nameless))).toEqual(['missing-element Bundle.entry[0].resource "resource"']);
    expect(faults(bundle(ByType, { resourceType: 'Device' }))).toEqual(['missing-slice Bundle "resourceType"']);
  });

  test('profile; a resource that declares it has its faults in its own place', () => {
    expect(faults(bundle(ByProfile, named))).toEqual([]);
    expect(faults(bundle(ByProfile, nameless))).toEqual(['missing-slice Bundle "resource"']);
    expect(faults(bundle(ByProfile, instanceOf(Named)))).toEqual([
      'missing-element Bundle.entry[0].resource "resource"',
    ]);
  });

  test('through resolve(); a target that is not available is a note', () => {
    const roster = (reference: string, ...contained: object[]) =>
      instanceOf(Roster, {
        contained: contained.length ? contained : undefined,
        status: 'current',
        mode: 'working',
        entry: [{ item: { reference } }],
      });
    expect(faults(roster('#p', named))).toEqual([]);
    expect(faults(roster('#p', nameless))).toEqual(['no-slice List.entry[0] {']);
    expect(faults(roster('Patient/elsewhere'))).toEqual([]);
    expect(notes(roster('Patient/elsewhere'))).toEqual([
      expect.stringContaining('"Patient/elsewhere", which is not available'),
    ]);
  });

  test('exists', () => {
    const former = { text: 'Lin', period: { end: '2001' } };
    expect(faults(instanceOf(Dated, { name: [former, { text: 'Wu' }] }))).toEqual([]);
    expect(faults(instanceOf(Dated, { name: [former] }))).toEqual(['missing-slice Patient "resourceType"']);
  });
});

describe('slices told apart by a binding', () => {
  const Local = codeSystem('Local', { a: 'A' });
  const [LocalSet, SnomedSet] = [
    valueSet('LocalSet', { system: Local.url }),
    valueSet('SnomedSet', {
      system: 'http://snomed.info/sct',
      filter: [{ property: 'concept', op: 'is-a', value: '404684003' }],
    }),
  ];
  const Coded = profile('Coded', 'Condition', {
    'Condition.code.coding': sliceBy('pattern', '$this', { rules: 'closed' }),
    'Condition.code.coding:local': { binding: { strength: 'required', valueSet: LocalSet.url } },
    'Condition.code.coding:snomed': { min: 1, binding: { strength: 'required', valueSet: SnomedSet.url } },
  });
  const { faults } = validatorWith([Local, LocalSet, SnomedSet, Coded]);
  const coded = (...coding: object[]) => instanceOf(Coded, { subject: { reference: 'Patient/1' }, code: { coding } });
  const snomed = { system: 'http://snomed.info/sct', code: '38341003' };

  test('a membership that cannot be known is no error', () => {
    expect(faults(coded({ system: Local.url, code: 'a' }, snomed))).toEqual([]);
  });

  test('a code from a system that no slice includes is surely outside', () => {
    expect(faults(coded(snomed, { system: KINDS, code: 'x' }))).toEqual(['no-slice Condition.code.coding[1] {']);
    expect(faults(coded({ system: Local.url, code: 'a' }))).toEqual(['missing-slice Condition.code "code"']);
  });
});

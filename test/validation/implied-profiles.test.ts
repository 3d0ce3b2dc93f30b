import { describe, expect, test } from 'vitest';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

describe('vital signs', () => {
  const { faults, problems } = validatorWith();
  const observation = (code: string, unit: string) => ({
    resourceType: 'Observation',
    status: 'final',
    category: [
      { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/observation-category', code: 'vital-signs' }] },
    ],
    code: { coding: [{ system: 'http://loinc.org', code }] },
    subject: { reference: 'Patient/1' },
    effectiveDateTime: '2024-03-05',
    valueQuantity: { value: 61, unit, system: 'http://unitsofmeasure.org', code: unit },
  });

  test("a body weight's code brings its profile, and a note says so", () => {
    expect(faults(observation('29463-7', 'kg'))).toEqual([]);
    expect(faults(observation('29463-7', 'cm'))).toEqual(['required-binding Observation.valueQuantity.code "cm"']);
    expect(problems(observation('29463-7', 'cm')).map(({ code }) => code)).toContain('implied-profile');
  });

  describe('the note', () => {
    const weight = observation('29463-7', 'kg');
    const hasNote = (resource: object) => {
      expect(faults(resource)).not.toEqual([]);
      return problems(resource).some(({ code }) => code === 'implied-profile');
    };
    const declaring = (name: string) => ({ meta: { profile: [`http://hl7.org/fhir/StructureDefinition/${name}`] } });
    const group = { resourceType: 'Group', id: 'x', type: 'person', actual: true };

    test.each([
      ['a missing category', { category: undefined }],
      ['another category', { category: [{ text: 'Lab' }] }],
      ['a missing date, beside a fault of another kind', { effectiveDateTime: undefined, status: 'done' }],
      ['a value of another type', { valueQuantity: undefined, valueString: 'heavy' }],
      ['a Group as subject', { contained: [group], subject: { reference: '#x' } }],
      ['a unit that the declared profile allows', { ...observation('29463-7', 'cm'), ...declaring('vitalsigns') }],
    ])('explains %s', (_, change) => expect(hasNote({ ...weight, ...change })).toBe(true));

    test.each([
      ['a wrong status', { status: 'done' }],
      ['a missing status', { status: undefined }],
      ['a blank', { status: '' }],
      ['a misspelt key', { category: undefined, categry: weight.category }],
      ['a malformed date', { effectiveDateTime: '5 March' }],
      ["the specification's invariant", { dataAbsentReason: { text: 'Refused' } }],
      ['a profile that the user named', { ...observation('29463-7', 'cm'), ...declaring('bodyweight') }],
      ['a rule that the declared profile has too', { category: undefined, ...declaring('vitalsigns') }],
    ])('stays away from %s', (_, change) => expect(hasNote({ ...weight, ...change })).toBe(false));
  });

  test('a component may have a unit of its own', () => {
    const flow = {
      code: { text: 'Flow' },
      valueQuantity: { value: 2, system: 'http://unitsofmeasure.org', code: 'L/min' },
    };
    expect(faults({ ...observation('2708-6', '%'), component: [flow] })).toEqual([]);
  });

  test('another code does not', () => expect(faults(observation('718-7', 'cm'))).toEqual([]));
});

test("a guide's global profile applies to every resource of its type", () => {
  const Named = profile('Named', 'Patient', { 'Patient.name': { min: 1 } });
  const guide = {
    resourceType: 'ImplementationGuide',
    url: 'http://flint.test/ImplementationGuide/a',
    global: [{ type: 'Patient', profile: Named.url }],
  };
  const { faults } = validatorWith([Named, guide]);
  expect(faults({ resourceType: 'Patient' })).toEqual(['missing-element Patient "resourceType"']);
  expect(faults({ resourceType: 'Practitioner' })).toEqual([]);
});

describe('cross-version extensions', () => {
  const { errors, notes } = validatorWith();
  const from = (release: string, path: string, content: object) => [
    { url: `http://hl7.org/fhir/${release}/StructureDefinition/extension-${path}`, ...content },
  ];
  const codes = (content: object) => errors({ resourceType: 'Device', ...content }).map(({ code }) => code);

  test("take their element's type", () => {
    expect(codes({ extension: from('5.0', 'Device.displayName', { valueString: 'Pump' }) })).toEqual([]);
    expect(codes({ extension: from('5.0', 'Device.displayName', { valueBoolean: true }) })).toEqual(['wrong-type']);
    expect(codes({ extension: from('5.0', 'Device.gateway', { valueReference: { display: 'Hub' } }) })).toEqual([]);
  });

  test("have their element's parts", () => {
    const conformsTo = (url: string) => from('5.0', 'Device.conformsTo', { extension: [{ url, valueString: '2' }] });
    expect(codes({ extension: conformsTo('version') })).toEqual([]);
    expect(codes({ extension: conformsTo('edition') })).toEqual(['unknown-extension']);
  });

  test('are modifiers where their element is', () => {
    expect(codes({ extension: from('5.0', 'Device.status', { valueCode: 'active' }) })).toEqual(['invalid-extension']);
  });

  test('must name an element, where their version is available', () => {
    expect(codes({ extension: from('5.0', 'Device.colour', { valueString: 'red' }) })).toEqual(['unknown-extension']);
    expect(
      notes({ resourceType: 'Device', extension: from('3.0', 'Device.model', { valueString: 'A' }) }),
    ).toHaveLength(1);
  });
});

test("an invariant on a Bundle's entry sees the Bundle as %resource, and slice() selects a slice", () => {
  const invariant = (expression: string) => ({
    constraint: [{ key: 'own-1', severity: 'error', human: 'Own', expression }],
  });
  const Outer = profile('Outer', 'Bundle', {
    'Bundle.entry.resource': invariant('%resource is Bundle and id = %resource.id'),
  });
  const Phones = profile('Phones', 'Patient', {
    'Patient.telecom': {
      slicing: { discriminator: [{ type: 'value', path: 'system' }], rules: 'open' },
      ...invariant("slice(%profile, 'phone').all(use.exists())"),
    },
    'Patient.telecom:phone.system': { fixedCode: 'phone' },
  });
  const { faults } = validatorWith([Outer, Phones]);
  const bundle = (id: string) =>
    instanceOf(Outer, {
      id: 'a',
      type: 'collection',
      entry: [{ fullUrl: `http://a.test/Device/${id}`, resource: { resourceType: 'Device', id } }],
    });
  expect(faults(bundle('a'))).toEqual([]);
  expect(faults(bundle('b'))).toEqual(['invariant Bundle.entry[0].resource "resource"']);
  expect(faults(instanceOf(Phones, { telecom: [{ system: 'email' }, { system: 'phone' }] }))).toEqual([
    'invariant Patient.telecom[1] {',
  ]);
});

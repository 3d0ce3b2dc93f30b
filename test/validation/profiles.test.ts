import { describe, expect, test } from 'vitest';
import { profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const UCUM = 'http://unitsofmeasure.org';
const Resident = profile(
  'Resident',
  'Patient',
  {
    'Patient.active': { fixedBoolean: true },
    'Patient.name': { max: '1' },
    'Patient.name.family': { maxLength: 3 },
    'Patient.birthDate': { min: 1, minValueDate: '1900-01-01' },
    'Patient.deceased[x]': { type: [{ code: 'boolean' }] },
    'Patient.maritalStatus': {
      patternCodeableConcept: { coding: [{ system: 'http://flint.test/ms', code: 'single' }] },
    },
    'Patient.photo': { max: '0' },
    'Patient.managingOrganization': { fixedReference: { display: 'Home' } },
  },
  { version: '1.2.0' },
);
const Gendered = profile('Gendered', 'Patient', { 'Patient.gender': { min: 1 }, 'Patient.birthDate': { min: 1 } });
const Imposing = profile(
  'Imposing',
  'Patient',
  {},
  {
    extension: [
      {
        url: 'http://hl7.org/fhir/StructureDefinition/structuredefinition-imposeProfile',
        valueCanonical: Gendered.url,
      },
    ],
  },
);
const Circular = profile(
  'Circular',
  'Patient',
  {},
  { baseDefinition: 'http://flint.test/StructureDefinition/Circular' },
);
const Dose = profile('Dose', 'Observation', {
  'Observation.value[x]': { type: [{ code: 'Quantity' }], maxValueQuantity: { value: 2, system: UCUM, code: 'g' } },
});
const datatype = (name: string, elements: Record<string, object>) =>
  profile(name, 'Identifier', elements, { kind: 'complex-type' });
const Card = datatype('Card', {
  'Identifier.system': { min: 1, fixedUri: 'http://flint.test/card' },
  'Identifier.value': { min: 1 },
});
const Badge = datatype('Badge', {
  'Identifier.system': { min: 1, fixedUri: 'http://flint.test/badge' },
  'Identifier.period': { min: 1 },
});
const Staff = profile('Staff', 'Practitioner', {
  'Practitioner.identifier': { type: [{ code: 'Identifier', profile: [Card.url, Badge.url] }] },
});

const { errors, faults, problems, analyze } = validatorWith([
  Resident,
  Gendered,
  Imposing,
  Circular,
  Dose,
  Card,
  Badge,
  Staff,
]);
const resident = (content: object = {}) => instanceOf(Resident, { birthDate: '1950-01-01', ...content });

describe('element rules', () => {
  test('a sound instance has no problem', () => {
    const maritalStatus = {
      coding: [{ system: 'http://flint.test/ms', code: 'single', display: 'More than the pattern' }],
    };
    expect(faults(resident({ active: true, name: [{ family: '𠮷田林' }], maritalStatus }))).toEqual([]);
  });

  test.each([
    [{ birthDate: undefined }, 'missing-element Patient "resourceType"'],
    [{ birthDate: '1899-12-31' }, 'out-of-range Patient.birthDate "1899-12-31"'],
    [{ active: false }, 'fixed-value Patient.active false'],
    [{ name: [{ text: 'a' }, { text: 'b' }] }, 'too-many Patient.name[1] {'],
    [{ name: [{ family: 'Wang' }] }, 'too-long Patient.name[0].family "Wang"'],
    [{ deceasedDateTime: '2020' }, 'wrong-type Patient.deceasedDateTime "deceasedDateTime"'],
    [{ photo: [{ title: 'a' }] }, 'forbidden-element Patient.photo[0] "photo"'],
    [
      { maritalStatus: { coding: [{ system: 'http://flint.test/ms', code: 'wed' }] } },
      'pattern-value Patient.maritalStatus.coding[0].code "wed"',
    ],
    [{ maritalStatus: { text: 'single' } }, 'pattern-value Patient.maritalStatus "maritalStatus"'],
    [
      { managingOrganization: { display: 'Home', reference: 'Organization/1' } },
      'fixed-value Patient.managingOrganization.reference "reference"',
    ],
  ])('%j', (content, fault) => expect(faults(resident(content))).toEqual([fault]));

  test('a message says who asks', () => {
    expect(errors(instanceOf(Resident))[0]!.message).toBe('Resident needs "birthDate".');
    expect(errors(resident({ active: false }))[0]!.message).toBe('Resident needs active to be true, and it is false.');
  });

  test('a display that the profile demands is not wrong', () => {
    const coding = [{ system: 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus', code: 'M', display: 'Wed' }];
    const Wed = profile('Wed', 'Patient', { 'Patient.maritalStatus': { patternCodeableConcept: { coding } } });
    const own = validatorWith([Wed]);
    expect(own.faults(instanceOf(Wed, { maritalStatus: { coding } }))).toEqual([]);
    expect(own.faults({ resourceType: 'Patient', maritalStatus: { coding } })).toHaveLength(1);
  });

  test('quantities are compared across units', () => {
    const dose = (value: number) =>
      instanceOf(Dose, { status: 'final', code: { text: 'Dose' }, valueQuantity: { value, system: UCUM, code: 'mg' } });
    expect(faults(dose(2000))).toEqual([]);
    expect(faults(dose(2001))).toEqual(['out-of-range Observation.valueQuantity 2001']);
  });

  test('of several type profiles one must fit, and the nearest gives the faults', () => {
    const staff = (identifier: object) => instanceOf(Staff, { identifier: [identifier] });
    expect(faults(staff({ system: 'http://flint.test/card', value: '1' }))).toEqual([]);
    expect(errors(staff({ system: 'http://flint.test/badge' }))).toMatchObject([
      { message: 'Badge needs "period" in identifier[0].' },
    ]);
  });
});

describe('which profiles apply', () => {
  const declaring = (...urls: string[]) => ({ resourceType: 'Patient', meta: { profile: urls } });

  test('all in meta.profile, and a fault of both is said once', () => {
    expect(errors(declaring(Resident.url, Gendered.url)).map(({ message }) => message)).toEqual([
      'Gendered needs "gender".',
      'Gendered needs "birthDate".',
    ]);
  });

  test('with the version available, whichever is named', () => {
    expect(faults(declaring(`${Resident.url}|1.2.0`))).toHaveLength(1);
    expect(faults(declaring(`${Resident.url}|9.0.0`))).toHaveLength(1);
  });

  test('those from the settings, and imposed ones', () => {
    expect(faults({ resourceType: 'Patient' }, { profiles: [Gendered.url] })).toHaveLength(2);
    expect(faults(declaring(Imposing.url))).toHaveLength(2);
  });

  test('an unknown profile is one warning, and the base is still checked', () => {
    const instance = { ...declaring('http://flint.test/StructureDefinition/Residnet'), active: 1 };
    expect(problems(instance)).toMatchObject([
      {
        code: 'unknown-profile',
        severity: 'warning',
        message: expect.stringContaining(`Did you mean "${Resident.url}"?`),
      },
      { code: 'json-type' },
    ]);
    expect(analyze(instance).profiles[0]!.profile).toBeUndefined();
  });

  test('a profile that is its own base is a warning that says so', () => {
    expect(problems(declaring(Circular.url))).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('derived from itself') },
    ]);
  });

  test('a profile of another type is an error', () => {
    expect(faults(declaring(Dose.url))).toEqual([`wrong-profile Patient "${Dose.url}"`]);
  });

  test('the user sets a rule’s level', () => {
    expect(problems(instanceOf(Resident), { rules: { 'missing-element': 'warning' } })).toMatchObject([
      { severity: 'warning' },
    ]);
    expect(problems(instanceOf(Resident), { rules: { 'missing-element': 'off' } })).toEqual([]);
  });
});

test('a mistyped system is marked itself, even where the value set cannot be listed', () => {
  const Findings = valueSet('Findings', { system: 'http://snomed.info/sct' });
  const Coded = profile('Coded', 'Flag', {
    'Flag.code': { binding: { strength: 'required', valueSet: Findings.url } },
  });
  const code = { coding: [{ system: 'https://snomed.info/sct', code: '38341003' }] };
  expect(
    validatorWith([Findings, Coded]).faults(instanceOf(Coded, { status: 'active', subject: { display: 'Wu' }, code })),
  ).toEqual(['required-binding Flag.code.coding[0].system "https://snomed.info/sct"']);
});

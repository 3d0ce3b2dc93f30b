// A small guide and instances of it, so that the fixes are tested without any published package.
import { codeSystem, extension, profile, valueSet } from '../../support/profiles';
import { instanceOf } from '../../support/validation';

export const V2_IDENTIFIERS = 'http://terminology.hl7.org/CodeSystem/v2-0203';
export const MARITAL = 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus';
export const BIRTH_TIME = 'http://hl7.org/fhir/StructureDefinition/patient-birthTime';
const CATEGORIES = 'http://terminology.hl7.org/CodeSystem/observation-category';

export const moods = codeSystem('Moods', { calm: 'Calm', restless: 'Restless', withdrawn: 'Withdrawn' });
export const anyMood = valueSet('AnyMood', { system: moods.url });
export const ward = extension('Ward', { 'Extension.value[x]': { min: 1, type: [{ code: 'string' }] } });

export const resident = profile('Resident', 'Patient', {
  'Patient.extension': { slicing: { discriminator: [{ type: 'value', path: 'url' }], rules: 'open' } },
  'Patient.extension:ward': { max: '1', type: [{ code: 'Extension', profile: [ward.url] }] },
  'Patient.identifier': { min: 1, slicing: { discriminator: [{ type: 'pattern', path: 'type' }], rules: 'open' } },
  'Patient.identifier:member': { min: 1, max: '1', short: '住民編號', mustSupport: true },
  'Patient.identifier:member.type': {
    min: 1,
    patternCodeableConcept: { coding: [{ system: V2_IDENTIFIERS, code: 'PRN' }] },
  },
  'Patient.identifier:member.value': { min: 1 },
  'Patient.active': { min: 1, fixedBoolean: true },
  'Patient.name': { max: '1' },
  'Patient.gender': { min: 1 },
  'Patient.photo': { max: '0' },
});

export const moodCheck = profile('MoodCheck', 'Observation', {
  'Observation.status': { fixedCode: 'final' },
  'Observation.category': { min: 1, slicing: { discriminator: [{ type: 'pattern', path: '$this' }], rules: 'closed' } },
  'Observation.category:survey': {
    min: 1,
    max: '1',
    patternCodeableConcept: { coding: [{ system: CATEGORIES, code: 'survey' }] },
  },
  'Observation.code': { patternCodeableConcept: { coding: [{ system: 'http://flint.test/checks', code: 'mood' }] } },
  'Observation.effective[x]': { type: [{ code: 'dateTime' }] },
  'Observation.value[x]': {
    type: [{ code: 'CodeableConcept' }],
    binding: { strength: 'required', valueSet: anyMood.url },
  },
  'Observation.method': { max: '0' },
});

export const DEFINITIONS = [moods, anyMood, ward, resident, moodCheck];

export const aResident = (changes: object = {}): any =>
  instanceOf(resident, {
    identifier: [{ type: { coding: [{ system: V2_IDENTIFIERS, code: 'PRN' }] }, value: 'A-17' }],
    active: true,
    gender: 'female',
    ...changes,
  });

export const aMoodCheck = (changes: object = {}): any =>
  instanceOf(moodCheck, {
    status: 'final',
    category: [{ coding: [{ system: CATEGORIES, code: 'survey' }] }],
    code: { coding: [{ system: 'http://flint.test/checks', code: 'mood' }] },
    ...changes,
  });

export const EXAMPLES = [
  aResident({
    extension: [{ url: ward.url, valueString: 'East' }],
    name: [{ use: 'official', family: '林', given: ['美', '玲'], _given: [null, { id: 'second' }] }],
    telecom: [{ system: 'phone', value: '02-5550-0100', rank: 1 }],
    birthDate: '1941-03-25',
    _birthDate: { extension: [{ url: BIRTH_TIME, valueDateTime: '1941-03-25T06:10:00+08:00' }] },
    maritalStatus: { coding: [{ system: MARITAL, code: 'W', display: 'Widowed' }] },
  }),
  aMoodCheck({
    contained: [{ resourceType: 'Patient', id: 'p', name: [{ text: 'Resident of room 4' }] }],
    subject: { reference: '#p' },
    effectiveDateTime: '2024-03-05',
    valueCodeableConcept: { coding: [{ system: moods.url, code: 'restless', display: 'Restless' }] },
    component: [{ code: { text: 'Hours slept' }, valueQuantity: { value: 5.5, unit: 'h' } }],
  }),
];

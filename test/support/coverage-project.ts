import { extension, profile } from './profiles';

const MS = { mustSupport: true };
const WING = extension('Wing', { 'Extension.value[x]': { type: [{ code: 'string' }] } });

/** With five must-support elements. */
export const RESIDENT = profile('Resident', 'Patient', {
  'Patient.extension:wing': { ...MS, max: '1', type: [{ code: 'Extension', profile: [WING.url] }] },
  'Patient.name': MS,
  'Patient.name.family': MS,
  'Patient.gender': MS,
  'Patient.birthDate': MS,
});
export const WING_URL = WING.url;

export const resident = (rest: object = {}) => ({
  resourceType: 'Patient',
  meta: { profile: [RESIDENT.url] },
  ...rest,
});

export const residentXml = (content: string) =>
  `<Patient xmlns="http://hl7.org/fhir">\n  <meta>\n    <profile value="${RESIDENT.url}"/>\n  </meta>\n  ${content}\n</Patient>\n`;

export const HOME_PROJECT = {
  'flint.json': {},
  'profiles/wing.json': WING,
  'profiles/resident.json': RESIDENT,
  'profiles/stay.json': profile('Stay', 'Encounter', { 'Encounter.subject': MS }),
};

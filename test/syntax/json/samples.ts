export const PATIENT = {
  resourceType: 'Patient',
  meta: { profile: ['http://a.test/one', 'http://a.test/two'] },
  text: { div: '<div xmlns="http://www.w3.org/1999/xhtml">a, b</div>' },
  active: true,
  name: [
    { family: '陳', given: ['Mei', 'Li'] },
    { text: 'Doe, J', period: { start: '2020-01-01' } },
  ],
  multipleBirthInteger: 12,
  maritalStatus: { coding: [{ code: 'M' }], text: 'wed' },
  gender: 'female',
};

export const PRETTY = JSON.stringify(PATIENT, null, 2);
export const MINIFIED = JSON.stringify(PATIENT);

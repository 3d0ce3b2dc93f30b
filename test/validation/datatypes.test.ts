import { describe, expect, test } from 'vitest';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const limited = (name: string, limit: object) => ({ extension: [{ url: CORE + name, ...limit }] });
const Small = profile('Small', 'Media', {
  'Media.duration': limited('maxDecimalPlaces', { valueInteger: 1 }),
  'Media.content': limited('maxSize', { valueDecimal: 3 }),
});
const { errors, faults, problems } = validatorWith([Small]);
const holding = (value: object) => ({ resourceType: 'Parameters', parameter: [{ name: 'p', ...value }] });
const codes = (resource: object, settings = {}) => errors(resource, settings).map(({ code }) => code);

describe('a canonical that begins with #', () => {
  const form = (content) => ({ resourceType: 'Questionnaire', status: 'draft', ...content });
  const inner = form({ id: 'inner', derivedFrom: ['#'] });

  test.each([
    ['with no id', {}, 'contained-resource'],
    ['with the same id', { id: 'inner' }, 'duplicate-id'],
  ])('is not taken to name another resource %s', (_, id, code) => {
    const contained = [{ resourceType: 'Basic', code: { text: 'x' }, ...id }, inner];
    expect(codes(form({ contained, derivedFrom: ['#inner'] }))).toEqual([code]);
  });
});

describe('URIs', () => {
  const UUID = '5f0c2d1e-8a47-4b6c-9d3e-1a2b3c4d5e6f';

  test.each([
    ['valueUri', `urn:uuid:${UUID}`, `urn:uuid:${UUID.toUpperCase()}`],
    ['valueUri', `urn:uuid:${UUID}#part`, `urn:uuid:${UUID}0`],
    ['valueUri', 'urn:oid:2.16.886.101', 'oid:2.16.886.101'],
    ['valueUri', 'urn:oid:1.3.160', 'urn:oid:1.2.3'],
    ['valueUrl', 'urn:oid:2.16.886.101', 'urn:oid:2.16.0886'],
    ['valueCanonical', 'http://a.test/ValueSet/b|1', 'ValueSet/b'],
    ['valueCanonical', 'urn:a', 'http://a.test/ValueSet/b|'],
    ['valueUri', 'relative/path', '#nothing'],
  ])('%s takes %s and not %s', (key, sound, faulty) => {
    expect(faults(holding({ [key]: sound }))).toEqual([]);
    expect(faults(holding({ [key]: faulty }))).toEqual([`invalid-url Parameters.parameter[0].${key} "${faulty}"`]);
  });

  test('a canonical must name the right kind of definition', () => {
    const asking = (answerValueSet: string) => ({
      resourceType: 'Questionnaire',
      status: 'draft',
      item: [{ linkId: 'a', type: 'choice', answerValueSet }],
    });
    expect(codes(asking('http://hl7.org/fhir/ValueSet/administrative-gender'))).toEqual([]);
    expect(codes(asking('http://hl7.org/fhir/administrative-gender'))).toEqual(['invalid-url']);
  });

  test('example domains are allowed until the rule is turned on', () => {
    const instance = holding({ valueUrl: 'https://files.example.org/a' });
    expect(codes(instance)).toEqual([]);
    expect(codes(instance, { rules: { 'example-url': 'error' } })).toEqual(['example-url']);
  });

  test("an identifier's system is absolute, and says when the value is a URI", () => {
    expect(codes(holding({ valueIdentifier: { system: 'MRN', value: '1' } }))).toEqual(['invalid-url']);
    expect(codes(holding({ valueIdentifier: { system: 'urn:ietf:rfc:3986', value: UUID } }))).toEqual([
      'invalid-identifier',
    ]);
    expect(codes(holding({ valueIdentifier: { system: 'urn:ietf:rfc:3986', value: `urn:uuid:${UUID}` } }))).toEqual([]);
  });

  test('a conditional reference has parameters', () => {
    expect(codes(holding({ valueReference: { reference: 'Patient?identifier=urn:a|1&name:exact=Wu' } }))).toEqual([]);
    expect(codes(holding({ valueReference: { reference: 'Patient?Wu' } }))).toEqual(['invalid-reference']);
  });
});

describe('attachments', () => {
  const abc = { contentType: 'text/plain', data: 'YWJj', size: 3, hash: 'qZk+NkcGgWq6PiVxeFDCbJzQ2J0=' };

  test('size and hash are those of the data', () => {
    expect(faults(holding({ valueAttachment: abc }))).toEqual([]);
    expect(faults(holding({ valueAttachment: { ...abc, size: 4 } }))).toEqual([
      'attachment Parameters.parameter[0].valueAttachment.size 4',
    ]);
    expect(codes(holding({ valueAttachment: { ...abc, data: 'YWJk' } }))).toEqual(['attachment']);
  });

  test('line breaks in base64 are a warning in R4 and an error in R5', () => {
    const instance = holding({ valueBase64Binary: 'YWJj\nYWJj' });
    expect(problems(instance)).toMatchObject([{ severity: 'warning' }]);
    expect(validatorWith([], '5.0.0').problems(instance)).toMatchObject([{ severity: 'error' }]);
  });

  test('a profile limits size and decimal places', () => {
    const media = (data: string, duration: number) =>
      instanceOf(Small, { status: 'completed', duration, content: { contentType: 'text/plain', data } });
    expect(codes(media('YWJj', 1.5))).toEqual([]);
    expect(codes(media('YWJjZA==', 1.25))).toEqual(['too-long', 'too-long']);
  });
});

test('a security label is given once', () => {
  const label = (code: string) => ({ system: 'http://terminology.hl7.org/CodeSystem/v3-Confidentiality', code });
  const labelled = (...labels: string[]) => ({ resourceType: 'Patient', meta: { security: labels.map(label) } });
  expect(faults(labelled('R', 'N'))).toEqual([]);
  expect(faults(labelled('R', 'R'))).toEqual(['too-many Patient.meta.security[1] {']);
});

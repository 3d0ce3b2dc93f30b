// Common slips, each of which must give one error that says what to do.
import { describe, expect, test } from 'vitest';
import { codeSystem, extension, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const sliceBy = (path: string, rules = 'open') => ({ slicing: { discriminator: [{ type: 'value', path }], rules } });
const only = (code: string) => ({ type: [{ code }] });
const rule = (expression: string) => ({ constraint: [{ key: 'own-1', severity: 'error', human: 'No', expression }] });
const Kinds = codeSystem('Kinds', { fall: 'Fall', burn: 'Burn' });
const Falls = valueSet('Falls', { system: Kinds.url, concept: [{ code: 'fall' }] });
const Ward = extension('Ward', { 'Extension.value[x]': only('string') });
const Stay = extension('Stay', {
  'Extension.extension': sliceBy('url', 'closed'),
  'Extension.extension:bed': { min: 1 },
  'Extension.extension:bed.url': { fixedUri: 'bed' },
  'Extension.value[x]': { max: '0' },
});
const Incident = profile('Incident', 'Observation', {
  Observation: rule(`extension('${Ward.url}').exists() and effectiveDateTime.exists()`),
  'Observation.category': sliceBy('$this'),
  'Observation.category:fall': { min: 1, binding: { strength: 'required', valueSet: Falls.url } },
  'Observation.effective[x]': only('dateTime'),
});
const { errors, problems } = validatorWith([Kinds, Falls, Ward, Stay, Incident]);
const ward = { url: Ward.url, valueString: 'East' };
const bed = { url: 'bed', valueString: '4' };
const incident = (change: object) =>
  instanceOf(Incident, {
    extension: [ward],
    status: 'final',
    category: [{ coding: [{ system: Kinds.url, code: 'fall' }] }],
    code: { text: 'Incident' },
    effectiveDateTime: '2024-03-01',
    ...change,
  });
const category = (code: string) => ({ category: [{ coding: [{ system: Kinds.url, code }] }] });
const stay = (content: object) => ({ extension: [ward, { url: Stay.url, ...content }] });
const vitalSign = { code: { coding: [{ system: 'http://loinc.org', code: '8310-5' }] } };

test('the sound resource has no error', () => {
  expect(errors(incident(stay({ extension: [bed] })))).toEqual([]);
});

test.each<[string, object, string, string]>([
  [
    'a Coding for a CodeableConcept',
    { category: [{ system: Kinds.url, code: 'fall' }] },
    'unknown-property',
    'one level down',
  ],
  [
    'a CodeableConcept for a Coding',
    { method: { coding: [{ coding: [], text: 'x' }] } },
    'unknown-property',
    'directly here',
  ],
  ['a mistyped code in a bound slice', category('fal'), 'unknown-code', 'Use "fall"'],
  ['a space after a code', category('fall '), 'invalid-value', 'no space'],
  ['a full-width space after a code', category('fall\u3000'), 'invalid-value', 'U+3000'],
  ['a no-break space after a URL', { implicitRules: 'http://flint.test\u00a0' }, 'invalid-value', 'U+00A0'],
  ["a space after an extension's URL", { extension: [{ ...ward, url: `${Ward.url} ` }] }, 'invalid-value', 'spaces'],
  [
    'a mistyped URL that an invariant asks for',
    { extension: [{ ...ward, url: `${Ward.url}s` }] },
    'unknown-extension',
    'Did you mean',
  ],
  ['no URL where an invariant asks for one', { extension: [{ valueString: 'East' }] }, 'missing-element', '"url"'],
  ['parts for a value', { extension: [{ url: Ward.url, extension: [ward] }] }, 'invalid-extension', '"valueString"'],
  ['a value for parts', stay({ valueString: '4' }), 'forbidden-element', 'the parts "bed"'],
  ['an unknown part', stay({ extension: [bed, { ...bed, url: 'room' }] }), 'unknown-extension', 'no part "room"'],
  ['a null for a part', { category: [null, { text: 'Other' }] }, 'empty-value', 'null'],
  [
    'a wrong type that an invariant names',
    { effectiveDateTime: undefined, effectiveInstant: '2024-03-01T08:00:00Z' },
    'wrong-type',
    '"effectiveDateTime"',
  ],
  ['a wrong type beside the right one', { effectivePeriod: { start: '2024' } }, 'wrong-type', '"effectiveDateTime"'],
  ['a string for a Reference', { subject: 'Patient/1' }, 'json-type', '{"reference": "Patient/1"}'],
  [
    'a mistyped target type',
    { subject: { reference: 'http://flint.test/1', type: 'Patiant' } },
    'reference-target',
    '"Patient"',
  ],
  [
    'a period backwards',
    { valuePeriod: { start: '2024-03', end: '2024-02' } },
    'invariant',
    'must not end before it starts',
  ],
  ['a period of two precisions', { valuePeriod: { start: '2024', end: '2024-02' } }, 'invariant', 'same precision'],
])('%s', (_, change, code, words) => {
  expect(errors(incident(change))).toMatchObject([{ code, message: expect.stringContaining(words) }]);
});

test('an invariant still fails beside an extension that has nothing to do with it', () => {
  const other = { url: 'http://flint.test/StructureDefinition/Visitor', valueString: 'A' };
  expect(errors(incident({ extension: [other] })).map(({ code }) => code)).toEqual(['invariant', 'unknown-extension']);
});

test("a core profile is called by its title, and a code system's page is not its URL", () => {
  const system = 'https://terminology.hl7.org/6.5.0/CodeSystem-observation-category.html';
  const messages = problems(incident({ ...vitalSign, method: { coding: [{ system, code: 'exam' }] } }))
    .map(({ message }) => message)
    .join();
  expect(messages).toContain('Observation Body Temperature Profile needs');
  expect(messages).toContain('Did you mean "http://terminology.hl7.org/CodeSystem/observation-category"');
});

test.each([
  [`${Kinds.url}|1.0`, 'fall', Kinds.url],
  ['http://snomed.info/sct/900000000000207008', '161898004', 'http://snomed.info/sct'],
])('the system %s has a version in it', (system, code, meant) => {
  expect(problems(incident({ method: { coding: [{ system, code }] } }))).toMatchObject([
    { severity: 'warning', code: 'invalid-system', message: expect.stringContaining(`Did you mean "${meant}"`) },
  ]);
});

test('a canonical is held to the targets that an extension gives it', () => {
  const Choices = extension('Choices', {
    'Extension.value[x]': {
      type: [{ code: 'canonical', targetProfile: ['http://hl7.org/fhir/StructureDefinition/ValueSet'] }],
    },
  });
  const { faults } = validatorWith([Choices, Kinds, Falls]);
  const of = (valueCanonical: string) =>
    faults({ resourceType: 'Patient', extension: [{ url: Choices.url, valueCanonical }] });
  expect(of(Falls.url)).toEqual([]);
  expect(of(Kinds.url)).toEqual([`invalid-url Patient.extension[0].valueCanonical "${Kinds.url}"`]);
});

describe('a profile that repeats its Questionnaire', () => {
  const form = {
    resourceType: 'Questionnaire',
    url: 'http://flint.test/Questionnaire/daily',
    status: 'active',
    item: [{ linkId: 'eating', text: 'Eating', type: 'boolean', required: true }],
  };
  const Daily = profile('Daily', 'QuestionnaireResponse', {
    'QuestionnaireResponse.item': sliceBy('linkId'),
    'QuestionnaireResponse.item:eating': { min: 1 },
    'QuestionnaireResponse.item:eating.linkId': { patternString: 'eating' },
    'QuestionnaireResponse.item:eating.text': { patternString: 'Eating' },
    'QuestionnaireResponse.item:eating.answer': { min: 1 },
  });
  const validator = validatorWith([form, Daily]);
  const item = { linkId: 'eating', text: 'Eating', answer: [{ valueBoolean: true }] };

  test.each<[string, object[] | undefined]>([
    ['missing-slice', undefined],
    ['missing-element', [{ ...item, answer: undefined }]],
    ['pattern-value', [{ ...item, text: 'Meals' }]],
    ['unknown-item', [{ ...item, linkId: 'eatin' }]],
  ])('gives %s alone', (code, items) => {
    const response = instanceOf(Daily, { questionnaire: form.url, status: 'completed', item: items });
    expect(validator.errors(response)).toMatchObject([{ code }]);
  });
});

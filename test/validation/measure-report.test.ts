import { describe, expect, test } from 'vitest';
import { validatorWith } from '../support/validation';

const concept = (system: string, code: string) => ({
  coding: [{ system: `http://terminology.hl7.org/CodeSystem/${system}`, code }],
});
const population = (code: string) => ({ code: concept('measure-population', code) });
const criteria = { language: 'text/fhirpath', expression: 'true' };
const measure = (scoring: string) => ({
  resourceType: 'Measure',
  id: 'm',
  url: `http://flint.test/Measure/${scoring}`,
  status: 'active',
  scoring: concept('measure-scoring', scoring),
  group: [{ population: ['numerator', 'denominator'].map((code) => ({ ...population(code), criteria })) }],
});
const counted = (...codes: string[]) => codes.map((code) => ({ ...population(code), count: 1 }));
const report = (scoring: string, group: object, extra = {}) => ({
  resourceType: 'MeasureReport',
  status: 'complete',
  type: 'summary',
  measure: measure(scoring).url,
  period: { start: '2024' },
  group: [{ population: counted('numerator', 'denominator'), measureScore: { value: 0.5 }, ...group }],
  ...extra,
});
const { errors, notes } = validatorWith([measure('proportion'), measure('cohort')]);
const places = (resource: object) => errors(resource).map(({ code, path }) => `${code} ${path}`);

test('a report that fits has no error', () => {
  expect(places(report('proportion', {}))).toEqual([]);
});

test.each([
  [{ measureScore: undefined }, ''],
  [{ measureScore: { value: 50 } }, '.measureScore.value'],
  [{ measureScore: { value: 0.5, unit: '%' } }, '.measureScore.unit'],
  [{ population: counted('numerator') }, ''],
  [{ population: counted('numerator', 'initial-population') }, '.population[1]'],
  [{ population: counted('numerator', 'denominator', 'numerator') }, '.population[2]'],
  [{ stratifier: [{ code: [{ text: 'age' }] }] }, '.stratifier[0]'],
])('%j is one error', (group, path) => {
  expect(places(report('proportion', group))).toEqual([`measure-report MeasureReport.group[0]${path}`]);
});

test('a cohort has no score, also where its Measure is contained', () => {
  const expected = ['measure-report MeasureReport.group[0].measureScore'];
  expect(places(report('cohort', {}))).toEqual(expected);
  expect(places(report('cohort', {}, { measure: '#m', contained: [measure('cohort')] }))).toEqual(expected);
});

test('an unknown Measure is not checked', () => {
  expect(places(report('ratio', {}))).toEqual([]);
  expect(notes(report('ratio', {}))).toContainEqual(expect.stringContaining('not checked against its Measure'));
});

test('a stratifier in CQL needs a library', () => {
  const group = [{ stratifier: [{ criteria: { language: 'text/cql', expression: 'Age' } }] }];
  expect(places({ ...measure('cohort'), group })).toEqual([
    'invalid-definition Measure.group[0].stratifier[0].criteria',
  ]);
  expect(places({ ...measure('cohort'), group, library: ['http://flint.test/Library/l'] })).toEqual([]);
});

describe.each(['4.0.1', '5.0.0'] as const)('stratifiers in %s', (version) => {
  const link = (type: string, id: string) =>
    version === '5.0.0'
      ? { linkId: id }
      : {
          extension: [
            {
              url: `http://hl7.org/fhir/5.0/StructureDefinition/extension-${type}.group.stratifier.linkId`,
              valueString: id,
            },
          ],
        };
  const code = (text: string) => ({ code: version === '5.0.0' ? { text } : [{ text }] });
  const stratifier = [{ ...link('Measure', 'a'), code: { text: 'age' } }, link('Measure', 'b')];
  const validator = validatorWith([{ ...measure('cohort'), group: [{ stratifier }] }], version);
  const [a, b] = [link('MeasureReport', 'a'), link('MeasureReport', 'b')];

  test.each([
    ['by linkId', [b, a], undefined],
    ['by code', [code('age'), b], undefined],
    ['with a linkId and another code', [{ ...a, ...code('sex') }, b], 'has the code "age"'],
    ['with an unknown linkId', [a, link('MeasureReport', 'c')], 'no stratifier with this linkId'],
    ['twice', [a, b, code('age')], 'reported already'],
    ['with one left out', [a], 'stratifier "b" that is not reported'],
    ['by element id', [a, { id: 'b', stratum: [{ population: [{ count: 1 }] }] }], 'needs the "code"'],
  ])('%s', (_, given, message) => {
    const found = validator.errors({ ...report('cohort', {}), group: [{ stratifier: given }] });
    expect(found.map((error) => error.message)).toEqual(message ? [expect.stringContaining(message)] : []);
  });
});

test('the work on the parts of a Measure grows in step with their number', () => {
  const readsFor = (count: number) => {
    let reads = 0;
    const codes = Array.from({ length: count }, (_, at) => ({ text: `group ${at}` }));
    const group = codes.map((code) => Object.defineProperty({}, 'code', { get: () => (reads++, code) }));
    const given = { ...report('cohort', {}), group: codes.map((code) => ({ code })) };
    expect(validatorWith([{ ...measure('cohort'), group }]).errors(given)).toEqual([]);
    return reads;
  };
  expect(readsFor(200)).toBe(2 * readsFor(100));
});

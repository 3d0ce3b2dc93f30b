import { describe, expect, test } from 'vitest';
import { codeSystem, extension, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

describe("the specification's invariants", () => {
  const { errors, faults, problems } = validatorWith();
  const keys = (resource: object) => errors(resource).map(({ message }) => /\((\w+-\d+)\)/.exec(message)?.[1]);

  test('a failure gives its words and the values it looked at', () => {
    const name = [{ text: 'Wu', period: { start: '2020-05-01', end: '2019-01-01' } }];
    expect(errors({ resourceType: 'Patient', name })).toMatchObject([
      {
        marked: '"period"',
        message: expect.stringMatching(/start.*\(per-1\)\.$/),
        related: ['start is "2020-05-01"', 'end is "2019-01-01"'],
      },
    ]);
  });

  test('they reach an element through contentReference', () => {
    const parameters = (part: object) => ({ resourceType: 'Parameters', parameter: [{ name: 'outer', part: [part] }] });
    expect(faults(parameters({ name: 'inner', valueInteger: 1 }))).toEqual([]);
    expect(faults(parameters({ name: 'inner' }))).toEqual(['invariant Parameters.parameter[0].part[0] {']);
  });

  test('a local reference resolves in its own resource, also inside Parameters', () => {
    const inParameters = (reference: string, ...contained: object[]) => ({
      resourceType: 'Parameters',
      parameter: [
        {
          name: 'a',
          resource: {
            resourceType: 'Device',
            contained: contained.length ? contained : undefined,
            owner: { reference },
          },
        },
      ],
    });
    expect(keys(inParameters('#lab', { resourceType: 'Organization', id: 'lab', name: 'Lab' }))).toEqual([]);
    expect(keys(inParameters('#lab'))).toEqual(['ref-1']);
  });

  test('a contained resource must be referred to', () => {
    const contained = [{ resourceType: 'Organization', id: 'lab', name: 'Lab' }];
    expect(keys({ resourceType: 'Device', contained, owner: { reference: '#lab' } })).toEqual([]);
    expect(keys({ resourceType: 'Device', contained })).toEqual(['dom-3']);
    expect(keys({ resourceType: 'Device', contained, owner: { reference: '#lba' } })).toEqual(['ref-1']);
  });

  test('enableWhen "exists" takes a boolean', () => {
    const form = (answer: object) => ({
      resourceType: 'Questionnaire',
      status: 'draft',
      item: [
        { linkId: 'a', type: 'string' },
        { linkId: 'b', type: 'string', enableWhen: [{ question: 'a', operator: 'exists', ...answer }] },
      ],
    });
    expect(keys(form({ answerBoolean: true }))).toEqual([]);
    expect(keys(form({ answerString: 'yes' }))).toEqual(['que-7']);
  });

  test('best practice is off until asked for, by key or by code', () => {
    expect(problems({ resourceType: 'Patient' })).toEqual([]);
    expect(problems({ resourceType: 'Patient' }, { rules: { 'dom-6': 'warning' } })).toMatchObject([
      { code: 'best-practice', severity: 'warning' },
    ]);
    expect(problems({ resourceType: 'Patient' }, { rules: { 'best-practice': 'error' } })).toMatchObject([
      { severity: 'error' },
    ]);
  });
});

describe("a profile's invariants", () => {
  const Wards = codeSystem('Wards', { east: 'East', west: 'West' });
  const EastOnly = valueSet('EastOnly', { system: Wards.url, concept: [{ code: 'east' }] });
  const Bed = extension('Bed', { 'Extension.value[x]': { type: [{ code: 'integer' }] } });
  function check(expression: string, content: object, elements: Record<string, object> = {}, settings = {}) {
    const constraint = [{ key: 'own-1', severity: 'error', human: 'own rule', expression }];
    const Own = profile('Own', 'Encounter', { Encounter: { constraint }, ...elements });
    const instance = instanceOf(Own, { status: 'finished', class: { system: Wards.url, code: 'east' }, ...content });
    return validatorWith([Own, Wards, EastOnly, Bed])
      .problems(instance, settings)
      .flatMap(({ code, severity }) => (severity === 'warning' ? [] : code));
  }

  test('extension() and memberOf()', () => {
    const extension = [{ url: Bed.url, valueInteger: 4 }];
    expect(check(`extension('${Bed.url}').value < 5`, { extension })).toEqual([]);
    expect(check(`extension('${Bed.url}').value < 4`, { extension })).toEqual(['invariant']);
    expect(check(`class.memberOf('${EastOnly.url}')`, {})).toEqual([]);
    expect(check(`class.memberOf('${EastOnly.url}')`, { class: { system: Wards.url, code: 'west' } })).toEqual([
      'invariant',
    ]);
  });

  test('resolve() fails only where the target is available', () => {
    const expression = 'subject.resolve().active';
    const about = (active: boolean) => ({
      contained: [{ resourceType: 'Patient', id: 'p', active }],
      subject: { reference: '#p' },
    });
    expect(check(expression, about(true))).toEqual([]);
    expect(check(expression, about(false))).toEqual(['invariant']);
    expect(check(expression, { subject: { reference: 'Patient/1' } })).toEqual(['not-checked']);
  });

  test.each([
    'not status.exists(',
    'status.noSuchFunction()',
    "class.memberOf('http://other.test/ValueSet/a')",
    "extension('http://flint.test/StructureDefinition/NeverDefined').exists()",
  ])('%s is a note', (expression) => expect(check(expression, {})).toEqual(['not-checked']));

  test('one that repeats a cardinality is not a second error', () => {
    expect(check('period.exists()', {}, { 'Encounter.period': { min: 1 } })).toEqual(['missing-element']);
    expect(check('length.exists()', {}, { 'Encounter.period': { min: 1 } })).toEqual(['missing-element', 'invariant']);
  });

  test('one can be turned off by its key', () => {
    expect(check('period.exists()', {}, {}, { rules: { 'own-1': 'off' } })).toEqual([]);
  });
});

test('an element with only an id fails ele-1', () => {
  const { errors } = validatorWith();
  expect(
    errors({
      resourceType: 'Patient',
      name: [{ id: 'a', text: 'Wu' }],
      _birthDate: { id: 'b' },
      maritalStatus: { id: 'c' },
    }),
  ).toMatchObject([
    { path: 'Patient.birthDate', message: expect.stringContaining('ele-1') },
    { path: 'Patient.maritalStatus', message: expect.stringContaining('ele-1') },
  ]);
});

describe('the ends of a range', () => {
  const amount = (value: number, code: string) => ({ value, system: 'http://unitsofmeasure.org', code });
  const [r4, r4b, r5] = [validatorWith(), validatorWith([], '4.3.0'), validatorWith([], '5.0.0')];
  const messages = ({ errors }: typeof r4, low: object, high: object) =>
    errors({ resourceType: 'Observation', status: 'final', code: { text: 'x' }, valueRange: { low, high } }).map(
      ({ message }) => message,
    );

  test('are converted, in an arbitrary unit too', () => {
    for (const release of [r4, r5]) {
      expect(messages(release, amount(500, '[iU]'), amount(2, 'k[iU]'))).toEqual([]);
      expect(messages(release, amount(2, 'k[iU]'), amount(500, '[iU]'))).toEqual([
        expect.stringMatching(/lower value/),
      ]);
    }
  });

  test('that cannot be compared are not said to be out of order', () => {
    expect(messages(r4, amount(1, 'mg'), amount(2, 'mL'))).toEqual([
      'Give "low" and "high" the same unit: "mg" cannot be compared with "mL" (rng-2).',
    ]);
    expect(messages(r4, { value: 1 }, { value: 2, unit: 'tablets' })).toEqual([
      'Give "low" and "high" the same unit: a bare number cannot be compared with "tablets" (rng-2).',
    ]);
    expect(messages(r5, amount(1, 'mg'), amount(2, 'mL'))).toEqual([]);
    const strengthRatioRange = {
      lowNumerator: amount(1, 'mg'),
      highNumerator: amount(2, 'mL'),
      denominator: amount(1, 'g'),
    };
    const substance = { code: { concept: { text: 'x' } }, strength: [{ presentationRatioRange: strengthRatioRange }] };
    expect(r4b.errors({ resourceType: 'Ingredient', status: 'active', role: { text: 'x' }, substance })).toMatchObject([
      { message: expect.stringMatching(/^Give "lowNumerator" and "highNumerator" the same unit/) },
    ]);
  });
});

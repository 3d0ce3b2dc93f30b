import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fixAll, fixesFor } from '../../../server/src/engine/features/fixes';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { textOf } from '../../support/engine';
import { profile } from '../../support/profiles';
import { instanceOf } from '../../support/validation';
import { EXAMPLES, MARITAL, aMoodCheck, moods } from './samples';
import { fixerWith, observation, patient, valuesOf } from './support';

const { fixes, first, all, analyze, problems } = fixerWith();
const UCUM = 'http://unitsofmeasure.org';
const INTERPRETATIONS = 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation';
const grades = (resource: unknown, code: string) =>
  fixes(resource, code).map(({ grade, title }) => `${grade}: ${title}`);
const message = (resource: unknown) => problems(resource).findLast(({ severity }) => severity === 'error')!.message;

describe('a code', () => {
  const allergy = (code: string) => ({
    resourceType: 'AllergyIntolerance',
    patient: { display: 'x' },
    category: [code],
  });
  const goal = (status: string) => ({
    resourceType: 'Goal',
    lifecycleStatus: status,
    description: { text: 'x' },
    subject: { display: 'x' },
  });

  it.each([
    [allergy('Medication'), 'safe', 'medication'],
    [allergy('medicaton'), 'likely', 'medication'],
    [allergy('enviromnent'), 'likely', 'environment'],
    [goal('on_hold'), 'likely', 'on-hold'],
    [allergy('foot'), 'possible', 'food'],
    [allergy('meditation'), 'possible', 'medication'],
    [patient({ gender: 'mother' }), 'possible', 'other'],
    [patient({ gender: 'fmale' }), 'possible', 'female'],
    [patient({ gender: 'F' }), 'possible', 'female'],
    [observation({ valueQuantity: { value: 5, comparator: '≥' } }), 'possible', '>='],
    [observation({ valueQuantity: { value: 5, comparator: '=<' } }), 'possible', '<='],
  ])('in %j is %s to be %s', (resource, grade, code) => {
    const fix = first(resource, 'required-binding');
    expect([fix.grade, fix.title]).toEqual([grade, expect.stringContaining(`Change to "${code}"`)]);
    expect(message(resource).includes('Did you mean')).toBe(grade !== 'possible');
  });

  it.each([
    ['unplanned', 'planned'],
    ['inactive', 'active'],
    ['non-active', 'active'],
    ['uncompleted', 'completed'],
    ['off-hold', 'on-hold'],
  ])('%s never leads to its opposite, %s', (written, opposite) => {
    const offered = fixes(goal(written), 'required-binding');
    expect(offered.filter(({ isPreferred }) => isPreferred)).toEqual([]);
    expect(offered[0]?.value.lifecycleStatus).not.toBe(opposite);
    expect(message(goal(written))).not.toContain('Did you mean');
  });

  it('is not moved to another system because it is spelt like a code there', () => {
    const own = patient({ maritalStatus: { coding: [{ system: 'http://flint.test/sex', code: 'M' }] } });
    expect(fixes(own, 'extensible-binding').filter(({ isPreferred }) => isPreferred)).toEqual([]);
  });

  it('is not preferred over a display that says something else', () => {
    const mood = (display: string) =>
      aMoodCheck({ valueCodeableConcept: { coding: [{ system: moods.url, code: 'restles', display }] } });
    expect(first(mood('Restless'), 'required-binding').grade).toBe('likely');
    expect(first(mood('Calm'), 'required-binding').grade).toBe('possible');
    expect(first(mood('Sleeps well'), 'required-binding').grade).toBe('possible');
  });

  it('is not overruled by its display where it is another word', () => {
    const coding = [{ system: moods.url, code: 'agitated', display: 'Calm' }];
    expect(first(aMoodCheck({ valueCodeableConcept: { coding } }), 'required-binding').grade).toBe('possible');
  });

  it('keeps its display when only its letter case is mended', () => {
    const resource = observation({
      interpretation: [{ coding: [{ system: INTERPRETATIONS, code: 'neg', display: '陽性' }] }],
    });
    expect(all(resource).text).toBe(textOf(resource).replace('"neg"', '"NEG"'));
  });
});

describe('a display', () => {
  const married = (display: string) =>
    patient({ maritalStatus: { coding: [{ system: MARITAL, code: 'M', display }] } });

  it('that says something else gets both directions, and neither is preferred', () => {
    expect(grades(married('Divorced'), 'wrong-display')).toEqual([
      'possible: Change the display to "Married" and keep this wording as "text"',
      'possible: Change the code to "D", which has this display',
    ]);
    expect(grades(married('離婚'), 'wrong-display')).toEqual([
      'possible: Change the display to "Married" and keep this wording as "text"',
      'possible: Keep "離婚" and choose another code',
    ]);
  });

  it.each([
    ['Married ', 'safe'],
    ['Maried', 'likely'],
    ['Not married', 'possible'],
    ['Married?', 'possible'],
  ])('%j has a fix that is %s', (display, grade) => expect(first(married(display), 'wrong-display').grade).toBe(grade));
});

describe('a unit', () => {
  const amount = (code: string, unit?: string) =>
    observation({ valueQuantity: { value: 5, ...(unit && { unit }), system: UCUM, code } });

  it.each([
    ['mcg/kg/hr', 'ug/kg/h'],
    ['µg/dl', 'ug/dl'],
    ['μmol/L', 'umol/L'],
    ['mm Hg', 'mm[Hg]'],
    ['lb', '[lb_av]'],
    ['bpm', '/min'],
    ['mIU/mL', 'm[IU]/mL'],
    ['IU per day', '[IU]/d'],
    ['cc/hr', 'mL/h'],
    ['Kg/m²', 'kg/m2'],
    ['℃', 'Cel'],
    ['mM', 'mmol/L'],
    ['mg/24hrs', 'mg/(24.h)'],
    ['mL/min/1.73m2', 'mL/min/{1.73_m2}'],
    ['x10^9/L', '10*9/L'],
    ['10⁶/µL', '10*6/uL'],
    ['mOsm/kg', 'mosm/kg'],
    ['µCi', 'uCi'],
    ['毫克/公斤', 'mg/kg'],
  ])('%s is translated to %s, and never unasked', (written, code) => {
    expect(first(amount(written), 'unknown-code')).toMatchObject({ grade: 'likely', value: amount(code) });
    expect(message(amount(written))).toContain(`Did you mean "${code}"?`);
  });

  it.each([
    ['MG/DL', 'mg/dL'],
    ['oz', '[oz_av]'],
    ['u/hr', 'U/h'],
    ['K/mcL', '10*3/uL'],
    ['MIU', 'M[IU]'],
    ['units/hr', '[IU]/h'],
  ])('%s has more than one reading, of which %s comes first', (written, code) => {
    expect(first(amount(written), 'unknown-code')).toMatchObject({ grade: 'possible', value: amount(code) });
    expect(message(amount(written))).not.toContain('Did you mean');
  });

  it.each(['mgg', 'mg/kgg', 'mmo/L'])('%s gets no lookalike', (written) => {
    expect(fixes(amount(written), 'unknown-code')).toEqual([]);
  });

  it('that disagrees with the unit in words is offered both ways', () => {
    expect(grades(amount('mcg', 'mg'), 'unknown-code')).toEqual([
      'possible: Change to "ug"',
      'possible: Change to "mg"',
    ]);
  });

  it("is not replaced by a profile's other unit", () => {
    const weight = profile('Weight', 'Observation', {
      'Observation.value[x]': { type: [{ code: 'Quantity' }], patternQuantity: { system: UCUM, code: 'kg' } },
    });
    const fix = (code: string) => fixerWith([weight]).first(instanceOf(weight, amount(code)), 'pattern-value').grade;
    expect([fix('g'), fix('[lb_av]'), fix('Kg')]).toEqual(['possible', 'possible', 'likely']);
  });
});

describe('a number', () => {
  it.each([
    ['0,25', ['likely: Change to 0.25']],
    ['0,500', ['likely: Change to 0.500']],
    ['12,5', ['likely: Change to 12.5']],
    ['1,250,000', ['likely: Change to 1250000']],
    ['1.250,5', ['likely: Change to 1250.5']],
    ['-2,500', ['possible: Change to -2500', 'possible: Change to -2.500']],
    ['1.500', ['possible: Remove the quotes', 'possible: Change to 1500']],
    ['.5', ['likely: Change to 0.5']],
    ['1,2,3', []],
  ])('written %s', (value, expected) => {
    expect(grades(observation({ valueQuantity: { value } }), 'json-type')).toEqual(expected);
  });

  it('stays a number where its type is wrong', () => {
    expect(first(observation({ valueInteger: 1.5 }), 'invalid-value').value.valueQuantity).toEqual({ value: 1.5 });
  });

  it('with three zeros after a point may be a thousand', () => {
    const text = (number: string) => textOf(observation({ valueInteger: 7 })).replace('7', number);
    expect(grades(text('2.000'), 'invalid-value').slice(0, 2)).toEqual([
      'possible: Change to 2',
      'possible: Change to 2000',
    ]);
    expect(first(text('2.0'), 'invalid-value').grade).toBe('safe');
  });
});

describe('a key', () => {
  it.each([
    [patient({ gendre: 'male' }), 'likely: Change to "gender"'],
    [patient({ birth_date: '1950' }), 'likely: Change to "birthDate"'],
    [patient({ address: [{ county: 'Kent' }] }), 'possible: Change to "district"'],
    [patient({ native: true }), 'possible: Change to "active"'],
    [patient({ inactive: true }), 'possible: Remove "inactive"'],
  ])('in %j', (resource, expected) => expect(grades(resource, 'unknown-property')[0]).toBe(expected));
});

describe('nothing that drops data is preferred', () => {
  it.each([
    [patient({ deceasedBoolean: true, deceasedDateTime: '2020' }), 'too-many'],
    [patient({ birthDate: '1950-01-02T23:30:00-05:00' }), 'invalid-value'],
    [patient({ id: '病歷-1' }), 'invalid-value'],
    [patient({ gender: { text: 'male', coding: [{ code: 'other' }] } }), 'json-type'],
    [aMoodCheck({ method: { text: 'asked' } }), 'forbidden-element'],
    [aMoodCheck({ status: 'preliminary' }), 'fixed-value'],
  ])('in %j', (resource, code) => expect(first(resource, code).grade).toBe('possible'));

  it('and a type that keeps it all comes first', () => {
    const quantity = { value: 2, comparator: '>', unit: 'cm' };
    expect(first(observation({ valueString: quantity }), 'json-type').value).toEqual(
      observation({ valueQuantity: quantity }),
    );
  });
});

describe('syntax', () => {
  const inPatient = (content: string) => `{"resourceType":"Patient",${content}}`;

  it.each([
    '"name":[{"text":""Lin Mei"}]',
    '"name":[{"text":"Lin Mei""}]',
    '"name":[{"text":"Lin ""May"" Mei"}]',
    '"name":[{"family":none}]',
    '"name":[{"family":lastName}]',
    '"name":[{"family":Null}]',
    '"name":["family":"Lin","text":"Mei"]',
    '"birthDate":2023.1',
    '"birthDate":"2011/12"',
  ])('with two readings is left to the user: %s', (content) => {
    expect(all(inPatient(content)).text).toBe(inPatient(content));
  });

  it('does not close a string that was cut off', () => {
    const text = '{"resourceType":"Patient","name":[{"text":"Lin M';
    expect(all(text).text).toBe(text);
  });

  it('offers both readings of a stray quote', () => {
    const offered = fixes(inPatient('"name":[{"text":""Lin Mei"}]'), 'syntax');
    expect(offered.map(({ grade, value }) => [grade, value.name[0].text])).toEqual([
      ['possible', 'Lin Mei'],
      ['possible', '"Lin Mei'],
    ]);
  });

  it('with one reading is mended', () => {
    expect(all(inPatient('"name":[{"text":"Lin "May" Mei"}] "birthDate":1950-01-02')).text).toBe(
      inPatient('"name":[{"text":"Lin \\"May\\" Mei"}], "birthDate":"1950-01-02"'),
    );
  });
});

describe('a file that is valid in another FHIR version', () => {
  const assumed = { isVersionAssumed: true };
  const r5 = (more: object = {}) => ({
    resourceType: 'Procedure',
    status: 'completed',
    category: [{ text: 'Surgery' }],
    subject: { display: 'x' },
    ...more,
  });
  const fixed = (resource: object, settings: object) =>
    JSON.parse(fixAll(textOf(resource), (text) => analyze(text, settings)).text);

  it('is not rewritten, and its message names that version', () => {
    const bundle = {
      resourceType: 'Bundle',
      type: 'collection',
      entry: [{ fullUrl: 'http://flint.test/p', resource: r5() }],
    };
    for (const resource of [r5(), bundle, r5({ occurrenceDateTime: '2024' })]) {
      expect(fixed(resource, assumed)).toEqual(resource);
      expect(problems(resource, assumed).find(({ code }) => code === 'single-expected')!.message).toContain(
        'The file is valid in FHIR R5',
      );
    }
  });

  it('is named for a resource type that only another version has', () => {
    expect(
      problems({ resourceType: 'ActorDefinition', status: 'draft', type: 'person' }, assumed)[0]!.message,
    ).toContain('valid in FHIR R5');
  });

  it('keeps its shape while another slip in it is mended', () => {
    expect(fixed(r5({ status: 'Completed' }), assumed)).toEqual(r5());
    expect(fixed(r5({ occurrenceDateTime: '2024/3/5' }), assumed).category).toEqual(r5().category);
  });

  it('is mended where the version is declared, or the rest of it is R4', () => {
    expect(fixed(r5(), {}).category).toEqual({ text: 'Surgery' });
    expect(fixed(r5({ performedDateTime: '2024' }), assumed).category).toEqual({ text: 'Surgery' });
  });
});

describe('whatever is mistyped', () => {
  const slip = fc.record({
    place: fc.nat(500),
    isKey: fc.boolean(),
    at: fc.nat(30),
    cut: fc.nat(2),
    typed: fc.constantFrom('', '', 'a', 'e', 'un', 'in', 's', 'X', '1', ',', ' ', '陰性'),
    form: fc.constantFrom('same', 'same', 'upper', 'array', 'quoted', 'empty'),
  });
  const placesIn = (owner: any): [any, string][] =>
    owner && typeof owner === 'object'
      ? Object.keys(owner).flatMap(
          (key) => [...(Array.isArray(owner) ? [] : [[owner, key]]), ...placesIn(owner[key])] as [any, string][],
        )
      : [];

  function broken(example: object, slips: any[]): object {
    const copy = structuredClone(example);
    for (const { place, isKey, at, cut, typed, form } of slips) {
      const places = placesIn(copy);
      const [owner, key] = places[place % places.length]!;
      const value = owner[key];
      const mistype = (text: string) =>
        form === 'upper'
          ? text.toUpperCase()
          : text.slice(0, at % text.length) + typed + text.slice((at % text.length) + cut);
      if (form === 'array') owner[key] = [value];
      else if (form === 'empty') owner[key] = null;
      else if (form === 'quoted' && typeof value !== 'object') owner[key] = String(value);
      // A date may be respelt, which the tests of dates cover.
      else if (!isKey && typeof value === 'string' && !/^\d{4}-/.test(value)) owner[key] = mistype(value);
      else if (Reflect.deleteProperty(owner, key)) owner[mistype(key)] = value;
    }
    return copy;
  }
  const anyBroken = fc
    .tuple(fc.constantFrom(...EXAMPLES), fc.array(slip, { minLength: 1, maxLength: 4 }))
    .map(([example, slips]) => broken(example, slips));
  const runs = { seed: Number(process.env.FLINT_SEED ?? 1), numRuns: Number(process.env.FLINT_RUNS ?? 400) };

  it('safe fixes keep every value, under its own key', () => {
    let mended = 0;
    const property = fc.property(anyBroken, (resource) => {
      const { text } = all(resource);
      mended += Number(text !== textOf(resource));
      expect(valuesOf(JSON.parse(text))).toEqual(valuesOf(resource));
    });
    fc.assert(property, runs);
    expect(mended).toBeGreaterThan(runs.numRuns / 4);
  });

  it('no preferred fix leaves fewer values', () => {
    const property = fc.property(anyBroken, (resource) => {
      const analysis = analyze(resource);
      for (const { grade, edits, title } of analysis.problems.flatMap((problem) => fixesFor(analysis, problem))) {
        const left = valuesOf(JSON.parse(applyEdits(analysis.document.text, edits)));
        if (grade !== 'possible') expect(left.length, title).toBeGreaterThanOrEqual(valuesOf(resource).length);
      }
    });
    fc.assert(property, runs);
  });
});

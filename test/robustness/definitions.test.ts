import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { complete, newInstance } from '../../server/src/engine';
import { textOf } from '../support/engine';
import { extension, profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';
import { GUIDE, INSTANCE, SIGHTING } from './guide';
import { anyNumber, ODD_VALUES, oneOf, pathsIn, runs, useEveryFeature, withValue } from './support';

const urlOf = (type, name) => `http://flint.test/${type}/${name}`;
const said = (problems) => problems.map(({ severity, message }) => `${severity}: ${message}`);
const WRONG_GENDER = expect.stringMatching(/^error: "femal" is not in/);
/** The words of a JavaScript error, which no user can act on. */
const JARGON = /is not a function|Cannot read prop|not iterable|Cannot convert|Cannot destructure|call stack/;

describe('a malformed definition', () => {
  const slip = fc.tuple(oneOf(pathsIn(GUIDE).filter((path) => path.length > 1)), oneOf([...ODD_VALUES, undefined]));

  it('fails nothing, and the rest is still checked', () => {
    const text = textOf(INSTANCE);
    const cursors = [...text.matchAll(/"(code|url|linkId|component|subject)": ./g)].flatMap((hit) => [
      hit.index + 2,
      hit.index + hit[0].length,
    ]);
    const property = fc.property(slip, anyNumber, ([path, value], pick) => {
      const { service } = validatorWith(withValue(GUIDE, path, value));
      const { problems } = useEveryFeature(service, text, [cursors[pick % cursors.length]]);
      newInstance(service, SIGHTING.url);
      expect(said(problems)).toContainEqual(WRONG_GENDER);
      expect(said(problems).filter((line) => JARGON.test(line))).toEqual([]);
    });
    fc.assert(property, runs(30));
  });

  it('with an option that is no sound coding leaves the system’s own codes on offer', () => {
    const path = '5.item.0.answerOption.0.valueCoding.system'.split('.');
    const text = textOf(INSTANCE);
    const cursor = text.indexOf('"code"', text.indexOf('"valueCoding"')) + 9;
    const offered = (guide) =>
      complete(validatorWith(guide).analyze(text), cursor)
        .items.map(({ label }) => label)
        .sort();
    expect([offered(GUIDE), offered(withValue(GUIDE, path, [1]))]).toEqual([['red'], ['pink', 'red']]);
  });

  it.each([
    '2.concept.0.designation.0.language',
    '4.expansion.total',
    '5.contained.0.id',
    '5.item.0.text',
    '5.item.0.type',
    '5.item.1.enableWhen.0.question',
  ])('with an object for %s can still be completed from', (path) => {
    const text = textOf(INSTANCE);
    const cursors = [...text.matchAll(/"(code|linkId)": "(red|a)"/g)].map((hit) => hit.index + hit[0].length - 1);
    const { service } = validatorWith(withValue(GUIDE, path.split('.'), { toString: 1 }));
    expect(said(useEveryFeature(service, text, cursors).problems)).toContainEqual(WRONG_GENDER);
  });

  it('can itself be edited', () => {
    const { service } = validatorWith(GUIDE);
    const property = fc.property(slip, anyNumber, ([[at, ...path], value], pick) => {
      const text = textOf(withValue(GUIDE[at], path, value));
      const { problems } = useEveryFeature(service, text, [pick % text.length]);
      expect(said(problems).filter((line) => JARGON.test(line))).toEqual([]);
    });
    fc.assert(property, runs(60));
  });

  it.each([
    ['0.differential.element.1.max', ['1'], 'its differential.element[1].max is not a string'],
    [
      '0.differential.element.0.constraint.0.key',
      undefined,
      'its differential.element[0].constraint[0].key is missing',
    ],
    [
      '0.differential.element.5.minValueQuantity.code',
      [],
      'its differential.element[5].minValueQuantity.code is not a string',
    ],
    ['1.context', {}, 'its context is not an array'],
    ['2.concept', { code: 'red' }, 'its concept is not an array'],
    ['3.compose.include.0.filter', {}, 'its compose.include[0].filter is not an array'],
    ['5.item.0.linkId', {}, 'its item[0].linkId is not a string'],
  ])('with %s = %j is named with its fault', (path, value, cause) => {
    const problems = validatorWith(withValue(GUIDE, path.split('.'), value)).problems(INSTANCE);
    const named = problems.filter(({ message }) => message.includes(`cannot be used, because ${cause}.`));
    expect(named.length).toBeGreaterThan(0);
    expect(named.filter(({ severity }) => severity === 'error')).toEqual([]);
  });
});

it('a definition with a number for a text, a text for a number, or a null still applies', () => {
  const slips = profile('P', 'Patient', { 'Patient.name': { min: '1', short: null }, 'Patient.active': { max: 0 } });
  const errors = validatorWith([slips]).errors(instanceOf(slips, { active: true }));
  expect(errors.map(({ code }) => code)).toEqual(['missing-element', 'forbidden-element']);
});

describe('definitions in a circle', () => {
  const based = (name, base, extra = {}) =>
    profile(name, 'Patient', {}, { baseDefinition: urlOf('StructureDefinition', base), ...extra });

  it.each([[[based('A', 'A')]], [[based('A', 'B'), based('B', 'A')]]])('a profile that is its own base', (guide) => {
    expect(said(validatorWith(guide).problems(instanceOf(guide[0], { gender: 'femal' })))).toEqual([
      expect.stringMatching(/^(warning|information): .*derived from itself/),
      WRONG_GENDER,
    ]);
  });

  it('value sets that import each other', () => {
    const sets = ['AB', 'BA'].map(([name, other]) => valueSet(name, { valueSet: [urlOf('ValueSet', other)] }));
    const binding = { strength: 'required', valueSet: sets[0].url };
    const bound = profile('P', 'Patient', { 'Patient.maritalStatus': { binding } });
    const maritalStatus = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus', code: 'M' }] };
    const text = textOf(instanceOf(bound, { maritalStatus, gender: 'femal' }));
    const { problems } = useEveryFeature(validatorWith([bound, ...sets]).service, text, [text.indexOf('M"')]);
    expect(said(problems)).toEqual([expect.stringMatching(/^information: .*itself/), WRONG_GENDER]);
  });

  it('an extension that requires itself, and a profile that asks whether it is met', () => {
    const [url, own] = ['E', 'P'].map((name) => urlOf('StructureDefinition', name));
    const slice = { min: 1, type: [{ code: 'Extension', profile: [url] }] };
    const constraint = [{ key: 'p-1', severity: 'error', human: 'Is met', expression: `conformsTo('${own}')` }];
    const needy = profile('P', 'Patient', { Patient: { constraint }, 'Patient.extension:e': slice });
    const { service } = validatorWith([needy, extension('E', { 'Extension.extension:e': slice })]);
    const text = textOf(instanceOf(needy, { extension: [{ url, valueString: 'x' }], gender: 'femal' }));
    expect(said(useEveryFeature(service, text, [text.indexOf('"gender')]).problems)).toContainEqual(WRONG_GENDER);
    expect(newInstance(service, own)).toMatchObject({ url: own });
  });
});

// Were each value or document to cost its second, these would run past the suite's limit of time.
describe('an invariant that runs away', () => {
  const nested = (depth) => (depth === 0 ? '1' : `%resource.descendants().select(${nested(depth - 1)} | $this)`);

  it.each([
    ['a regular expression', `text.matches('^(a+)+$')`],
    ['nested loops', `${nested(6)}.exists()`],
    ['a growing text', `%resource.name.aggregate($total + $total, text).exists()`],
    ['a growing list', `%resource.name.aggregate($total.combine($total), text).exists()`],
    ['an endless repeat()', `text.repeat($this + 'a').exists()`],
  ])('in %s gives one note, over many nodes and documents', (_, expression) => {
    const constraint = [{ key: 'r-1', severity: 'error', human: 'Ends', expression }];
    const runaway = profile('R', 'Patient', { 'Patient.name': { constraint } });
    const { problems } = validatorWith([runaway]);
    for (let round = 0; round < 5; round++) {
      const name = Array.from({ length: 300 }, (_, at) => ({ text: `${'a'.repeat(330 - at)}!` }));
      expect(said(problems(instanceOf(runaway, { name, gender: 'femal' })))).toEqual([
        expect.stringMatching(/^information: Invariant r-1 of R was not checked/),
        WRONG_GENDER,
      ]);
    }
  });

  it('in a part that the verdict does not need still fails each node', () => {
    const constraint = [
      { key: 'r-1', severity: 'error', human: 'Ends', expression: `use.exists() and ${nested(6)}.exists()` },
    ];
    const runaway = profile('R', 'Patient', { 'Patient.name': { constraint } });
    const name = Array(300).fill({ text: 'a' });
    expect(validatorWith([runaway]).errors(instanceOf(runaway, { name }))).toHaveLength(300);
  });
});

describe('a fault inside a rule', () => {
  it.each([
    ['a plain check', { resourceType: 'Patient', gender: 'male', birthDate: 'x' }, {}],
    [
      'an invariant',
      { resourceType: 'Patient', id: 'a', birthDate: 'x' },
      { profiles: [urlOf('StructureDefinition', 'P')] },
    ],
  ])('of %s is an error, and the other rules still run', (_, resource, settings) => {
    const constraint = [{ key: 'p-1', severity: 'error', human: 'Is in', expression: `id.memberOf('urn:a')` }];
    const { service, errors } = validatorWith([profile('P', 'Patient', { Patient: { constraint } })]);
    service.terminology.valueSet = () => {
      throw new TypeError('broken');
    };
    expect(errors(resource, settings).map(({ code }) => code)).toEqual(['internal-error', 'invalid-value']);
  });
});

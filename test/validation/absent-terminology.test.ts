import { describe, expect, it } from 'vitest';
import { absentTerminologyOf } from '../../server/src/engine/validation/absent-terminology';
import { profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const [PAINS, ACHES] = ['urn:test:pains', 'urn:test:aches'];
const pain = (code: string, system = PAINS) => ({ system, code });
const listed = valueSet('Listed', { system: PAINS, concept: [{ code: 'p1' }] });
const whole = valueSet('Whole', { system: PAINS });
const circular = valueSet('Circular', { valueSet: ['http://flint.test/ValueSet/Circular'] });
const binding = (strength: string, valueSet: string) => ({ binding: { strength, valueSet } });
const onCode = (name: string, rule: object) => profile(name, 'Observation', { 'Observation.code': rule });
const sliced = (name: string, url: string) =>
  profile(name, 'Observation', {
    'Observation.code.coding': { slicing: { discriminator: [{ type: 'value', path: '$this' }], rules: 'open' } },
    'Observation.code.coding:pain': { max: '1', ...binding('required', url) },
  });

const giving = [
  onCode('Pattern', { patternCodeableConcept: { coding: [pain('p1')] }, ...binding('required', whole.url) }),
  onCode('Lists', binding('preferred', listed.url)),
  profile('Fixed', 'Observation', { 'Observation.code.coding.code': { fixedCode: 'p1' } }),
];
const [slicedByWhole, slicedByMissing] = [sliced('Sliced', whole.url), sliced('Gone', 'urn:test:gone')];
const faulty = onCode('Faulty', binding('required', circular.url));
const { analyze, notes, problems } = validatorWith([
  listed,
  whole,
  circular,
  ...giving,
  slicedByWhole,
  slicedByMissing,
  faulty,
]);
const observation = (definition: any, ...coding: object[]) =>
  instanceOf(definition, { status: 'final', code: { coding } });
const absent = (resource: object, rules = {}) =>
  analyze(resource, { rules }).problems.map((problem) => absentTerminologyOf(problem)?.url);

describe('a code that the profile gives', () => {
  it.each(giving)('gets no note under $name', (definition) => {
    expect(problems(observation(definition, pain('p1')))).toEqual([]);
  });

  it.each(giving.slice(0, 2))('leaves the note on another code under $name', (definition) => {
    expect(notes(observation(definition, pain('p1'), pain('p2')))).toEqual([expect.stringContaining(PAINS)]);
  });
});

describe('a note', () => {
  it('says which system is absent, for a slice too', () => {
    expect(absent(observation(slicedByWhole, pain('p1')))).toEqual([PAINS, PAINS]);
  });

  it('stays in place where the user made it a warning, or a definition is at fault', () => {
    expect(absent(observation(giving[1], pain('p2')), { 'not-checked': 'warning' })).toEqual([undefined]);
    expect(absent(observation(faulty, pain('p1')))).toEqual([undefined, PAINS]);
  });
});

describe('a slice with room for one', () => {
  const marks = (resource: object) => problems(resource).filter(({ severity }) => severity !== 'information');

  it.each([slicedByWhole, slicedByMissing])(
    'warns of a second coding that can be in no other, in $name',
    (definition) => {
      expect(marks(observation(definition, pain('p1'), pain('p2')))).toMatchObject([
        { severity: 'warning', code: 'too-many', path: 'Observation.code.coding[1]' },
      ]);
    },
  );

  it.each([slicedByWhole, slicedByMissing])('lets a coding of another system pass, in $name', (definition) => {
    expect(marks(observation(definition, pain('p1'), pain('a1', ACHES)))).toEqual([]);
  });
});

// Discriminators as authors write them in differentials, beyond the plain forms.
import { describe, expect, test } from 'vitest';
import { extension, profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const sliceBy = (type: string, path: string) => ({ slicing: { discriminator: [{ type, path }], rules: 'closed' } });
const concept = (code: string) => ({ coding: [{ system: 'http://flint.test/kinds', code }] });
const observation = { resourceType: 'Observation', status: 'final', code: { text: 'Walk' } };
const coded = (name: string, code: string) =>
  profile(name, 'Observation', { 'Observation.code': { patternCodeableConcept: concept(code) } });
const [Gait, Grip] = [coded('Gait', 'gait'), coded('Grip', 'grip')];
const contained = (code: string) => [{ ...observation, id: 'o', code: concept(code) }];
const codesOf = (definitions: any[], content: object, version?: '5.0.0') =>
  validatorWith(definitions, version)
    .errors(instanceOf(definitions[0], content))
    .map(({ code }) => code);

test('a slice that forbids the element is told by its absence, under a type discriminator too', () => {
  const Parts = profile('Parts', 'Observation', {
    'Observation.component': sliceBy('type', 'value'),
    'Observation.component:bare': { min: 1 },
    'Observation.component:bare.value[x]': { max: '0' },
    'Observation.component:note.value[x]': { type: [{ code: 'string' }] },
  });
  const [bare, note] = [{ code: concept('a') }, { code: concept('a'), valueString: 'slow' }];
  expect(codesOf([Parts], { ...observation, component: [bare, note] })).toEqual([]);
  expect(codesOf([Parts], { ...observation, component: [note] })).toEqual(['missing-slice']);
});

test.each(['value as CodeableConcept', '(value as CodeableConcept).coding.code'])('the path %s is read', (path) => {
  const Parts = profile('Parts', 'Observation', {
    'Observation.component': sliceBy('value', path),
    'Observation.component:gait.valueCodeableConcept': { patternCodeableConcept: concept('gait') },
  });
  const withValue = (code: string) => ({
    ...observation,
    component: [{ code: concept('a'), valueCodeableConcept: concept(code) }],
  });
  expect(codesOf([Parts], withValue('gait'))).toEqual([]);
  expect(codesOf([Parts], withValue('grip'))).toEqual(['no-slice']);
});

const panel = (path: string, ...targets: { url: string }[]) =>
  profile('Panel', 'Observation', {
    'Observation.hasMember': sliceBy('value', path),
    'Observation.hasMember:test': { type: [{ code: 'Reference', targetProfile: targets.map(({ url }) => url) }] },
  });
const withMember = (code: string) => ({ ...observation, contained: contained(code), hasMember: [{ reference: '#o' }] });

test('several targets of one slice are alternatives', () => {
  const definitions = [panel('resolve().code', Gait, Grip), Gait, Grip];
  expect(['gait', 'grip', 'sight'].map((code) => codesOf(definitions, withMember(code)))).toEqual([
    [],
    [],
    ['no-slice'],
  ]);
});

test('a near miss through a reference names the value that the target needs', () => {
  const Panel = panel('reference.resolve().code.coding.code', Gait);
  expect(validatorWith([Panel, Gait]).errors(instanceOf(Panel, withMember('grip')))).toMatchObject([
    { message: expect.stringContaining('a reference to a resource whose code.coding.code is "gait"') },
  ]);
});

test("a CodeableReference is sliced by its reference's target", () => {
  const Reasoned = profile('Reasoned', 'Procedure', {
    'Procedure.reason': sliceBy('profile', 'reference.resolve()'),
    'Procedure.reason:gait': { min: 1, type: [{ code: 'CodeableReference', targetProfile: [Gait.url] }] },
    'Procedure.reason:grip': { type: [{ code: 'CodeableReference', targetProfile: [Grip.url] }] },
  });
  const content = { status: 'completed', subject: { display: 'A' }, reason: [{ reference: { reference: '#o' } }] };
  const of = (code: string) => codesOf([Reasoned, Gait, Grip], { ...content, contained: contained(code) }, '5.0.0');
  expect([of('gait'), of('grip')]).toEqual([[], ['missing-slice']]);
});

test("a profile of an extension is known by that extension's URL", () => {
  const Ward = extension('Ward');
  const East = profile(
    'East',
    'Extension',
    { 'Extension.value[x]': { fixedCode: 'east' } },
    { baseDefinition: Ward.url },
  );
  const Resident = profile('Resident', 'Patient', {
    'Patient.extension:ward': { min: 1, type: [{ code: 'Extension', profile: [East.url] }] },
  });
  const of = (valueCode: string) => codesOf([Resident, East, Ward], { extension: [{ url: Ward.url, valueCode }] });
  expect([of('east'), of('west')]).toEqual([[], ['fixed-value']]);
});

test('to forbid one type of a choice leaves the others', () => {
  const Measured = profile('Measured', 'Observation', { 'Observation.valueString': { max: '0' } });
  expect(codesOf([Measured], { ...observation, valueBoolean: true })).toEqual([]);
  expect(codesOf([Measured], { ...observation, valueString: 'yes' })).toEqual(['forbidden-element']);
});

describe('a fixed child of the element that a discriminator names', () => {
  const system = 'http://flint.test/tags';
  const Tags = {
    resourceType: 'ValueSet',
    url: `${system}/set`,
    compose: { include: [{ system, concept: [{ code: 'a' }] }] },
  };
  const binding = (url = Tags.url) => ({ strength: 'required', valueSet: url });
  const checker = (slices) => {
    const Tagged = profile('Tagged', 'Device', {
      'Device.type.coding': { slicing: { discriminator: [{ type: 'pattern', path: '$this' }], rules: 'open' } },
      ...Object.fromEntries(Object.entries(slices).map(([id, rule]) => [`Device.type.coding:${id}`, rule])),
    });
    const { errors } = validatorWith([Tagged, Tags]);
    return (...coding) => errors(instanceOf(Tagged, { type: { coding } })).map(({ code }) => code);
  };

  test.each([
    { one: { min: 1, binding: binding() } },
    { one: { min: 1 }, 'one.system': { fixedUri: system }, 'one.code': { fixedCode: 'a' } },
  ])('holds only if it is there, in %j', (slice) => {
    const check = checker({ ...slice, 'one.version': { fixedString: '1' } });
    expect(check({ system, code: 'a' })).toEqual([]);
    expect(check({ system, code: 'a', version: '2' })).toEqual(['fixed-value']);
    expect(check({ system, code: 'b', version: '1' })).toEqual(['missing-slice']);
  });

  test.each([{}, { binding: binding() }])('counts where nothing else tells two slices apart, with %j', (rule) => {
    const slice = (name) => ({
      [name]: { min: 1, ...rule },
      [`${name}.system`]: { fixedUri: system },
      [`${name}.version`]: { fixedString: name },
    });
    const check = checker({ ...slice('one'), ...slice('two') });
    expect(check(...['one', 'two'].map((version) => ({ system, version, code: 'a' })))).toEqual([]);
  });

  test('rules an item out where it is required and the value set is not available', () => {
    const check = checker({
      one: { min: 1, binding: binding('urn:absent') },
      'one.system': { min: 1, fixedUri: system },
    });
    expect(check({ system, code: 'a' })).toEqual([]);
    expect(check({ system: 'http://other.test', code: 'a' })).toEqual(['missing-slice']);
  });
});

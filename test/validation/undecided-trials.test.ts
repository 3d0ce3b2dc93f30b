import { describe, expect, test } from 'vitest';
import { profile, valueSet } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const SNOMED = 'http://snomed.info/sct';
const refset = (name, value) => valueSet(name, { system: SNOMED, filter: [{ property: 'concept', op: 'in', value }] });
const SETS = [refset('Problems', '450970008'), refset('Findings', '723264001')];
const boundTo = ({ url }) => ({ binding: { strength: 'required', valueSet: url } });
const coding = (code) => ({ system: SNOMED, code });
const condition = (code) => ({
  resourceType: 'Condition',
  code: { coding: [coding(code)] },
  subject: { display: 'A' },
});
const [Problem, Finding] = SETS.map((set) => profile(`Of${set.name}`, 'Condition', { 'Condition.code': boundTo(set) }));

test('a SNOMED CT reference set is not a list of its own id', () => {
  const { faults, notes } = validatorWith([...SETS, Problem]);
  for (const code of ['38341003', '450970008']) {
    expect(faults(instanceOf(Problem, condition(code)))).toEqual([]);
    expect(notes(instanceOf(Problem, condition(code)))).toHaveLength(1);
  }
  expect(faults(instanceOf(Problem, condition('38341004')))).toHaveLength(1);
});

describe('a slice that matches only through a binding that cannot be checked', () => {
  const codings = { ...condition(''), code: { coding: [coding('38341003'), coding('73211009')] } };

  test.each([[[{ type: 'value', path: '$this' }]], [undefined]])('causes no error with %j', (discriminator) => {
    const Coded = profile('Coded', 'Condition', {
      'Condition.code.coding': { slicing: { discriminator, rules: 'closed', ordered: true } },
      'Condition.code.coding:problem': { min: 1, max: '1', ...boundTo(SETS[0]) },
      'Condition.code.coding:finding': { min: 1, max: '1', ...boundTo(SETS[1]) },
    });
    const { faults, notes } = validatorWith([...SETS, Coded]);
    expect(faults(instanceOf(Coded, codings))).toEqual([]);
    expect(notes(instanceOf(Coded, codings)).join()).toContain('Whether this is the coding "problem" or "finding"');
  });

  const bundleOf = (...profiles) => {
    const slices = profiles.flatMap(({ name, url }) => [
      [`Bundle.entry:${name}`, { min: 1, max: '1' }],
      [`Bundle.entry:${name}.resource`, { type: [{ code: 'Condition', profile: [url] }] }],
    ]);
    const Chart = profile('Chart', 'Bundle', {
      'Bundle.entry': { slicing: { discriminator: [{ type: 'profile', path: 'resource' }], rules: 'closed' } },
      ...Object.fromEntries(slices),
    });
    const entry = ['38341003', '73211009'].map((code, at) => ({
      fullUrl: `urn:uuid:00000000-0000-4000-8000-00000000000${at}`,
      resource: condition(code),
    }));
    return {
      ...validatorWith([...SETS, ...profiles, Chart]),
      bundle: instanceOf(Chart, { type: 'collection', entry }),
    };
  };

  test('causes no error through a profile', () => {
    const { faults, notes, bundle } = bundleOf(Problem, Finding);
    expect(faults(bundle)).toEqual([]);
    expect(notes(bundle).join()).toContain('Whether this is the entry');
  });

  test('is not counted, but lends the item its rules where no other slice fits', () => {
    const { faults, analyze, bundle } = bundleOf(Problem);
    expect(faults(bundle)).toEqual([]);
    expect(analyze(bundle).root!.child('entry')!.shape.slices[0]?.sliceName).toBe('OfProblems');
  });
});

describe('a chain of references', () => {
  const Link = profile('Link', 'Observation', {
    'Observation.status': { fixedCode: 'final' },
    'Observation.hasMember': {
      type: [{ code: 'Reference', targetProfile: ['http://flint.test/StructureDefinition/Link'] }],
    },
  });
  const { problems } = validatorWith([Link]);
  const chain = (length, lastStatus) => {
    const link = (at) => ({
      resourceType: 'Observation',
      id: `o${at}`,
      status: at === length ? lastStatus : 'final',
      code: { text: 'a' },
      hasMember: at < length ? [{ reference: `#o${at + 1}` }] : undefined,
    });
    const contained = Array.from({ length }, (_, at) => link(at + 1));
    return problems(instanceOf(Link, { ...link(0), contained })).map(({ code, path }) => `${code} ${path}`);
  };

  test('is followed up to the limit', () => {
    expect(chain(12, 'final')).toEqual([]);
    expect(chain(12, 'amended')).toEqual(['reference-target Observation.hasMember[0]']);
  });

  test.each([13, 15])('of %i gets a note where it begins', (length) => {
    expect(chain(length, 'amended')).toEqual(['not-checked Observation.hasMember[0]']);
  });
});

import { expect, it } from 'vitest';
import { instanceOf, validatorWith } from '../support/validation';
import { profile } from '../support/profiles';

const constraint = [{ key: 'own-1', severity: 'error', human: 'It needs a display', expression: 'display.exists()' }];
const Own = profile('Own', 'Observation', { 'Observation.subject': { constraint } });
const { errors, faults } = validatorWith([Own]);
const entry = (id: string, versionId?: string) => ({
  fullUrl: `http://flint.test/Patient/${id}`,
  resource: { resourceType: 'Patient', id, meta: versionId && { versionId } },
});
const bundle = (...entries: object[]) => ({ resourceType: 'Bundle', type: 'collection', entry: entries });
const keyOf = ({ message }) => /\((\S+)\)\.$/.exec(message)?.[1];

it('does not take version 2 of Patient/1 for Patient/12, as the expression of bdl-7 does', () => {
  expect(faults(bundle(entry('1', '2'), entry('12')))).toEqual([]);
});

it('lets a contained code system have a code of its container, which the expression of csd-1 does not', () => {
  const system = { resourceType: 'CodeSystem', status: 'draft', content: 'complete', concept: [{ code: 'a' }] };
  const extension = { url: 'http://flint.test/older', valueCanonical: '#old' };
  const keys = faults({ ...system, contained: [{ ...system, id: 'old' }], extension: [extension] });
  expect(keys.filter((fault) => fault.startsWith('invariant'))).toEqual([]);
});

it('does not bring csd-1 back where the rule that reports equal codes is off', () => {
  const concept = [{ code: 'a', concept: [{ code: 'a' }] }];
  const system = { resourceType: 'CodeSystem', status: 'draft', content: 'complete', concept };
  expect(faults(system, { rules: { 'invalid-definition': 'off' } })).toEqual([]);
  expect(faults(system)).toEqual(['invalid-definition CodeSystem.concept[0].concept[0] "a"']);
});

it('evaluates the other invariants of a sound reference', () => {
  const observation = instanceOf(Own, { status: 'final', code: { text: 'x' }, subject: { reference: 'Patient/1' } });
  expect(faults(observation)).toEqual(['invariant Observation.subject "subject"']);
});

it.each([
  [['#a', '#b'], []],
  [['#a', '#a'], ['dom-3']],
  [['#a', 'Patient/b'], ['dom-3']],
])('with references to %j, two contained resources break %j', (references, keys) => {
  const contained = ['a', 'b'].map((id) => ({ resourceType: 'Patient', id }));
  const link = references.map((reference) => ({ other: { reference }, type: 'seealso' }));
  const broken = errors({ resourceType: 'Patient', contained, link }).map(keyOf);
  expect(broken).toEqual(keys);
});

it("does not count another entry's reference as a use of a contained resource", () => {
  const holder = {
    ...entry('1'),
    resource: { ...entry('1').resource, contained: [{ resourceType: 'Patient', id: 'a' }] },
  };
  const link = [{ other: { reference: 'Patient/1#a' }, type: 'seealso' }];
  const user = { ...entry('2'), resource: { ...entry('2').resource, link } };
  expect(errors(bundle(user, holder)).map(keyOf)).toEqual(['dom-3']);
});

it.each([
  [{ meta: { tag: [{ system: 'http://flint.test/tags', code: 'a' }] } }, []],
  [{ meta: { versionId: '1' } }, ['dom-4']],
  [{ meta: { security: [{ system: 'http://flint.test/labels', code: 'a' }] } }, ['dom-5']],
  [{ contained: [{ resourceType: 'Patient' }] }, ['dom-2']],
])('a second contained resource with %j breaks %j', (content, keys) => {
  const contained = [{ id: 'a' }, { id: 'b', ...content }].map((own) => ({ resourceType: 'Patient', ...own }));
  const link = contained.map(({ id }) => ({ other: { reference: `#${id}` }, type: 'seealso' }));
  const broken = errors({ resourceType: 'Patient', contained, link }).filter(({ code }) => code === 'invariant');
  expect(broken.map(keyOf)).toEqual(keys);
});

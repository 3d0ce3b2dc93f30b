import { expect, it } from 'vitest';
import { instanceOf, validatorWith } from '../support/validation';
import { profile } from '../support/profiles';

const constraint = [{ key: 'own-1', severity: 'error', human: 'It needs a display', expression: 'display.exists()' }];
const Own = profile('Own', 'Observation', { 'Observation.subject': { constraint } });
const { faults } = validatorWith([Own]);
const entry = (id: string, versionId?: string) => ({
  fullUrl: `http://flint.test/Patient/${id}`,
  resource: { resourceType: 'Patient', id, meta: versionId && { versionId } },
});
const bundle = (...entries: object[]) => ({ resourceType: 'Bundle', type: 'collection', entry: entries });

it('does not take version 2 of Patient/1 for Patient/12, as the expression of bdl-7 does', () => {
  expect(faults(bundle(entry('1', '2'), entry('12')))).toEqual([]);
});

it('lets a contained code system have a code of its container, which the expression of csd-1 does not', () => {
  const system = { resourceType: 'CodeSystem', status: 'draft', content: 'complete', concept: [{ code: 'a' }] };
  const extension = { url: 'http://flint.test/older', valueCanonical: '#old' };
  const keys = faults({ ...system, contained: [{ ...system, id: 'old' }], extension: [extension] });
  expect(keys.filter((fault) => fault.startsWith('invariant'))).toEqual([]);
});

it('evaluates csd-1 where the rule that reports equal codes is off', () => {
  const concept = [{ code: 'a', concept: [{ code: 'a' }] }];
  const system = { resourceType: 'CodeSystem', status: 'draft', content: 'complete', concept };
  expect(faults(system, { rules: { 'invalid-definition': 'off' } })).toEqual(['invariant CodeSystem "resourceType"']);
});

it('evaluates the other invariants of a sound reference', () => {
  const observation = instanceOf(Own, { status: 'final', code: { text: 'x' }, subject: { reference: 'Patient/1' } });
  expect(faults(observation)).toEqual(['invariant Observation.subject "subject"']);
});

import { expect, it } from 'vitest';
import { fixesFor } from '../../../server/src/engine/features/fixes';
import { validatorWith } from '../../support/validation';

it.each(['4.0.1', '4.3.0', '5.0.0'] as const)("offers an entry's requests in %s, the likelier first", (version) => {
  const entry = [{ fullUrl: 'https://ward.test/fhir/Patient/1', resource: { resourceType: 'Patient', id: '1' } }];
  const analysis = validatorWith([], version).analyze({ resourceType: 'Bundle', type: 'transaction', entry });
  expect(analysis.problems.flatMap((one) => fixesFor(analysis, one)).map(({ title, grade }) => [title, grade])).toEqual(
    [
      [expect.stringContaining('PUT Patient/1'), 'possible'],
      [expect.stringContaining('POST Patient'), 'possible'],
      ['Add a blank request', 'possible'],
    ],
  );
});

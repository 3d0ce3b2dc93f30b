import { expect, it } from 'vitest';
import { HOME_PROJECT, RESIDENT } from '../support/coverage-project';
import { PLAIN_CLIENT } from '../support/lsp-client';
import { startSession } from '../support/lsp-projects';

const FSH = 'Instance: ann\nInstanceOf: Resident\n* gender = #female\n\nInstance: cy\nInstanceOf: Resident\n';

it('counts unsaved FSH, and adds an element to the Instance that is named', async () => {
  const client = await startSession({ ...HOME_PROJECT, 'a.fsh': '' }, {}, PLAIN_CLIENT);
  const { uri } = client.open('a.fsh', FSH, 'fsh');
  const { profiles } = await client.request('flint/coverage', undefined);
  expect(profiles[0]).toMatchObject({ shown: 1, examples: [{ uri, instance: 'ann' }, { instance: 'cy' }] });

  const add = (instance: string, element: string) =>
    client.request('flint/addElement', {
      textDocument: { uri },
      profile: RESIDENT.url,
      path: 'Patient',
      element,
      instance,
    });
  expect((await add('cy', 'Patient.extension:wing')).changes[uri]).toMatchObject([
    { range: { start: { line: 5 } }, newText: '\n* extension[wing].valueString = ""' },
  ]);
  expect(await add('ann', 'Patient.gender')).toBeNull();
  expect(await add('gone', 'Patient.birthDate')).toBeNull();
});

import { rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { flint } from '../cli/run';
import { hasErrors, startSession } from '../support/lsp-projects';
import { patient } from '../support/lsp-samples';

const entries = [{ path: 'Patient.gender', code: 'required-binding', severity: 'error' }];
const BASELINE = { format: 'flint-baseline', version: 1, files: { 'a.json': entries, 'b.json': entries } };
const faulty = patient({ gender: 'x' });

it('the editor passes over known problems, and follows the baseline as it comes and goes', async () => {
  const session = await startSession();
  const file = session.open('a.json', patient({ gender: 'x', active: 1 }));
  await hasErrors(file, 'required-binding "x"', 'json-type 1');
  writeFileSync(new URL(session.uri('flint-baseline.json')), JSON.stringify(BASELINE));
  await session.changed('flint-baseline.json');
  await hasErrors(file, 'json-type 1');
  rmSync(new URL(session.uri('flint-baseline.json')));
  await session.changed('flint-baseline.json');
  await hasErrors(file, 'required-binding "x"', 'json-type 1');
});

it('so does an open FSH file, for the Instance that had the problem', async () => {
  const instance = (name: string) => `Instance: ${name}\nInstanceOf: Patient\n* gender = #${name}\n\n`;
  const session = await startSession({ 'a.fsh': instance('old') });
  const { folder } = session.sandbox;
  await flint(['validate', folder, '--write-baseline', session.sandbox.path('flint-baseline.json')]);
  await session.changed('flint-baseline.json');
  await hasErrors(session.open('a.fsh', instance('new') + instance('old'), 'fsh'), 'required-binding #new');
});

it('so does Validate Workspace', async () => {
  const files = {
    'flint.json': { baseline: 'known.json' },
    'known.json': BASELINE,
    'b.json': faulty,
    'c.json': faulty,
  };
  expect(await (await startSession(files)).run('flint.validateWorkspace')).toMatchObject({ files: 2, errors: 1 });
});

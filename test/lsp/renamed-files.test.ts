import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../server/src/engine';
import { flintJsonEdits } from '../../server/src/host';
import { eventually } from '../support/lsp-client';
import { startSession } from '../support/lsp-projects';
import { patient, WARD_PATIENT_URL, WARD_PROJECT } from '../support/lsp-samples';

const settingsOf = (session: any) => JSON.parse(readFileSync(session.sandbox.path('flint.json'), 'utf8'));

describe('a renamed file', () => {
  const renamed = (settings: object, from: string, to: string) => {
    const text = JSON.stringify(settings);
    return JSON.parse(applyEdits(text, flintJsonEdits.followRename(text, from, to)));
  };

  it('takes its entries of flint.json with it, and its chosen profile', async () => {
    const settings = { profiles: { 'a.json': [WARD_PATIENT_URL] }, exclude: ['old/**'] };
    const session = await startSession({ ...WARD_PROJECT, 'flint.json': settings });
    session.picking('WardPatient', 'Keep it for this file, for now');
    await session.run('flint.chooseProfile', { uri: session.open('old.json', patient()).uri });
    const renames = { 'a.json': 'in/b.json', old: 'archive', 'old.json': 'new.json' };
    const files = Object.entries(renames).map(([from, to]) => ({ oldUri: session.uri(from), newUri: session.uri(to) }));
    await session.notify('workspace/didRenameFiles', { files });
    const expected = { profiles: { 'in/b.json': [WARD_PATIENT_URL] }, exclude: ['archive/**'] };
    await eventually(() => expect(settingsOf(session)).toEqual(expected));
    expect((await session.open('new.json', patient()).status()).profiles).toMatchObject([{ origin: 'choice' }]);
  });

  it('is escaped in a pattern, and not in a path', () => {
    expect(
      renamed({ packages: ['./ig'], overrides: { 'ig/*.json': {} }, baseline: 'ig/b.json' }, 'ig', 'ig (2)'),
    ).toEqual({
      packages: ['ig (2)'],
      overrides: { 'ig [(]2[)]/*.json': {} },
      baseline: 'ig (2)/b.json',
    });
  });

  it('leaves wildcards, longer names, taken names and a broken flint.json alone', () => {
    const settings = {
      profiles: { '*.json': ['A'], 'a.json': ['B'], 'b.json': ['C'] },
      exclude: ['a.jsonc', 'in/a.json'],
    };
    expect(renamed(settings, 'a.json', 'b.json')).toEqual(settings);
    expect(flintJsonEdits.followRename('{"exclude":["a.json"],', 'a.json', 'b.json')).toEqual([]);
  });
});

describe('a profile that flint.json keeps for one file', () => {
  const profiles = {
    './a.json': ['http://hl7.org/fhir/us/mcode/StructureDefinition/mcode-cancer-patient'],
    'in/*': ['A'],
  };

  it.each([
    [['WardPatient', 'Replace the profile kept in flint.json'], { ...profiles, './a.json': [WARD_PATIENT_URL] }],
    [['Forget the profile kept in flint.json'], { 'in/*': ['A'] }],
  ])('is changed by %j', async (answers, expected) => {
    const session = await startSession({ ...WARD_PROJECT, 'flint.json': { profiles } });
    session.picking(...answers);
    await session.run('flint.chooseProfile', { uri: session.open('a.json', patient()).uri });
    expect(settingsOf(session)).toEqual({ profiles: expected });
  });
});

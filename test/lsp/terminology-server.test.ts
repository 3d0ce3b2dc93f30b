import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, PLAIN_CLIENT } from '../support/lsp-client';
import { hasErrors, startSession } from '../support/lsp-projects';
import { bundleOf } from '../support/lsp-samples';
import { reply } from '../support/mock-server';
import { startMockTx } from '../support/mock-tx';

const SNOMED = 'http://snomed.info/sct';
const CLINICAL_FINDING = '404684003';

const condition = (code: string) => ({
  resourceType: 'Condition',
  code: { coding: [{ system: SNOMED, code }] },
  subject: { display: 'Lin Mei' },
});
/** It has a sound check digit, and the mock does not know it. */
const UNKNOWN = '99999003';
/** A code that nothing but the mock knows. */
const RARE = '99998006';
const MARK = `unknown-code "${UNKNOWN}"`;

async function startTx() {
  const tx = await startMockTx({ [SNOMED]: { [RARE]: { displays: ['Asthma'], parent: CLINICAL_FINDING } } });
  onTestFinished(tx.close);
  return tx;
}

describe('a terminology server', () => {
  it('is not waited for, and its answers check documents again, small and large', async () => {
    const tx = await startTx();
    let answer = () => {};
    const held = new Promise<void>((resolve) => (answer = resolve));
    tx.intercept = () => held;
    const session = await startSession({}, { terminologyServer: tx.url }, PLAIN_CLIENT);
    const files = [
      session.open('a.json', condition(UNKNOWN)),
      session.open('b.json', bundleOf(1500, condition(UNKNOWN))),
    ];
    for (const file of files) expect(await file.errors()).toEqual([]);
    answer();
    for (const file of files) await hasErrors(file, MARK);
    expect(JSON.stringify(tx.log)).not.toContain('Lin Mei');

    await session.configure({ terminologyServer: '' });
    for (const file of files) await hasErrors(file);
  });

  it('is asked neither in an untrusted workspace, nor for a project that names it', async () => {
    const tx = await startTx();
    const session = await startSession({ 'flint.json': { terminologyServer: tx.url } });
    const file = session.open('a.json', condition('38341003'));
    await file.diagnostics();
    await session.configure({ terminologyServer: tx.url, isTrusted: false });
    await file.diagnostics();
    await file.complete('"3834|1003');
    file.replace('38341003', UNKNOWN);
    await session.configure({ terminologyServer: tx.url });
    await hasErrors(file, MARK);
    // Not the headers: the mock's port may have these digits.
    expect(JSON.stringify(tx.log.map(({ path, body }) => [path, body]))).not.toContain('3834');
  });

  it('feeds completion, which does not wait for a slow answer', async () => {
    const tx = await startTx();
    const session = await startSession({}, { terminologyServer: tx.url });
    const file = session.open('a.json', condition('asth'));
    let answer = () => {};
    const held = new Promise<void>((resolve) => (answer = resolve));
    tx.intercept = () => held;
    const early = await file.complete('"asth|');
    expect([early.isIncomplete, JSON.stringify(early).includes(RARE)]).toEqual([true, false]);
    expect(early.items.at(-1)).toMatchObject({ label: `Searching ${tx.url}…`, textEdit: { newText: '' } });
    const [search] = session.messages('flint/searchPending');
    expect(await session.request('flint/awaitSearch', search)).toBe(true);
    answer();
    await eventually(async () => expect(await session.request('flint/awaitSearch', search)).toBe(false));
    const late = JSON.stringify(await file.complete('"asth|'));
    expect([late.includes(RARE), late.includes('Searching')]).toEqual([true, false]);
  });

  it('is waited for by Validate Workspace', async () => {
    const tx = await startTx();
    tx.intercept = () => new Promise((resolve) => setTimeout(resolve, 100));
    const session = await startSession({ 'a.json': condition(UNKNOWN) }, { terminologyServer: tx.url });
    expect(await session.run('flint.validateWorkspace')).toMatchObject({ files: 1, errors: 1 });
  });

  it('clears the status and settles the codes when it recovers, with no edit', async () => {
    const tx = await startTx();
    tx.intercept = (_, response) => reply(response, 503);
    const session = await startSession({}, { terminologyServer: tx.url }, { experimental: { flintStatus: true } });
    const file = session.open('a.json', condition(UNKNOWN));
    const warnings = () => session.messages('flint/status').at(-1)?.status.warnings;
    await eventually(() => expect(warnings()).toHaveLength(1));
    tx.intercept = undefined;
    await eventually(() => expect(warnings()).toEqual([]));
    await hasErrors(file, MARK);
  });

  it('leaves kept answers, which serve without it until they are cleared', async () => {
    const tx = await startTx();
    const session = await startSession({}, { terminologyServer: tx.url, keepTerminologyAnswers: true });
    await hasErrors(session.open('a.json', condition(UNKNOWN)), MARK);
    await session.configure({});
    const later = session.open('b.json', condition(UNKNOWN));
    await hasErrors(later, MARK);
    await session.run('flint.clearTerminologyAnswers');
    await hasErrors(later);
  });

  it.each([
    ['fails', (url: string) => url, /failed.*HTTP 503/],
    ['has no proper address', () => 'nonsense', /not an http or https address/],
  ])('that %s is one note', async (_, addressOf, note) => {
    const tx = await startTx();
    tx.intercept = (_, response) => reply(response, 503);
    const session = await startSession({}, { terminologyServer: addressOf(tx.url) }, PLAIN_CLIENT);
    const files = ['a.json', 'b.json'].map((name) => session.open(name, condition(UNKNOWN)));
    await eventually(() => expect(session.shown()).not.toEqual([]));
    files[0].replace(UNKNOWN, '38341003');
    for (const file of files) expect(await file.errors()).toEqual([]);
    expect(session.shown()).toEqual([expect.stringMatching(note)]);
  });
});

describe('the Use a Terminology Server command', () => {
  it('says what is sent, sends nothing until a server is picked, and can stop again', async () => {
    const tx = await startTx();
    const session = await startSession();
    const file = session.open('a.json', condition(UNKNOWN));
    const asked = session.picking('Another server…', tx.url, 'No server');
    await hasErrors(file);
    expect(tx.log).toEqual([]);
    await session.run('flint.useTerminologyServer');
    expect(asked[0].rows[0]).toMatchObject({
      description: 'https://tx.fhir.org/r4',
      detail: expect.stringMatching(/^Sends codes.*never a resource/),
    });
    await hasErrors(file, MARK);
    await session.run('flint.useTerminologyServer');
    await hasErrors(file);
  });

  it('is a quick fix on an unchecked coding, beside Import', async () => {
    const file = (await startSession({}, {}, PLAIN_CLIENT)).open('a.json', condition(UNKNOWN));
    const commandsAt = async (place: string) => (await file.codeActions(place)).map(({ command }: any) => command);
    expect(await commandsAt('"9999|9003')).toMatchObject([
      { command: 'flint.importTerminology', arguments: [{ system: SNOMED }] },
      { command: 'flint.useTerminologyServer' },
    ]);
    expect(await commandsAt('Lin| Mei')).toEqual([]);
  });

  it('refuses what is no address, and an untrusted workspace', async () => {
    const session = await startSession();
    const asked = session.picking('tx.local');
    await session.run('flint.useTerminologyServer');
    await session.configure({ isTrusted: false });
    await session.run('flint.useTerminologyServer');
    expect(session.shown()).toEqual([expect.stringMatching(/not an http/), expect.stringMatching(/not trusted/)]);
    expect(asked).toHaveLength(1);
  });
});

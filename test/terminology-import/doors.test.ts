import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { eventually, LspClient, RICH_CLIENT } from '../support/lsp-client';
import { DIST } from '../support/lsp-folder';
import { EDITION, FEVER, rf2, SCT, TW_ICD, TW_ROWS, workbookOf, zipOf } from './downloads';

const CLI = join(DIST, 'cli.js');
const condition = (coding: object) => ({
  resourceType: 'Condition',
  code: { coding: [coding] },
  subject: { display: 'A' },
});
const WRONG = condition({ system: SCT, code: FEVER, display: 'Cough' });

let client: LspClient;
beforeEach(async () => {
  const files = {
    'sct.zip': await zipOf(rf2(EDITION)),
    'tw.xlsx': await workbookOf({ Sheet1: TW_ROWS }),
    'wrong.json': WRONG,
  };
  client = await LspClient.start(RICH_CLIENT, files);
});
afterEach(() => client.stop());

const settings = (env = {}) => ({ cwd: client.sandbox.folder, env: { ...client.sandbox.env, ...env } });
const node = (args: string[], env = {}) =>
  new Promise<{ status: unknown; stdout: string; stderr: string }>((done) =>
    execFile(process.execPath, args, settings(env), (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
const flint = (...args: string[]) => node([CLI, ...args]);

it('imports, lists and removes, and every door follows', async () => {
  const file = client.open('wrong.json', WRONG);
  expect(await file.errors()).toEqual([]);
  expect((await flint('import', 'sct.zip')).stdout).toMatch(/^Imported 6 codes of http:\/\/snomed.info\/sct\|/);
  expect((await flint('import', '--list')).stdout).toMatch(/version\/20240101 {2}6 codes/);
  expect(await flint('validate', 'wrong.json')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('calls it "Fever"'),
  });
  expect((await node([CLI, 'validate', 'wrong.json'], { FLINT_TERMINOLOGY_DIR: 'elsewhere' })).status).toBe(0);
  const script = `require(${JSON.stringify(join(DIST, 'library.js'))}).createFlint().then((flint) =>
    console.log(flint.validate(require('./wrong.json')).issues.map(({ code }) => code).join()))`;
  expect((await node(['-e', script])).stdout).toContain('wrong-display');
  await eventually(async () => expect(await file.errors()).toHaveLength(1));

  expect(await flint('import', '--remove', 'http://loinc.org')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(SCT),
  });
  expect((await flint('import', '--remove', SCT)).stdout).toMatch(/^Removed/);
  await eventually(async () => expect(await file.errors()).toEqual([]));
});

it('asks in the editor for what the download does not say, and then completes from it', async () => {
  client.connection.onRequest('window/showMessageRequest', ({ actions }: any) => actions[0]);
  const file = client.open('new.json', condition({ system: TW_ICD, code: '高血' }));
  const argument = { paths: [client.sandbox.path('tw.xlsx')], system: TW_ICD };
  await client.request('workspace/executeCommand', { command: 'flint.importTerminology', arguments: [argument] });
  expect(client.messages('window/showMessage').at(-1).message).toContain('Imported 3 codes');
  expect((await file.complete('高血|')).items.map(({ label }: any) => label)).toEqual(['I10']);
});

it.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGKILL'] as const)(
  'keeps the earlier import whole after %s',
  async (signal) => {
    const env = { FLINT_TERMINOLOGY_DIR: 'store' };
    const args = (name: string) => [CLI, 'import', name, '--system', TW_ICD];
    await node(args('tw.xlsx'), env);
    const stored = () => readdirSync(client.sandbox.path('store'));
    const before = stored();
    client.sandbox.write(
      'large.csv',
      `code,name\n${Array.from({ length: 60_000 }, (_, at) => `c${at},Item ${at}`).join('\n')}`,
    );
    const child = spawn(process.execPath, args('large.csv'), settings(env));
    const exit = once(child, 'exit');
    while (stored().length === 1 && child.exitCode === null) await sleep(2);
    child.kill(signal);
    expect(await exit).toEqual(signal === 'SIGINT' ? [2, null] : [null, signal]);
    if (signal === 'SIGINT') expect(stored()).toEqual(before);
    expect((await node([CLI, 'import', '--list'], env)).stdout).toContain(`${TW_ICD}  3 codes`);
  },
);

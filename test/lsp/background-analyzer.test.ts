import { expect, it, onTestFinished, vi } from 'vitest';
import { CancellationToken, CancellationTokenSource } from 'vscode-languageserver';
import { BackgroundAnalyzer, isStale } from '../../server/src/lsp/analysis/background-analyzer';
import { Sandbox } from '../support/lsp-folder';

/** Stands in for the real worker: the task's name says how to behave. */
const WORKER = `
const { parentPort, threadId } = require('node:worker_threads');
parentPort.on('message', ({ job }) => {
  while (job?.task === 'spin');
  if (job?.task === 'crash') throw new Error('crashed');
  if (job) parentPort.postMessage({ outcome: { result: { threadId, text: job.text } } });
});`;

function start(graceMs = 10) {
  const sandbox = new Sandbox({ 'worker.cjs': WORKER });
  const analyzer = new BackgroundAnalyzer(sandbox.path('worker.cjs'), { client: {} }, graceMs);
  onTestFinished(() => {
    analyzer.forget('a');
    sandbox.remove();
  });
  const run = (task: string, version = 1, token = CancellationToken.None): Promise<any> =>
    analyzer.run({ uri: 'a', languageId: 'json', version, text: 'text', wasFhir: true, task, params: {} }, token).then(
      ({ result }) => result,
      (error) => (isStale(error) ? 'stale' : error.message),
    );
  return { analyzer, run };
}

it('stops work that an edit has overtaken, and goes on in a new worker', async () => {
  const { analyzer, run } = start();
  const stuck = run('spin');
  analyzer.supersede('a');
  const next = run('echo', 2);
  expect(await stuck).toBe('stale');
  expect(await next).toMatchObject({ text: 'text' });
});

it('does not begin again on old text, once work on it was stopped', async () => {
  const { analyzer, run } = start();
  const results = [run('spin'), run('echo')];
  analyzer.supersede('a');
  expect(await Promise.all([...results, run('echo', 2)])).toMatchObject(['stale', 'stale', { text: 'text' }]);
});

it('lets quick work on old text finish, and stops slow work that begins after the edit', async () => {
  const { analyzer, run } = start(1000);
  await run('echo');
  const results = [run('echo'), run('spin')];
  analyzer.supersede('a');
  expect(await Promise.all(results)).toEqual([expect.objectContaining({ threadId: expect.any(Number) }), 'stale']);
});

it('drops waiting work that was cancelled', async () => {
  const { run } = start();
  const source = new CancellationTokenSource();
  const results = [run('echo'), run('spin', 1, source.token)];
  source.cancel();
  expect((await Promise.all(results))[1]).toBe('stale');
});

it('outlives a crash of the worker', async () => {
  const { run } = start();
  expect(await Promise.all([run('crash'), run('echo')])).toMatchObject(['crashed', { text: 'text' }]);
});

it('asks for new checks on any changed file, once the worker that knew better is gone', async () => {
  const { analyzer, run } = start();
  const invalidated = vi.fn();
  analyzer.onDidInvalidate(invalidated);
  await run('crash');
  analyzer.tell({ kind: 'files', files: ['flint.json'] });
  expect(invalidated).toHaveBeenCalledOnce();
});

it('sends the text once for a version alone', async () => {
  const { run } = start();
  expect([(await run('echo')).text, (await run('echo')).text]).toEqual(['text', undefined]);
  expect((await run('echo', 2)).text).toBe('text');
});

it('ends the worker when its last document closes', async () => {
  const { analyzer, run } = start();
  const { threadId } = await run('echo');
  analyzer.forget('a');
  expect((await run('echo')).threadId).not.toBe(threadId);
});

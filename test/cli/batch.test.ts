import { availableParallelism } from 'node:os';
import { describe, expect, it } from 'vitest';
import { Workload } from '../../server/src/cli/batch/workload';
import { findInputs } from '../../server/src/cli/input/find-inputs';
import { folderWith } from '../packages/support';
import { finished, flint, start } from './run';

const patient = (at) =>
  JSON.stringify({ resourceType: 'Patient', id: `p${at}`, gender: at % 97 === 0 ? `陳${at}` : 'male' });
const lines = (count) => Array.from({ length: count }, (_, at) => `${patient(at)}\n`).join('');

const MIXED = {
  'flint.json': '{"exclude":["out/**"],"packages":["no.such.package#1.0.0"]}',
  'a.ndjson': `\n${lines(4000)}\n{"resourceType":\n`,
  'b.xml': '<Patient xmlns="http://hl7.org/fhir"><gender value="x"/></Patient>',
  'c.json': Buffer.from('{"resourceType":"Patient","name":[{"text":"Zoë"}]}', 'latin1'),
  'log.ndjson': '{"level":1}\n{"level":2}\n',
  'out/p.ndjson': lines(3),
  'out/p.json': patient(0),
  ...Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`many/${at}.json`, patient(at)])),
};

/** Runs the command with a script loaded first into each of its threads. */
const flintAfter = (script, args, files) =>
  finished(
    start(args, { ...files, '.first.cjs': `const threads = require('node:worker_threads'); ${script}` }, [
      '--require',
      './.first.cjs',
    ]),
  );

describe('on several threads', () => {
  it.each(['text', 'json'])('the %s report is that of one thread', async (format) => {
    const run = (jobs) => flint(['validate', '.', 'out/p.json', '--format', format, '--jobs', jobs], MIXED);
    const [one, three] = await Promise.all([run('1'), run('3')]);
    const portable = ({ stderr, ...rest }) => ({ ...rest, stderr: stderr.replace(/run\w{6}/g, '') });
    expect(portable(three)).toEqual(portable(one));
    expect(one.stdout.match(/required-binding/g)).toHaveLength(42 + 1 + 4);
    expect(one.stderr.trim().split('\n')).toHaveLength(2);
  });

  it.each([
    ['cannot start', 'throw new Error("no room")'],
    ['exits with 0', 'threads.parentPort.postMessage = () => process.exit(0)'],
    ['throws', 'threads.parentPort.postMessage = () => { throw new Error("broken") }'],
  ])('a worker that %s loses nothing', async (_, fault) => {
    const args = ['validate', 'p.ndjson', '--jobs', '2'];
    const result = await flintAfter(`if (!threads.isMainThread) { ${fault} }`, args, { 'p.ndjson': lines(3000) });
    expect(result.stdout).toMatch(/Checked 3000 resources in 1 file: 31 errors\.\n$/);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^flint: warning: A worker thread.*\n$/) });
  });

  it('a job that cannot be done says so once', async () => {
    const result = await flint(['validate', 'many', '--jobs', '2', '--profile', 'http://a.test/none'], MIXED);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^flint: .*a.test\/none.*\n$/) });
  });

  it('ends with the verdict when the reader goes away', async () => {
    const child = start(['validate', 'p.ndjson', '-j', '2'], { 'p.ndjson': `${patient(0)}\n`.repeat(30_000) });
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await finished(child)).toMatchObject({ status: 1, stderr: '' });
  });

  it.each(['1', '2'])('NDJSON larger than the heap passes with --jobs %s', async (jobs) => {
    const line = JSON.stringify({ resourceType: 'Patient', name: [{ text: 'x'.repeat(20_000) }], gender: 'x' });
    const child = start(['validate', '-', '--jobs', jobs], {}, ['--max-old-space-size=64']);
    child.stdin.end(`${line}\n`.repeat(6000));
    expect((await finished(child)).stdout).toMatch(/Checked 6000 resources in 1 file: 6000 errors\.\n$/);
  });

  it.each(['0', '1.5', 'all', '65'])('--jobs %s is refused', async (jobs) => {
    const result = await flint(['validate', '-', '--jobs', jobs]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('from 1 to 64') });
  });
});

it('starts no worker for hundreds of small files, or for one large document', () => {
  const threadsFor = (files) => new Workload(findInputs([folderWith(files)])).threadsWorthStarting(0);
  const small = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`${at}.json`, Buffer.alloc(5000)]));
  expect(threadsFor(small)).toBe(1);
  expect(threadsFor({ 'a.json': Buffer.alloc(30e6), 'b.json': '{}' })).toBe(1);
  expect(threadsFor({ 'a.ndjson': Buffer.alloc(30e6) })).toBe(Math.min(2, availableParallelism()));
});

it.each([0, 9e6])('gives V8 no flag that it complains of, for an input of %d bytes', async (bytes) => {
  const result = await flint(['validate', 'a.json'], { 'a.json': patient(1).padEnd(bytes) });
  expect(result).toEqual({ status: 0, stdout: 'Checked 1 file: no errors.\n', stderr: '' });
});

it.each([true, false])('shows progress, and clears it, if standard error is a terminal (%s)', async (isTTY) => {
  const script = `process.stderr.isTTY = ${isTTY}; let now = 0; Date.now = () => (now += 60);`;
  const { stderr } = await flintAfter(script, ['validate', 'p.ndjson'], { 'p.ndjson': lines(100) });
  const shown = stderr.split('\r\x1b[K');
  expect(shown.some((text) => /^Checked 5\d resources \(5\d%\)$/.test(text))).toBe(isTTY);
  expect(shown.at(-1)).toBe('');
});

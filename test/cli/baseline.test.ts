import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../packages/support';
import { flint } from './run';

const STORED = readFileSync(join(import.meta.dirname, 'baseline-v1.json'), 'utf8').replaceAll('\r\n', '\n');
const backwards = { family: 'Okafor', period: { start: '2021', end: '2020' } };
const FAULTY = {
  resourceType: 'Patient',
  meta: { profile: ['http://ward.test/StructureDefinition/gone|1.0'] },
  name: [backwards],
  gender: 'unsaid',
  link: [{ type: 'refer' }],
};
const LINE = '{"resourceType":"Patient","gender":"unsaid"}\n';
const FILES = { 'ward/a.json': JSON.stringify(FAULTY), 'ward/b.ndjson': LINE.repeat(2) };
const KNOWN = { ...FILES, 'flint-baseline.json': STORED };

async function run(files: object, ...args: string[]) {
  const { stdout, stderr, status } = await flint(['validate', '--format', 'json', ...args], files);
  const { files: checked, baseline } = JSON.parse(stdout);
  const issues = checked.flatMap(({ issues }) => issues.map(({ code, path }) => `${code} ${path}`));
  return { issues, baseline, stderr, status };
}

test('a written baseline has the stored form, and none of the data', async () => {
  const folder = folderWith(FILES);
  const file = join(folder, 'known.json');
  expect(await run({}, folder, '--write-baseline', file)).toMatchObject({ status: 0, issues: [] });
  expect(readFileSync(file, 'utf8')).toBe(STORED);

  const odd = folderWith({ 'a.json': { resourceType: 'Patient', 'Ada Okafor': 1 } });
  await run({}, odd, '--write-baseline', join(odd, 'known.json'));
  expect(readFileSync(join(odd, 'known.json'), 'utf8')).not.toMatch(/Ada|Okafor/);
  expect((await run({}, odd, '--baseline', join(odd, 'known.json'))).status).toBe(0);
});

test('version 1 still applies after lines and items move, however it is found', async () => {
  const moved = { ...FILES, 'ward/a.json': JSON.stringify({ ...FAULTY, name: [{ text: 'A' }, backwards] }, null, 4) };
  const clean = { status: 0, issues: [], stderr: '', baseline: { known: 6, stale: [] } };
  expect(await run({ ...moved, 'flint-baseline.json': STORED }, 'ward', '--jobs', '2')).toEqual(clean);
  expect(await run({ ...moved, 'k.json': `\uFEFF${STORED}` }, '.', '--baseline', 'k.json')).toEqual(clean);
  expect(await run({ ...moved, 'k.json': STORED, 'ward/flint.json': '{"baseline":"../k.json"}' }, '.')).toEqual(clean);
  expect((await run(KNOWN, '.', '--no-baseline')).issues).toHaveLength(6);
});

test('one more of a known kind is new, and so is one in another file or at a higher level', async () => {
  const more = {
    'ward/a.json': JSON.stringify({ ...FAULTY, name: [backwards, backwards] }),
    'ward/b.ndjson': LINE.repeat(3),
  };
  expect(await run({ ...KNOWN, ...more, 'c.json': LINE }, '.', '--rule', 'unknown-profile=error')).toMatchObject({
    status: 1,
    issues: [
      'required-binding Patient.gender',
      'unknown-profile Patient.meta.profile[0]',
      'invariant Patient.name[1].period',
      'required-binding Patient.gender',
    ],
  });
});

test('entries for mended problems and deleted files are reported, within the paths that were named', async () => {
  const files = { 'flint-baseline.json': STORED, 'ward/a.json': JSON.stringify({ ...FAULTY, gender: 'female' }) };
  const { status, baseline, stderr } = await run(files, '.');
  expect(status).toBe(0);
  expect(baseline.stale).toMatchObject([
    { file: join('ward', 'a.json'), code: 'required-binding', count: 1 },
    { file: join('ward', 'b.ndjson'), code: 'required-binding', count: 2 },
  ]);
  expect(stderr).toContain('no longer applies');
  expect((await run(files, 'ward/a.json')).baseline.stale).toHaveLength(1);
});

test('writing for one file keeps the entries of the others', async () => {
  const folder = folderWith({ ...KNOWN, 'ward/a.json': { resourceType: 'Patient' } });
  const file = join(folder, 'flint-baseline.json');
  await run({}, join(folder, 'ward/a.json'), '--write-baseline', file);
  expect(Object.keys(JSON.parse(readFileSync(file, 'utf8')).files)).toEqual(['ward/b.ndjson']);
});

test.each([
  [LINE, 'not a baseline'],
  [STORED.replace('"version": 1', '"version": 2'), 'later release'],
  [STORED.replace('"count":2', '"count":"2"'), 'ward/b.ndjson'],
  [`<<<<<<< HEAD\n${STORED}`, 'not valid JSON'],
])('a file that cannot be used hides nothing and is not overwritten: %#', async (text, reason) => {
  const folder = folderWith({ ...FILES, 'flint-baseline.json': text });
  const file = join(folder, 'flint-baseline.json');
  for (const flag of ['--baseline', '--write-baseline']) {
    const result = await flint(['validate', folder, flag, file]);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(reason) });
  }
  expect(readFileSync(file, 'utf8')).toBe(text);
  expect(await run({}, folder)).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
});

test('fix does not count known errors among those that are left', async () => {
  expect((await flint(['fix', 'ward/a.json'], KNOWN)).status).toBe(0);
  expect((await flint(['fix', 'ward/a.json'], FILES)).status).toBe(1);
});

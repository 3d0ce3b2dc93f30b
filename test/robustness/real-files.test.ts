import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeText } from '../../server/src/host/text-encoding';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Workspace } from '../../server/src/host/workspace/workspace';
import { flint } from '../cli/run';
import { folderWith, packageFiles, tarballOf } from '../packages/support';
import { ROOT } from '../support/engine';
import { profile } from '../support/profiles';
import { instanceOf } from '../support/validation';

const NAMED = profile('Named', 'Patient', { 'Patient.birthDate': { min: 1 } });
const PATIENT = instanceOf(NAMED, { name: [{ text: '👩🏽‍⚕️𠮷田陳', use: 'oficial' }] });
const CLEAN = JSON.stringify(PATIENT, null, 2);
const CODES = ['missing-element', 'required-binding'];

async function report(args, files) {
  const result = await flint(['validate', '--format=json', ...args], files);
  return { ...result, files: result.stdout ? JSON.parse(result.stdout).files : [] };
}
const codesOf = ({ issues }) => issues.map(({ code }) => code);

it('however a file is saved and named, the same text is marked', async () => {
  const texts = {
    'crlf.json': CLEAN.replaceAll('\n', '\r\n'),
    'cr.json': CLEAN.replaceAll('\n', '\r'),
    'with tabs.json': JSON.stringify(PATIENT, null, '\t'),
    '個案 資料/𠮷 #1 100%.json': JSON.stringify(PATIENT),
  };
  const saved = Object.entries(texts).flatMap(([name, text]) =>
    (['utf-8', 'utf-8-bom', 'utf-16le', 'utf-16be'] as const).map((encoding) => ({
      name: join('in', encoding, name),
      text,
      encoding,
    })),
  );
  const { files } = await report(['in'], {
    'flint.json': encodeText('{\r\n\t"packages": ["我的 profiles"]\r\n}', 'utf-16le'),
    '我的 profiles/p.json': encodeText(JSON.stringify(NAMED), 'utf-8-bom'),
    ...Object.fromEntries(saved.map(({ name, text, encoding }) => [name, encodeText(text, encoding)])),
  });
  for (const { name, text } of saved) {
    const lines = text.split(/\r\n?|\n/);
    const { issues } = files.find(({ file }) => file === name);
    const marked = issues.map(({ range: { start, end } }) => lines[start.line].slice(start.character, end.character));
    expect(marked).toEqual(['"resourceType"', '"oficial"']);
  }
});

it('Big5 and Latin-1 get one error that says so, and in NDJSON the other lines are checked', async () => {
  const named = (bytes) => Buffer.from(`{"resourceType":"Patient","name":[{"text":"${bytes}"}]}\n`, 'latin1');
  // In Big5 the second byte of 許 is a backslash.
  const [big5, latin] = [named('\xb3\x5c'), named('Zo\xeb')];
  const lines = Buffer.concat([big5, Buffer.from('{"resourceType":"Patient","gender":"x"}')]);
  const { files } = await report(['.'], { 'a.json': big5, 'b.json': latin, 'c.ndjson': lines });
  expect(files.map(codesOf)).toEqual([['encoding'], ['encoding'], ['encoding', 'required-binding']]);
  expect(files[0].issues[0]).toMatchObject({
    message: expect.stringMatching(/not UTF-8.*Big5/),
    range: { start: { character: 43 } },
  });
});

it('slips of typing are named, and mended', async () => {
  const slips = {
    comment: '{"resourceType":"Patient", /* a */ "active":true}',
    comma: '{"resourceType":"Patient","active":true,}',
    curly: '{"resourceType":"Patient",“active”:true}',
    'full-width': '{"resourceType":"Patient"，"active":true}',
  };
  for (const [words, text] of Object.entries(slips)) {
    expect(parseJson(text).faults.map(({ message }) => message.toLowerCase())).toEqual([
      expect.stringContaining(words),
    ]);
  }
  const { stdout } = await flint(['fix', '-'], {}, '{"resourceType":"Patient"，“active”：true,}');
  expect(JSON.parse(stdout)).toEqual({ resourceType: 'Patient', active: true });
});

it('what is no resource is told apart', async () => {
  const contents = { 'a.json': ' \n', 'b.json': `[${CLEAN}]`, 'c.json': '{"active":true}' };
  const { files } = await report(Object.keys(contents), contents);
  expect(files.map(({ issues }) => issues.map(({ message }) => message))).toEqual(
    [/empty/, /array/, /resourceType/].map((words) => [expect.stringMatching(words)]),
  );
});

describe('a corrupt package', () => {
  const sound = { ...packageFiles('a.b#1.0.0'), 'package/named.json': NAMED };

  it('of a project gives a warning, and the rest is checked; named with --ig, it stops the job', async () => {
    const files = { 'p.json': CLEAN, 'a.tgz': (await tarballOf(sound)).subarray(0, 100) };
    const stderr = expect.stringMatching(/a\.tgz.*damaged/);
    const declared = await report(['p.json'], { ...files, 'flint.json': '{"packages":["a.tgz"]}' });
    expect(declared).toMatchObject({ status: 1, stderr });
    expect(codesOf(declared.files[0])).toEqual(['unknown-profile', 'required-binding']);
    expect(await report(['p.json', '--ig', 'a.tgz'], files)).toMatchObject({ status: 2, stderr });
  });

  it.each([
    ['cut short', '{"resourceType":"ValueSet","url":', /bad\.json was skipped/],
    [
      'malformed',
      '{"resourceType":"StructureDefinition","url":"urn:a","snapshot":{"element":[null,{"constraint":1}]}}',
      /^$/,
    ],
    [
      'nested without end',
      `{"resourceType":"CodeSystem","url":"urn:a","concept":${'['.repeat(1e5)}${']'.repeat(1e5)}}`,
      /bad\.json was skipped/,
    ],
  ])('with one file %s still gives its other definitions', async (_, bad, warning) => {
    const tarball = await tarballOf({ ...sound, 'package/bad.json': bad });
    const { files, stderr } = await report(['p.json', '--ig', 'a.tgz'], { 'p.json': CLEAN, 'a.tgz': tarball });
    expect(stderr).toMatch(warning);
    expect(files.map(codesOf)).toEqual([CODES]);
  });

  it('in Flint’s cache, or a cache that cannot be written, changes no result', async () => {
    const home = folderWith({ 'a.tgz': await tarballOf(sound), 'a file': '' });
    const check = async (cache) => {
      const options = { definitionsFolder: join(ROOT, 'dist/definitions'), home, cwd: home, sources: ['a.tgz'] };
      const document = parseJson(CLEAN);
      const workspace = new Workspace({ ...options, env: { XDG_CACHE_HOME: join(home, cache) } });
      const { service, settings, warnings } = await workspace.contextFor(undefined, document);
      return [...warnings, ...service.analyze(document, settings).problems.map(({ code }) => code)];
    };
    expect(await check('cache')).toEqual(CODES);
    const packs = join(home, 'cache/flint/packs');
    writeFileSync(join(packs, readdirSync(packs)[0]), 'x', { flag: 'r+' });
    expect([await check('cache'), await check('a file')]).toEqual([CODES, CODES]);
  });
});

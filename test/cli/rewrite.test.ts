import {
  chmodSync,
  lstatSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { flint } from './run';

const scratch = mkdtempSync(join(tmpdir(), 'flint-rewrite-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(scratch, 'files'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
const contentOf = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

const UNTIDY = '{"active":true,"name":[],"resourceType":"Patient"}';
const TIDY = '{"resourceType":"Patient","active":true}';
const QUOTED = '{"resourceType":"Patient","active":"true"}';

describe('flint format', () => {
  const files = (json: string) => ({
    'plain.json': Buffer.from(json),
    'bom.json': Buffer.from(`\uFEFF${json}\r\n`),
    'wide.json': Buffer.from(`\uFEFF${json}`, 'utf16le').swap16(),
    'unmarked.json': Buffer.from(json, 'utf16le'),
    'lines.ndjson': Buffer.from(`${json}\r\n\r\n{"resourceType":"Patient",,}\n${json}`),
    'latin.json': Buffer.from(UNTIDY.replace('[]', '[{"text":"é"}]'), 'latin1'),
    'other.json': Buffer.from('{"b":null,"a":{"resourceType":"Patient"},}'),
    'xml.json': Buffer.from('<Patient xmlns="http://hl7.org/fhir"/>'),
  });

  it('keeps encodings and line ends, and leaves alone what it cannot read or is not FHIR JSON', async () => {
    const folder = folderWith(files(UNTIDY));
    const { stdout, status } = await flint(['format', folder]);
    expect(contentOf(folder)).toEqual(files(TIDY));
    expect(stdout).toMatch(/latin\.json:1:\d+: error: This file is not UTF-8[^]*lines\.ndjson:3:\d+: error/);
    expect([stdout.split('\n').at(-2), status]).toEqual(['Formatted 5 of 6 files. 2 errors left.', 1]);
  });

  it('writes nothing with --check', async () => {
    const folder = folderWith({ 'a.json': UNTIDY, 'b.json': TIDY });
    expect((await flint(['format', '--check', folder])).status).toBe(1);
    expect((await flint(['format', '--check', join(folder, 'b.json')])).status).toBe(0);
    expect(String(contentOf(folder)['a.json'])).toBe(UNTIDY);
  });

  it.skipIf(process.platform === 'win32')('writes through a link, and keeps the mode', async () => {
    const folder = folderWith({ 'a.json': UNTIDY });
    const [file, link] = [join(folder, 'a.json'), join(folder, 'link.json')];
    chmodSync(file, 0o660);
    symlinkSync(file, link);
    await flint(['format', link]);
    expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([
      TIDY,
      0o660,
      true,
    ]);
  });

  it('passes on standard input that it refuses', async () => {
    const broken = UNTIDY.replace(',', ' ');
    expect(await flint(['format', '-'], {}, broken)).toMatchObject({ stdout: broken, status: 1 });
  });
});

describe('flint fix', () => {
  it('applies safe fixes only, and says what is left', async () => {
    const wrong = (json: string) => json.replace('}', ',"birthDate":"03/05/2024"}');
    const folder = folderWith({ 'a.json': wrong(QUOTED) });
    const { stdout, status } = await flint(['fix', folder]);
    expect(String(contentOf(folder)['a.json'])).toBe(wrong(TIDY));
    expect(stdout).toMatch(
      /^Fixed .*a\.json\n {2}.+\n.*a\.json:1:\d+: error: .*\[invalid-value\]\nFixed 1 of 1 file\. 1 error left\.\n$/,
    );
    expect(status).toBe(1);
  });

  it('mends the lines after a first one that is no resource', async () => {
    const { stdout, stderr } = await flint(
      ['fix', '-'],
      {},
      '{"id":"a"}\n{"resourceType":"Patient","active":"true"}\n',
    );
    expect(stdout).toBe('{"id":"a"}\n{"resourceType":"Patient","active":true}\n');
    expect(stderr).toMatch(/:1:1: error: This line is not a FHIR resource/);
  });

  it('filters NDJSON from standard input, and reports on standard error', async () => {
    const { stdout, stderr, status } = await flint(['fix', '-'], {}, `${QUOTED}\n${QUOTED}\n`);
    expect([stdout, status]).toEqual([`${TIDY}\n${TIDY}\n`, 0]);
    expect(stderr).toContain('(2 times)');
  });
});

describe('flint new', () => {
  it('prints an instance whose blanks validation reports', async () => {
    const { stdout } = await flint(['new', 'bodyweight']);
    expect(JSON.parse(stdout)).toMatchObject({ status: '', code: { coding: [{ code: '29463-7' }] } });
    expect(await flint(['validate', '-'], {}, stdout)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Observation.status'),
    });
  });

  it('suggests near names', async () => {
    expect(await flint(['new', 'Patinet'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean Patient?'),
    });
  });
});

describe('format, where nothing declares the FHIR version', () => {
  const R5 = '{"resourceType":"Encounter","actualPeriod":{"start":"2024"},"status":"completed"}';

  it('leaves alone a file that is valid in another, and says so', async () => {
    const folder = folderWith({ 'r5.json': R5 });
    const { status, stdout } = await flint(['format', folder]);
    expect(stdout).toMatch(/r5\.json:1:1: error: This resource was left alone: it is valid in FHIR R5 .*"5\.0\.0"/);
    expect(status).toBe(1);
    expect(readFileSync(join(folder, 'r5.json'), 'utf8')).toBe(R5);
  });

  it.each(['R4', 'R5'])('formats it once the version is given as %s', async (version) => {
    const { status, stdout } = await flint(['format', '--fhir-version', version, '-'], {}, R5);
    expect(Object.keys(JSON.parse(stdout))).toEqual(['resourceType', 'status', 'actualPeriod']);
    expect(status).toBe(0);
  });
});

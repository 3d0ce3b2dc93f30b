import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../server/src/engine/syntax/limits';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { LIMITS as PACKAGE_LIMITS } from '../../server/src/host/packages/limits';
import { convert } from '../../server/src/engine';
import { MOST_PROBLEMS } from '../../server/src/engine/validation/problem-log';
import { finished, start } from '../cli/run';
import { folderWith } from '../packages/support';
import { validatorWith } from '../support/validation';
import { useEveryFeature } from './support';

/** Checks under a cap on memory. The suite's own limit caps the time. */
const capped = (args, files = {}) => finished(start(['validate', ...args], files, ['--max-old-space-size=160']));
const codesIn = (stdout) => JSON.parse(stdout).files.map(({ issues }) => issues.map(({ code }) => code));
const patient = (content) => `{"resourceType":"Patient",${content}}`;

/** Takes no room on disk. */
function hollowFile(name, bytes) {
  const file = join(folderWith({ [name]: '{"resourceType":"' }), name);
  truncateSync(file, bytes);
  return file;
}

describe('past a limit', () => {
  it('a document gets one error, in little memory, and the next is checked', async () => {
    const files = {
      'deep.json': patient(`"extension":${'['.repeat(1e6)}`),
      'deep.xml': `<Patient xmlns="http://hl7.org/fhir">${'<extension>'.repeat(1e5)}`,
      'many.json': patient(`"name":[${'0,'.repeat(LIMITS.values)}0]`),
      'broken.json': patient('"a" 1 '.repeat(1e5)),
      'sound.json': patient('"active":true'),
    };
    const large = ['a.json', 'a.ndjson'].map((name) => hollowFile(name, LIMITS.size + 1));
    const { stdout, status } = await capped([...large, ...Object.keys(files), '--format=json'], files);
    expect(codesIn(stdout)).toEqual([...Array(6).fill(['limit']), []]);
    expect(status).toBe(1);
  });

  it('a tarball is refused unread', async () => {
    const tarball = hollowFile('a.tgz', PACKAGE_LIMITS.tarballBytes + 1);
    const result = await capped(['p.json', '--ig', tarball], { 'p.json': patient('"active":true') });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/a\.tgz.*256 MB/) });
  });

  it('problems are counted, not listed', async () => {
    const files = { 'p.json': patient(`"name":[${'{},'.repeat(100_000 - 1)}{}]`) };
    const { issues } = JSON.parse((await capped(['p.json', '--format=json'], files)).stdout).files[0];
    expect(issues).toHaveLength(MOST_PROBLEMS + 1);
    expect(issues.at(-1)).toMatchObject({
      severity: 'error',
      code: 'limit',
      message: expect.stringContaining('90000'),
    });
  });
});

it('checking stops in a flood of errors, and says that there are more', () => {
  const errors = validatorWith().analyze(patient(`"name":[${'{},'.repeat(110_000)}{}]`)).problems;
  expect(errors.at(-1)).toMatchObject({ severity: 'error', message: expect.stringContaining('at least 90000 more') });
});

describe('within the limits', () => {
  it('a 20 MB attachment is checked to its end', async () => {
    const photo = (end) => patient(`"photo":[{"contentType":"image/png","data":"${'QUJD'.repeat(5e6)}${end}"}]`);
    const { stdout } = await capped(['.', '--format=json'], { 'a.json': photo('QQ=='), 'b.json': photo('Q!==') });
    expect(codesIn(stdout)).toEqual([[], ['invalid-value']]);
  });

  // Each gives the text around the levels, one level's two halves with its depth, and a fault for the innermost.
  it.each([
    [
      'references',
      '{"resourceType":"Patient","managingOrganization":',
      '{"identifier":{"assigner":',
      '}}',
      2,
      '{"Display":"x","id":null}',
    ],
    [
      'extensions',
      '{"resourceType":"Patient","extension":[',
      '{"url":"http://a.test/e","extension":[',
      ']}',
      2,
      '{"URL":"x"}',
    ],
    [
      'Bundles',
      '',
      '{"resourceType":"Bundle","type":"collection","entry":[{"resource":',
      '}]}',
      3,
      '{"resourceType":"Patient","Active":true}',
    ],
    [
      'items',
      '{"resourceType":"Questionnaire","status":"active","item":[',
      '{"linkId":"a","type":"group","item":[',
      ']}',
      2,
      '{"LinkId":"x"}',
    ],
  ])('the deepest %s go through every feature', (_, head, open, close, step, innermost) => {
    const { service } = validatorWith();
    const tail = head.endsWith('[') ? ']}' : head && '}';
    const nested = (count, inner) => head + open.repeat(count) + inner + close.repeat(count) + tail;
    const count = Math.floor((LIMITS.depth - tail.length - 1) / step);
    const text = nested(count, innermost);
    const cursor = text.lastIndexOf(innermost) + 3;
    const codesOf = (source) =>
      useEveryFeature(service, source, [Math.min(cursor, source.length)]).problems.map(({ code }) => code);
    expect(codesOf(text)).toContain('unknown-property');
    expect(codesOf(nested(count + 1, innermost))).toEqual(['limit']);
    const mended = innermost
      .replace('"Display', '"display')
      .replace(',"id":null', '')
      .replace('URL', 'url')
      .replace('"A', '"a')
      .replace('"L', '"l');
    // In XML a primitive is a level too.
    const xml = convert(parseJson(nested(count - 1, mended)), service, 'xml');
    expect(codesOf(nested(count, mended))).not.toContain('unknown-property');
    expect(codesOf(xml)).not.toContain('limit');
  });
});

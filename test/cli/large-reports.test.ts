import { expect, test } from 'vitest';
import { flint } from './run';

const lineOf = (profile: string, more = {}) =>
  `${JSON.stringify({ resourceType: 'Patient', meta: { profile: [`http://ward.test/${profile}`] }, ...more })}\n`;
const WARNED = lineOf('gone');
const BOTH = lineOf('gone', { gender: 'x' });
const count = (text: string, part: string) => text.split(part).length - 1;

test('--min-severity lists less, and counts the same', async () => {
  const files = { 'a.json': BOTH, 'b.json': WARNED };
  const run = (...args: string[]) => flint(['validate', '.', '--min-severity', ...args], files);
  const { stdout, status } = await run('error');
  expect(stdout).not.toContain('unknown-profile');
  expect(stdout).toContain('Checked 2 files: 1 error, 2 warnings.');
  expect(status).toBe(1);
  expect(JSON.parse((await run('error', '--format', 'json')).stdout)).toMatchObject({
    files: [{ issues: [{ severity: 'error' }] }, { issues: [] }],
    unlisted: 2,
  });
  expect((await run('error', '--format', 'outcome')).stdout).not.toContain('No problems');
  expect((await run('warning')).stdout).toContain('unknown-profile');
  expect((await run('fatal')).status).toBe(2);
});

test('warnings that repeat are grouped, and errors are not', async () => {
  const files = { 'a.ndjson': BOTH.repeat(30), 'b.json': WARNED };
  const { stdout } = await flint(['validate', '.'], files);
  expect(count(stdout, '[required-binding]')).toBe(30);
  expect(count(stdout, '[unknown-profile]')).toBe(2);
  expect(stdout).toContain('30 more times, in 2 files: a.ndjson:2:');
  expect(stdout).toContain('30 errors, 31 warnings');
  expect(count((await flint(['validate', '.', '--no-grouping'], files)).stdout, '[unknown-profile]')).toBe(31);
});

test('so are those that differ only in a value', async () => {
  const lines = Array.from({ length: 40 }, (_, at) => `{"resourceType":"Patient","gender":"x${at}"}\n`);
  const { stdout } = await flint(['validate', '.', '--rule', 'required-binding=warning'], {
    'a.ndjson': lines.join(''),
  });
  expect(count(stdout, '[required-binding]')).toBe(11);
  expect(stdout).toContain('30 more like this, in 1 file');
});

test('SARIF keeps the worst 25,000 results, and describes its rules', async () => {
  const profile = Array.from({ length: 100 }, (_, at) => `urn:ward:${at}`);
  const files = { 'a.ndjson': lineOf('', { meta: { profile } }).repeat(251), 'z.json': BOTH };
  const { stdout, stderr } = await flint(['validate', '.', '--format', 'sarif'], files);
  const [{ results, tool, invocations }] = JSON.parse(stdout).runs;
  expect(results).toHaveLength(25_000);
  expect(results[0]).toMatchObject({ level: 'error', ruleId: 'required-binding' });
  expect(tool.driver.rules[results[0].ruleIndex].id).toBe('required-binding');
  expect(invocations[0].toolConfigurationNotifications[0].message.text).toContain('102');
  expect(stderr).toContain('102');
  for (const { shortDescription, fullDescription, help } of tool.driver.rules) {
    expect(fullDescription.text.length).toBeGreaterThan(shortDescription.text.length);
    expect(help).toEqual({ text: expect.stringContaining('flint.json'), markdown: expect.any(String) });
  }
}, 60_000);

test("SARIF's description of a rule does not say its summary twice", async () => {
  const { stdout } = await flint(['validate', '.', '--format', 'sarif'], { 'a.json': '{"resourceType":"Basic"}' });
  const [{ shortDescription, fullDescription }] = JSON.parse(stdout).runs[0].tool.driver.rules;
  expect(count(fullDescription.text, shortDescription.text)).toBe(1);
});

import { expect, it } from 'vitest';
import { flint } from './run';

const condition = (...systems: string[]) =>
  JSON.stringify({
    resourceType: 'Condition',
    subject: { display: 'A' },
    code: { coding: systems.map((system) => ({ system, code: 'a' })) },
  });
const files = { 'a.json': condition('urn:test:aches', 'urn:test:pains'), 'b.json': condition('urn:test:pains') };

it.each(['1', '2'])('sums up absent code systems at the end of the text report, with --jobs %s', async (jobs) => {
  const { stdout, status } = await flint(['validate', 'a.json', 'b.json', '--jobs', jobs], files);
  expect(stdout.split('\n')).toEqual([
    'Some codes could not be checked:',
    '  the code system urn:test:pains is not on this machine (2 files, first a.json:1)',
    '  the code system urn:test:aches is not on this machine (a.json:1)',
    expect.stringContaining('flint import'),
    '',
    'Checked 2 files: no errors, 3 notes.',
    '',
  ]);
  expect(status).toBe(0);
});

it.each(['json', 'sarif', 'outcome'])('keeps each note in %s', async (format) => {
  const { stdout } = await flint(['validate', 'a.json', 'b.json', '--format', format], files);
  expect(stdout.match(/Some codes could not be checked/g)).toHaveLength(3);
  expect(stdout).not.toContain('absence');
});

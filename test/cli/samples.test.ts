import { describe, expect, it } from 'vitest';
import { HOME_PROJECT, RESIDENT, resident, residentXml } from '../support/coverage-project';
import { profile } from '../support/profiles';
import { flint } from './run';

const asTexts = (files: Record<string, unknown>) =>
  Object.fromEntries(
    Object.entries(files).map(([name, one]) => [name, typeof one === 'string' ? one : JSON.stringify(one)]),
  );
const run = (line: string, files: Record<string, unknown> = {}) =>
  flint(line.split(' '), asTexts({ ...HOME_PROJECT, ...files }));

describe('flint new --fill', () => {
  it.for(['json', 'xml', 'fsh'])('writes a Bundle in %s that is valid and shows the profile', async (format) => {
    const made = await run(`new Resident --fill all --bundle --format ${format}`);
    expect(made).toMatchObject({ status: 0, stderr: '' });
    const files = { [`made.${format}`]: made.stdout };
    expect((await run(`validate made.${format}`, files)).status).toBe(0);
    expect((await run('coverage --profile Resident --min 100', files)).stdout).toContain('Resident: 5 of 5');
  });

  it('writes FSH for an element that repeats another, in a packaged profile', async () => {
    const made = await run('new clinicaldocument --fill all --format fsh');
    expect(made.stdout).toContain('* section.section.');
    expect((await run('validate made.fsh', { 'made.fsh': made.stdout })).status).toBe(0);
  });

  it('writes many that differ, and the same again with a seed', async () => {
    const many = (flags: string) => run(`new Resident --fill must-support --count 3${flags}`);
    const [first, again, unseeded, fsh] = await Promise.all([' --seed 5', ' --seed 5', '', ' --format fsh'].map(many));
    const ids = first.stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line).id);
    expect(new Set(ids).size).toBe(3);
    expect(again.stdout).toBe(first.stdout);
    expect(unseeded.stdout).not.toBe(first.stdout);
    expect(new Set(fsh.stdout.match(/^Instance: .*/gm)).size).toBe(3);
  });

  it('answers a Questionnaire', async () => {
    const item = [{ linkId: 'hours', type: 'integer', answerOption: [{ valueInteger: 8 }] }];
    const form = {
      resourceType: 'Questionnaire',
      url: 'http://flint.test/sleep',
      name: 'Sleep',
      status: 'active',
      item,
    };
    const { stdout } = await run('new Sleep --fill must-support', { 'sleep.json': form });
    const answers = [{ linkId: 'hours', answer: [{ valueInteger: 8 }] }];
    expect(JSON.parse(stdout)).toMatchObject({ questionnaire: form.url, item: answers });
  });

  it('says what it could not satisfy', async () => {
    const constraint = [{ key: 'no-1', severity: 'error', human: 'Nothing will do', expression: 'false' }];
    const files = { 'profiles/never.json': profile('Never', 'Basic', { Basic: { constraint } }) };
    const { status, stdout, stderr } = await run('new Never --fill required', files);
    expect([status, JSON.parse(stdout).resourceType]).toEqual([1, 'Basic']);
    expect(stderr).toContain('error: Basic: Nothing will do');
  });

  it.for([
    ['--seed 1', /--seed is for sample data/],
    ['--fill most', /required, must-support or all/],
    ['--fill all --locale fr', /en or zh-TW/],
    ['--fill all --count 0', /whole number/],
    ['--fill all --count 2 --format xml', /one resource/],
  ] as const)('refuses %s', async ([flags, message]) => {
    expect(await run(`new Patient ${flags}`)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('flint coverage', () => {
  const EXAMPLES = {
    'a.json': resident({ gender: 'male', birthDate: '' }),
    'b.xml': residentXml('<name><text value="Ann"/></name>'),
    'plain.json': { resourceType: 'Patient', birthDate: '1950' },
  };

  it('lists examples and what none shows, where a blank shows nothing', async () => {
    expect(await run('coverage', EXAMPLES)).toEqual({
      status: 0,
      stderr: expect.stringMatching(/^flint: Not counted: 1 resource with no profile/),
      stdout: `Resident: 2 of 5
  example  a.json:1
  example  b.xml:1
  missing  Patient.extension:wing
  missing  Patient.name.family
  missing  Patient.birthDate

Stay: 0 of 1, no example

2 profiles, 1 without an example. The examples show 2 of 6 must-support elements (33%).
`,
    });
    expect((await run('coverage --min 34', EXAMPLES)).status).toBe(1);
  });

  it('counts FSH, NDJSON, entries of Bundles and derived profiles, but nothing excluded', async () => {
    const { stdout } = await run('coverage --format json --profile Resident', {
      'flint.json': { exclude: ['old.json'] },
      'old.json': resident({ name: [{ family: 'Old' }] }),
      'a.fsh':
        'Profile: Guest\nParent: Resident\n\nInstance: ann\nInstanceOf: Guest\n* extension[wing].valueString = "B"\n',
      'b.ndjson': `${JSON.stringify(resident())}\n${JSON.stringify(resident({ gender: 'male' }))}\n`,
      'c.json': { resourceType: 'Bundle', type: 'collection', entry: [{ resource: resident({ birthDate: '1950' }) }] },
    });
    expect(JSON.parse(stdout).profiles).toEqual([
      {
        url: RESIDENT.url,
        name: 'Resident',
        mustSupport: 5,
        missing: ['Patient.name', 'Patient.name.family'],
        examples: [
          { file: 'a.fsh', line: 3, path: 'Patient', instance: 'ann' },
          { file: 'b.ndjson', line: 0, path: 'Patient' },
          { file: 'c.json', line: 0, path: 'Bundle.entry[0].resource' },
        ],
      },
    ]);
  });

  it('reports the profiles that the examples use, where the project has none', async () => {
    const meta = { profile: ['http://hl7.org/fhir/us/mcode/StructureDefinition/mcode-cancer-patient'] };
    const { stdout } = await flint(['coverage'], asTexts({ 'a.json': { resourceType: 'Patient', meta } }));
    expect(stdout).toMatch(/^CancerPatient: 0 of [^]*\n1 profile,/);
  });

  it('fails where there is nothing to report, or a profile is unknown', async () => {
    expect(await flint(['coverage'])).toMatchObject({ status: 2, stderr: expect.stringContaining('Found no profile') });
    expect((await run('coverage --profile Residnt')).stderr).toContain('Did you mean Resident?');
  });
});

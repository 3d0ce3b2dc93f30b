import { describe, expect, it, vi } from 'vitest';
import { CLINIC, SLEEP, SLEEP_URL } from '../support/clinic';
import { jsonOf } from '../support/lsp-folder';
import { flint } from './run';

vi.setConfig({ testTimeout: 120_000 });

const textsOf = (files: object) => Object.fromEntries(Object.entries(files).map(([name, one]) => [name, jsonOf(one)]));
const FILES = textsOf(CLINIC);
const WEIGHT = 'input/examples/weight.json';

describe('flint bundle', () => {
  it('keeps the digits of a number, and warns of what it did not find', async () => {
    const { stdout, stderr, status } = await flint(['bundle', WEIGHT], FILES);
    expect([status, JSON.parse(stdout).type]).toEqual([0, 'collection']);
    expect(stdout).toContain('"value": 61.50');
    expect(stderr).toContain('Practitioner/gone');
  });

  it('takes one Instance of a FSH file', async () => {
    const file = 'input/fsh/ward.fsh';
    expect(await flint(['bundle', file], FILES)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Ward, Hospital'),
    });
    const { stdout } = await flint(['bundle', file, 'Ward', '--transaction', 'put', '--format', 'xml'], FILES);
    expect(stdout).toContain('<url value="Organization/Hospital"/>');
  });

  it('follows each reference from its own file, and those of contained resources', async () => {
    const patient = (id: string, to: string) => ({
      resourceType: 'Patient',
      id,
      generalPractitioner: [{ reference: to }],
    });
    const doctor = (gender: string) => ({ resourceType: 'Practitioner', id: '1', gender });
    const files = textsOf({
      'flint.json': {},
      'a/own.json': { ...patient('own', '#role'), contained: [patient('role', 'Patient/far')] },
      'a/doctor.json': doctor('male'),
      'b/far.json': patient('far', 'Practitioner/1'),
      'b/doctor.json': doctor('female'),
    });
    const { entry } = JSON.parse((await flint(['bundle', 'a/own.json'], files)).stdout);
    expect(entry.map(({ resource }: any) => resource.gender ?? resource.id)).toEqual(['own', 'far', 'female']);
    expect(entry[0].resource.generalPractitioner).toEqual([{ reference: '#role' }]);
  });

  it('refuses where a target is broken, and names it', async () => {
    const broken = {
      ...FILES,
      'input/examples/an.xml': FILES['input/examples/an.xml'].replace('<link>', '<lnk/><link>'),
    };
    const { stdout, stderr, status } = await flint(['bundle', WEIGHT], broken);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain('Mend Patient/an in an.xml first');
  });
});

describe('flint new', () => {
  it('starts a response to a Questionnaire', async () => {
    const { stdout } = await flint(['new', 'sleep', '--ig', 'form.json'], textsOf({ 'form.json': SLEEP }));
    expect(JSON.parse(stdout)).toMatchObject({
      resourceType: 'QuestionnaireResponse',
      questionnaire: SLEEP_URL,
      status: '',
    });
  });

  it('writes the items for a profile that fixes its Questionnaire', async () => {
    const profile = `Profile: Night\nParent: QuestionnaireResponse\n* questionnaire 1..1\n* questionnaire = "${SLEEP_URL}"\n* authored 1..1\n`;
    const { stdout } = await flint(['new', 'Night'], { ...FILES, 'input/fsh/night.fsh': profile });
    expect(Object.keys(JSON.parse(stdout))).toEqual([
      'resourceType',
      'meta',
      'questionnaire',
      'status',
      'authored',
      'item',
    ]);
  });

  it("names a starter's earlier edition in FSH", async () => {
    const name = 'OnconovaPrimaryCancerCondition|0.2.0-2025';
    expect((await flint(['new', name, '--format', 'fsh'])).stdout).toContain(`InstanceOf: ${name}\n`);
  });
});

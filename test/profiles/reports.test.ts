import { describe, expect, it } from 'vitest';
import { flint } from '../cli/run';
import { errorsOf, example, structures } from './starters';

const goal = example('ltc-goal');
const [url] = goal.meta.profile;
const SENTENCE = "Used Flint's starter profile in place of a published guide: LTCGoal.";
const files = { 'goal.json': JSON.stringify(goal), 'plain.json': '{"resourceType":"Patient"}' };
const printed = async (format: string, ...args: string[]) =>
  (await flint(['validate', '--format', format, ...args], files)).stdout;

describe('a report says that a starter was used', () => {
  it('once in text', async () => {
    expect((await printed('text', '.')).split(SENTENCE)).toHaveLength(2);
  });

  it('with one name for two editions', async () => {
    const names = ['twpas-diagnostic-report-image', 'twpas-diagnostic-report-image-1.2.3'];
    const editions = Object.fromEntries(names.map((name) => [`${name}.json`, JSON.stringify(example(name))]));
    expect((await flint(['validate', '.'], editions)).stdout).toContain('guide: DiagnosticReportImageTWPAS.');
  });

  it('for each file in JSON', async () => {
    expect(JSON.parse(await printed('json', '.')).files.map((file: any) => file.starters)).toEqual([[url], undefined]);
  });

  it('in a valid OperationOutcome', async () => {
    const outcome = JSON.parse(await printed('outcome', 'goal.json'));
    expect(outcome.issue.at(-1)).toMatchObject({ severity: 'information', details: { text: SENTENCE } });
    expect(errorsOf(outcome)).toEqual([]);
  });

  it('in SARIF', async () => {
    const [invocation] = JSON.parse(await printed('sarif', 'goal.json')).runs[0].invocations;
    expect(invocation.toolConfigurationNotifications).toEqual([{ level: 'note', message: { text: SENTENCE } }]);
  });

  it('not where other definitions replace it', async () => {
    const own = JSON.stringify(structures.find((structure) => structure.url === url));
    const { stdout } = await flint(['validate', 'goal.json', '--ig', 'own.json'], { ...files, 'own.json': own });
    expect(stdout).toContain('Checked 1 file: no errors');
    expect(stdout).not.toContain(SENTENCE);
  });
});

import { describe, expect, it } from 'vitest';
import { CLINIC, SLEEP_URL } from '../support/clinic';
import { hasVsCode, useEditor } from '../support/editor';

describe.skipIf(!hasVsCode)('responses and Bundles', () => {
  const editor = useEditor({ files: CLINIC });

  async function pick(words: string, row: string) {
    await editor.page.locator('.quick-input-list .monaco-list-row').first().waitFor();
    await editor.type(words);
    await editor.page.locator('.quick-input-list .monaco-list-row.focused', { hasText: row }).waitFor();
    await editor.screenshot(`pick-${words}`);
    await editor.press('Enter');
  }
  const listed = (rows: string[]) => expect.poll(() => editor.rows(), { timeout: 20_000 }).toEqual(rows);

  it('a response is started from its Questionnaire, and filled in with Tab', async () => {
    await editor.open('input/examples/weight.json');
    await expect.poll(() => editor.status(), { timeout: 60_000 }).toContain('Observation');
    await editor.open('input/examples/night.json', '');
    await editor.command('Flint: New Instance');
    await pick('SleepD', 'to this Questionnaire');
    await expect.poll(() => editor.visibleText()).toContain('quality');
    await editor.type('completed', 50);
    await expect.poll(() => editor.rows('.focused')).toEqual(['completed']);
    await editor.press('Enter', 'Tab');
    await listed(['0', '1', '2']);
    await editor.screenshot('response-options');
    // Tab passes a question by, and picks no option.
    await editor.press('Tab');
    await listed(['b', 'c']);
    expect(await editor.visibleText()).toMatch(/"valueInteger":\snull/);
    await editor.press('Escape', 'Shift+Tab');
    await listed(['0', '1', '2']);
    await editor.press('ArrowDown', 'Enter', 'Tab');
    await listed(['b', 'c']);
    await editor.screenshot('response-codes');
    await editor.press('Enter');
    const { item } = JSON.parse(await editor.text());
    expect([item[1].answer[0].valueInteger, item[2].answer[0].valueCoding.code]).toEqual([1, 'b']);
  });

  it('missing answers are added in FSH', async () => {
    const head = `Instance: Night\nInstanceOf: QuestionnaireResponse\n* questionnaire = "${SLEEP_URL}"\n* status = #completed\n`;
    await editor.open('input/fsh/night.fsh', `${head}* item[+].linkId = "place"\n`);
    await expect.poll(() => editor.errorCount(), { timeout: 60_000 }).toBeGreaterThan(2);
    await editor.goTo('Inst|ance: Night');
    await editor.fix(/all 3 missing answers/);
    await listed(['0', '1', '2']);
    await editor.screenshot('response-fsh');
    await editor.press('Escape');
  });

  it('the list opens at a linkId', async () => {
    const text = `<QuestionnaireResponse xmlns="http://hl7.org/fhir">\n  <questionnaire value="${SLEEP_URL}"/>\n  <status value="in-progress"/>\n  \n</QuestionnaireResponse>\n`;
    await editor.open('input/examples/night.xml', text);
    await expect.poll(() => editor.status()).toContain('QuestionnaireResponse');
    await editor.press('Control+Home', 'ArrowDown', 'ArrowDown', 'ArrowDown', 'End');
    await editor.type('<item', 50);
    await editor.complete(/^item$/);
    await listed(['quality', 'place', 'night', 'dream']);
    await editor.screenshot('response-link-id');
    await editor.press('Enter');
    expect(await editor.text()).toContain('<valueInteger value=""/>');
  });

  it('a resource is bundled with those that it refers to', async () => {
    await editor.open('input/examples/weight.json');
    await editor.command('Flint: Bundle with');
    await pick('Coll', 'Collection');
    await editor.page.locator('.notification-toast', { hasText: 'Practitioner/gone' }).waitFor();
    await editor.screenshot('bundle-made');
    await expect.poll(() => editor.status()).toContain('Bundle');
  });

  it('the entries of a transaction get their requests', async () => {
    const entry = ['an', 'bo'].map((id) => ({ resource: { resourceType: 'Patient', id } }));
    await editor.command('View: Revert and Close Editor');
    await editor.open('input/examples/upload.json', { resourceType: 'Bundle', type: 'transaction', entry });
    await editor.goTo('"entry": [\n    |{');
    await editor.quickFixes(/POST request to all 2/);
    await editor.screenshot('bundle-requests');
    await editor.press('Escape');
    await editor.fix(/PUT request to all 2/);
    await expect.poll(async () => JSON.parse(await editor.text()).entry[1].request?.url).toBe('Patient/bo');
  });
});

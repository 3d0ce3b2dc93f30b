import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { patient } from '../support/lsp-samples';

const files = {
  'ada.json': patient({ id: 'ada', name: [{ text: '<b>Ada</b>', given: ['Ada', 'Mei'] }], gender: 'female' }),
  'export/lin.json': patient({ id: 'lin', name: [{ text: '林美' }] }),
  'bo.xml': '<Patient xmlns="http://hl7.org/fhir">\n  <id value="bo"/>\n</Patient>\n',
  'r5/flint.json': { fhirVersion: '5.0.0' },
  'r5/note.json': { resourceType: 'Composition', subject: [{ display: 'Ada' }] },
  'pom.xml': '<project>\n  <broken>\n</project>\n',
  'view.json': {
    resource: 'Patient',
    select: [
      {
        column: [
          { name: 'id', path: 'id' },
          { name: 'detail', path: 'gender' },
        ],
      },
    ],
  },
};

describe.skipIf(!hasVsCode)('working with instances in VS Code', () => {
  const editor = useEditor({ files });
  const webview = () => editor.page.frameLocator('iframe.webview.ready:visible').frameLocator('#active-frame');
  const cells = () => webview().locator('td').allInnerTexts();
  const input = () => editor.page.locator('.quick-input-box input');
  const rows = () => editor.page.locator('.quick-input-list .monaco-list-row .label-name').allInnerTexts();
  const closeAll = () => editor.command('View: Close All Editors');
  const discard = () => editor.command('View: Revert and Close Editor');

  async function contextMenu() {
    await editor.press('Escape', 'Shift+F10');
    const labels = editor.page.locator('.monaco-menu .action-label');
    await labels.first().waitFor();
    return labels.allInnerTexts();
  }

  it('converts XML, and offers that on no other XML', async () => {
    await editor.open('bo.xml');
    await expect.poll(contextMenu).toContain('FHIR');
    await editor.command('Flint: Convert to JSON');
    await expect.poll(() => editor.visibleText()).toContain('"id": "bo"');
    await editor.command('Flint: Convert to Turtle');
    await expect.poll(() => editor.visibleText()).toContain('fhir:Patient');
    await editor.screenshot('convert');
    await discard();
    await discard();
    await editor.open('pom.xml');
    await expect.poll(contextMenu).not.toContain('FHIR');
    expect(await editor.errorCount()).toBe(0);
    await closeAll();
  });

  it("keeps a subfolder's FHIR version on the way to XML and back", async () => {
    await editor.open('r5/note.json');
    await editor.command('Flint: Convert to XML');
    await expect.poll(() => editor.visibleText()).toContain('<subject>');
    await editor.command('Flint: Convert to JSON');
    await expect.poll(() => editor.page.locator('.editor-group-container').count()).toBe(3);
    await expect
      .poll(() => editor.page.locator('.editor-group-container.active .view-lines').innerText())
      .toMatch(/"subject":\s\[/);
    await discard();
    await discard();
    await closeAll();
  });

  it('evaluates FHIRPath as it is typed, selects a result, and copies its path', async () => {
    await editor.open('ada.json');
    await editor.command('Flint: Evaluate FHIRPath');
    await editor.page.locator('.quick-input-title', { hasText: 'Evaluate FHIRPath' }).waitFor();
    await editor.type('name.given');
    await expect.poll(rows).toEqual(['Ada', 'Mei']);
    await editor.choose('Mei');
    await editor.page.locator('.statusbar-item', { hasText: 'Ln 9, Col 14 (5 selected)' }).waitFor();
    await editor.command('Flint: Evaluate FHIRPath');
    await expect.poll(rows).toEqual(['Ada', 'Mei']);
    await editor.screenshot('fhirpath');
    await input().fill('name.where(');
    await editor.page.locator('.quick-input-list .codicon-error').waitFor();
    await editor.goTo('M|ei');
    await editor.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await editor.command('Flint: Copy FHIRPath');
    await expect
      .poll(() => editor.page.evaluate(() => navigator.clipboard.readText()))
      .toBe('Patient.name[0].given[1]');
    await closeAll();
  });

  it('previews a table, follows the view, and saves a folder as CSV', async () => {
    await editor.open('view.json');
    await editor.command('Flint: Preview Table');
    await expect.poll(cells).toEqual(['ada', 'female', 'bo', '', 'lin', '']);
    await editor.replace('gender', 'name.text');
    await expect.poll(cells).toEqual(['ada', '<b>Ada</b>', 'bo', '', 'lin', '林美']);
    await editor.text();
    await editor.screenshot('table');

    await webview().getByText('Choose Folder').click();
    await editor.choose('export');
    await expect.poll(() => input().inputValue()).toMatch(/export\/$/);
    await editor.page.locator('.quick-input-action a', { hasText: 'OK' }).click();
    // The pointer is left over the tab, whose tooltip would cover the link.
    await editor.page.mouse.move(0, 0);
    await expect.poll(cells).toEqual(['lin', '林美']);
    await webview().getByText('Save as CSV').click();
    await expect.poll(() => input().inputValue()).toMatch(/view\.csv$/);
    await editor.press('Enter');
    await expect.poll(() => existsSync(editor.sandbox.path('view.csv'))).toBe(true);
    expect(readFileSync(editor.sandbox.path('view.csv'), 'utf8')).toBe('\uFEFFid,detail\r\nlin,林美\r\n');
    await editor.command('Notifications: Clear All Notifications');
    await closeAll();
  });

  it('has a page and a manual', async () => {
    await editor.command('Extensions: Show Installed Extensions');
    await editor.page.locator('.extension-list-item', { hasText: 'Flint for FHIR' }).first().click();
    await webview().getByText('Flint: Open Manual').first().waitFor();
    await editor.screenshot('extension-page');
    await closeAll();
    await editor.command('Flint: Open Manual');
    await webview().locator('h1', { hasText: 'Flint' }).waitFor();
    const broken = () =>
      webview()
        .locator('img')
        .evaluateAll((images) => images.filter((image: any) => image.naturalWidth === 0).length);
    await expect.poll(broken).toBe(0);
    await editor.screenshot('manual');
    await closeAll();
  });

  it('keeps a table open when a click on another file closes its view', async () => {
    const click = (name: string) =>
      editor.page.locator('.explorer-folders-view .monaco-list-row', { hasText: name }).first().click();
    await editor.command('View: Show Explorer');
    editor.sandbox.write('view.json', files['view.json']);
    await click('view.json');
    await editor.page.locator('.tab.active', { hasText: 'view.json' }).waitFor();
    await editor.command('Flint: Preview Table');
    await expect.poll(cells).toContain('female');
    await click('ada.json');
    await editor.page.locator('.tab[data-resource-name="view.json"]').waitFor({ state: 'detached' });
    await editor.open('ada.json');
    await editor.replace('female', 'other');
    await expect.poll(cells).toContain('other');
    await editor.screenshot('table-stays');
    await editor.command('File: Revert File');
    await closeAll();
  });

  it('has a walkthrough that stays in view, and whose table has rows', async () => {
    async function take(title: string, button: string, explanation: string) {
      const step = editor.page.locator('.getting-started-step', { hasText: title });
      await step.locator('.step-title').click();
      await step.locator('.monaco-button', { hasText: button }).click();
      return () => step.getByText(explanation).waitFor();
    }
    await editor.command('Welcome: Open Walkthrough');
    await editor.choose('Get started with Flint');
    let isExplained = await take('Fix a faulty', 'Open a Faulty Sample', 'three faults');
    await expect.poll(() => editor.marks()).toEqual(['"true"', '"femal"', '"birthdate"']);
    await isExplained();
    await editor.screenshot('walkthrough-sample');

    isExplained = await take('Write an instance', 'New Instance', 'Tab moves');
    await input().fill('bodyweight');
    await editor.choose('bodyweight');
    await expect.poll(() => editor.visibleText()).toContain('"Observation"');
    await isExplained();
    await editor.screenshot('walkthrough-instance');

    isExplained = await take('Make a table', 'Open a Sample View', 'three sample Patients');
    await expect.poll(async () => (await cells()).slice(0, 4)).toEqual(['ada', 'female', '1941-03-05', 'ben']);
    await isExplained();
    await editor.screenshot('walkthrough-table');

    isExplained = await take('Add your guides', 'Open Manual', 'needs no set-up');
    await editor.page.locator('.tab', { hasText: 'MANUAL.md' }).waitFor();
    await isExplained();
    await editor.screenshot('walkthrough-manual');
  });
});

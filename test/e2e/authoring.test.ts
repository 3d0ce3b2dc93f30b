import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { jsonOf } from '../support/lsp-folder';
import { patient, WARD_PROJECT, wardPatient } from '../support/lsp-samples';

const note = (reference: string) => ({ resourceType: 'Basic', code: { text: 'Note' }, subject: { reference } });
const MARRIED = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus', code: 'M' }] };
const MEI = wardPatient({ id: 'mei', maritalStatus: MARRIED });

describe.skipIf(!hasVsCode)('authoring in VS Code', () => {
  const editor = useEditor({ files: { ...WARD_PROJECT, 'mei.json': MEI, 'note.json': note('Patient/mei') } });
  const activeTab = () => editor.page.locator('.tab.active .label-name').innerText();
  const selection = () => editor.page.locator('[id="status.editor.selection"]').innerText();
  const saved = (name: string) => JSON.parse(readFileSync(editor.sandbox.path(name), 'utf8'));

  it('makes a new instance of a profile, with tab stops', async () => {
    await editor.command('Flint: New Instance from Profile');
    await editor.page.locator('.quick-input-box input[placeholder^="A profile"]').fill('ward');
    await editor.choose('WardPatient');
    await expect.poll(() => editor.status()).toBe('WardPatient · R4');
    await editor.type('Lin Mei');
    await editor.press('Tab');
    await editor.type('1950-02-01');
    await expect.poll(() => editor.visibleText()).toContain(JSON.stringify(wardPatient(), null, 4));
  });

  it('fixes all, tidies, and turns a rule off', async () => {
    await editor.open('untidy.json', { gender: 'femal', active: 'true', resourceType: 'Patient' });
    await expect.poll(() => editor.marks()).toEqual(['"femal"', '"true"']);
    await editor.command('Flint: Fix All');
    await expect.poll(() => editor.marks()).toEqual(['"femal"']);
    await editor.command('Flint: Tidy');
    await expect.poll(() => editor.text()).toBe(jsonOf(patient({ active: true, gender: 'femal' })));

    await editor.goTo('fem|al');
    await editor.runFix('for this file');
    await expect
      .poll(() => saved('flint.json').overrides)
      .toEqual({ 'untidy.json': { rules: { 'required-binding': 'off' } } });
    await expect.poll(() => editor.marks()).toEqual([]);
  });

  it('shows hints and an outline, and opens a packed definition for reading', async () => {
    await editor.open('mei.json');
    await expect.poll(() => editor.visibleText()).toMatch(/"M"\s*Married/);
    await editor.command('Go to Symbol in Editor');
    await editor.choose('name[0]');

    await editor.goTo('"|M"');
    await editor.press('F12');
    await expect.poll(activeTab).toBe('CodeSystem-v3-MaritalStatus.json');
    await expect.poll(() => editor.visibleText()).toContain('"display": "Married"');
    await editor.type('x');
    await editor.page.locator('.monaco-editor-overlaymessage', { hasText: /read-only/ }).waitFor();
  });

  it('colours a reference, follows it, finds it and renames it', async () => {
    await editor.open('note.json');
    const colourOf = (text: string) =>
      editor.page
        .locator('.view-line > span > span', { hasText: text })
        .first()
        .evaluate((span) => getComputedStyle(span).color);
    await expect.poll(async () => (await colourOf('Patient')) === (await colourOf('Note'))).toBe(false);
    await editor.goTo('Patient/m|ei');
    await editor.press('F12');
    await editor.arriveIn('mei.json');
    await expect.poll(selection).toMatch(/^Ln \d+, Col (?!1\b)/);

    await editor.press('ArrowRight', 'Shift+F12');
    // With one reference to show, VS Code goes straight there.
    await editor.arriveIn('note.json');

    await editor.goTo('Patient/m|ei');
    await editor.press('F2');
    await editor.page.locator('.rename-box input:focus').fill('lin');
    await editor.press('Enter');
    await expect.poll(() => [saved('mei.json').id, saved('note.json')]).toEqual(['lin', note('Patient/lin')]);
  });

  it('adds what is missing from the profile view, and jumps to what is there', async () => {
    await editor.open('view.json', wardPatient({ birthDate: undefined, gender: 'femal' }));
    await expect.poll(() => editor.marks()).toEqual(['"resourceType"', '"femal"']);
    await editor.command('Flint: Show Profile View');
    const row = (start: string) => editor.page.locator(`.sidebar .monaco-list-row[aria-label^="${start}"]`);
    await row('birthDate, Required, and missing').click();
    await expect.poll(() => editor.visibleText()).toContain('"birthDate": ""');
    await editor.type('1950-02-01');
    await row('birthDate, Present').waitFor();

    // VS Code drops a click that lands while the tree is drawn again, as it is after each check.
    const jump = () => row('gender, 1 error').click().then(selection);
    await expect.poll(jump, { interval: 1000 }).toMatch(/Ln 13,.*selected/);
    await editor.screenshot('profile-view');
    expect(JSON.parse(await editor.text())).toEqual(wardPatient({ gender: 'femal' }));
  });
});

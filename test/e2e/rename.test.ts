import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { patient, WARD_PATIENT, WARD_PATIENT_URL } from '../support/lsp-samples';

describe.skipIf(!hasVsCode)('Validate Workspace in VS Code', () => {
  const editor = useEditor({
    files: {
      'flint.json': { profiles: { 'first.json': [WARD_PATIENT_URL] } },
      'profile.json': WARD_PATIENT,
      'first.json': patient({ active: true }),
      'wards/other.json': patient({ gender: 'femal' }),
    },
  });
  const filesWithProblems = async () =>
    (await editor.page.locator('.markers-panel .monaco-list-row[aria-level="1"]').allInnerTexts()).join();
  const rename = async (from: string, to: string) => {
    await editor.page.locator('.explorer-folders-view .monaco-list-row', { hasText: from }).click();
    await editor.press('F2');
    await editor.page.locator('.explorer-folders-view input').fill(to);
    await editor.press('Enter');
  };

  it('follows a file and a folder that are renamed in the Explorer', async () => {
    await editor.open('profile.json');
    await expect.poll(() => editor.status()).toMatch(/StructureDefinition/);
    await editor.command('Flint: Validate Workspace');
    await editor.command('View: Focus Problems');
    await expect.poll(filesWithProblems).toMatch(/first\.json.*other\.json/s);
    const errors = await editor.errorCount();

    await rename('first.json', 'second.json');
    await expect.poll(() => readFileSync(editor.sandbox.path('flint.json'), 'utf8')).toContain('second.json');
    await rename('wards', 'units');
    await editor.command('View: Close All Editors');
    await expect.poll(filesWithProblems).toMatch(/units/);
    await expect.poll(filesWithProblems).toMatch(/second\.json/);
    await expect.poll(filesWithProblems).not.toMatch(/first\.json|wards|flint\.json/);
    await expect.poll(() => editor.errorCount()).toBe(errors);
    await editor.screenshot('renamed');
  });
});

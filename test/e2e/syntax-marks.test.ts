import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { jsonOf } from '../support/lsp-folder';
import { patient } from '../support/lsp-samples';

const SOUND = jsonOf(patient({ active: true, gender: 'male' }));
const BROKEN = SOUND.replace('true,', 'true');
/** Longer than Flint waits for VS Code's mark. */
const SETTLED_MS = 2500;

describe.skipIf(!hasVsCode)('a syntax slip in VS Code', () => {
  const editor = useEditor();

  it("has one mark, and Flint's fix is there", async () => {
    await editor.open('comma.json', BROKEN.replace('"male"', '"mal"'));
    await expect.poll(() => editor.marks()).toEqual(['"gender"', '"mal"']);
    await editor.page.waitForTimeout(SETTLED_MS);
    expect(await editor.errorCount()).toBe(2);
    await editor.goTo('"gen|der"');
    await editor.quickFixes(/comma/i);
    await editor.screenshot('syntax-mark');
    await editor.fix(/comma/i);
    await expect.poll(() => editor.text()).toBe(SOUND.replace('"male"', '"mal"'));
    await expect.poll(() => editor.marks()).toEqual(['"mal"']);
  });

  it("keeps VS Code's mark in other JSON", async () => {
    await editor.open('other.json', '{\n  "a": 1\n  "b": 2\n}\n');
    await expect.poll(() => editor.marks()).toEqual(['"b"']);
  });

  it("gets Flint's mark once VS Code's check is off", async () => {
    await editor.open('unchecked.json', BROKEN);
    await expect.poll(() => editor.marks()).toEqual(['"gender"']);
    editor.sandbox.write('.vscode/settings.json', { 'json.validate.enable': false });
    await expect.poll(() => editor.marks()).toEqual(['e']);
  });
});

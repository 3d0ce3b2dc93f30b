import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';

describe.skipIf(!hasVsCode)('clinical codes in VS Code', () => {
  const editor = useEditor();

  it('completes a diagnosis by its display, and names the absent system in the status item alone', async () => {
    await editor.open('condition.json', {
      resourceType: 'Condition',
      subject: { display: 'A' },
      code: { coding: [{ code: '' }] },
    });
    await expect.poll(() => editor.status()).toContain('R4');
    await editor.goTo('"code": "|"');
    await editor.type('chronic pha', 60);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual(['chronic pha', '140004']);
    await editor.screenshot('clinical-codes');
    await editor.complete('140004');
    expect(JSON.parse(await editor.text()).code.coding).toEqual([
      { system: 'http://snomed.info/sct', code: '140004', display: 'Chronic pharyngitis (disorder)' },
    ]);

    await expect.poll(() => editor.status()).toContain('codes unchecked');
    expect(await editor.marks('info')).toEqual([]);
    await editor.page.locator('.statusbar-item[id="flint.fhir-flint.status"]').hover();
    const remedy = editor.page.locator('.monaco-hover a', { hasText: 'Use a terminology server' });
    await remedy.waitFor();
    await editor.screenshot('codes-unchecked');
    await remedy.click();
    await editor.page.getByText("HL7's public server").waitFor();
    await editor.press('Escape');
  });
});

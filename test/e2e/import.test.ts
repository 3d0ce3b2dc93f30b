import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { TW_ICD, TW_ROWS, workbookOf } from '../terminology-import/downloads';

const CONDITION = {
  resourceType: 'Condition',
  meta: { profile: ['http://ltc-ig.fhir.tw/StructureDefinition/LTCCondition'] },
  clinicalStatus: { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/condition-clinical', code: 'active' }] },
  category: [
    { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/condition-category', code: 'problem-list-item' }] },
  ],
  code: { coding: [{ system: TW_ICD, code: 'banana' }] },
  subject: { reference: 'Patient/1' },
};

describe.skipIf(!hasVsCode)('importing a terminology in VS Code', () => {
  const editor = useEditor(async () => ({
    files: { 'icd-10-cm-2023.xlsx': await workbookOf({ 'ICD-10-CM': TW_ROWS }) },
  }));

  it("imports Taiwan's table, and then writes a Long-Term Care Condition from a Chinese name", async () => {
    await editor.open('condition.json', CONDITION);
    await expect.poll(() => editor.status()).toMatch(/LTCCondition/);
    await editor.command('Flint: Import Terminology');
    await editor.choose('A file');
    await editor.choose('icd-10-cm-2023.xlsx');
    await editor.choose(TW_ICD);
    await editor.page.locator('.notifications-toasts', { hasText: 'Imported 3 codes' }).waitFor();
    await expect.poll(() => editor.marks()).toEqual(['"banana"']);

    await editor.replace('"banana"', '""');
    await editor.goTo('"code": "|"');
    await editor.compose(['ㄍ', '高', '高血'], '高血壓');
    await editor.suggestions('I10');
    await editor.screenshot('import-completion');
    await editor.complete('I10');
    await expect.poll(() => editor.text()).toMatch(/"code": "I10",\s+"display": "本態性高血壓"/);
    await expect.poll(() => editor.marks()).toEqual([]);
  });
});

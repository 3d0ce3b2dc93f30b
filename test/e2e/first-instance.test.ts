// From an empty file, with no project file and no mouse. Nothing is typed but data, and words to search by.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { DIST } from '../support/lsp-folder';

describe.skipIf(!hasVsCode)('a first instance in VS Code', () => {
  const editor = useEditor();
  const list = () => editor.page.locator('.suggest-widget.visible .monaco-list-row');
  const selected = () => editor.rows('.focused');

  /** The list must open by itself, and have the item on top once the words are typed. */
  async function choose(words: string, label: string) {
    await list().first().waitFor();
    await editor.type(words);
    await expect.poll(selected).toEqual([label]);
    await editor.press('Enter');
  }

  /** In a value, the typed words head the list, and the item must be next. */
  async function search(words: string, label: string) {
    await list().first().waitFor();
    await editor.type(words);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual([words, label]);
    await editor.press('ArrowDown', 'Enter');
  }

  /** Fills in a blank, and goes to the next. */
  async function fill(data: string, label?: string) {
    if (label) await (data ? search : choose)(data, label);
    else await editor.type(data);
    await editor.press('Tab');
  }

  async function start(name: string, words: string, profile: string) {
    await editor.open(name, '');
    await editor.suggestions('resourceType');
    await choose('', 'resourceType');
    await expect.poll(selected).toEqual(['Account']);
    await choose(words, profile);
    await expect.poll(() => editor.status()).toContain(profile);
  }

  async function finish(name: string) {
    const instance = JSON.parse(await editor.text());
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.screenshot(`first-${name}`);
    // It throws where the command finds an error.
    execFileSync(process.execPath, [join(DIST, 'cli.js'), 'validate', editor.sandbox.path(name)], {
      env: editor.sandbox.env,
    });
    return instance;
  }

  it('of a referral patient', async () => {
    await start('referral.json', '轉介', 'LTCPatientReferral');
    // Above the other values of "code" in the file, which VS Code offers by itself.
    await expect.poll(selected).toEqual(['poor']);
    await fill('小康', 'well-off');
    await fill('https://care.test/members');
    await fill('A0001');
    await fill('陳美玲');
    await fill('', 'phone');
    await fill('0912345678');
    await fill('fem', 'female');
    await fill('1941-03-05');
    await fill('臺北市中正區');
    await fill('daughter', 'DAUC');
    await fill('陳小玲');
    await fill('em', 'email');
    await fill('ling@care.test');

    expect(await finish('referral.json')).toMatchObject({
      meta: { profile: ['http://ltc-ig.fhir.tw/StructureDefinition/LTCPatientReferral'] },
      extension: [{ valueCodeableConcept: { coding: [{ code: 'well-off', display: '小康' }] } }],
      identifier: [{ use: 'official', type: { coding: [{ code: 'PRN' }] }, value: 'A0001' }],
      gender: 'female',
      birthDate: '1941-03-05',
      contact: [{ name: { text: '陳小玲' }, telecom: [{ system: 'email', value: 'ling@care.test' }] }],
    });
  });

  it('of a molecular tumor board review', async () => {
    await start('review.json', 'molecular tumor', 'OnconovaMolecularTumorBoardReview');
    await fill('completed');
    await choose('', 'Patient/');
    await fill('p1');
    await fill('2026/3/5');
    await choose('', 'Condition/');
    await fill('c1');
    await editor.press('Enter', 'Control+Space');
    await choose('recom', 'extension:therapeuticRecommendation');
    await choose('', 'clinicalTrial');
    await fill('NCT01234567');

    await expect.poll(() => editor.marks()).toEqual(['"2026/3/5"']);
    await editor.goTo('2026/|3/5');
    await editor.fix('2026-03-05');
    await expect.poll(() => editor.text()).toContain('2026-03-05');
    expect(await finish('review.json')).toMatchObject({
      status: 'completed',
      code: { coding: [{ code: 'C93304' }] },
      subject: { reference: 'Patient/p1' },
      performedDateTime: '2026-03-05',
      reasonReference: [{ reference: 'Condition/c1' }],
      extension: [{ extension: [{ valueString: 'NCT01234567' }] }],
    });
  });
});

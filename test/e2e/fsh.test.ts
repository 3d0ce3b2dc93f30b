import { describe, expect, it } from 'vitest';
import { WARD_FSH } from '../fsh/ward';
import { hasVsCode, useEditor } from '../support/editor';

describe.skipIf(!hasVsCode)('a patient in FSH', () => {
  const editor = useEditor({ files: WARD_FSH });

  async function choose(words: string, label: string) {
    await editor.type(words);
    await expect.poll(() => editor.rows('.focused')).toEqual([label]);
    await editor.press('Enter');
  }

  /** The typed words head the list, and the item is next. */
  async function search(words: string, label: string) {
    await editor.type(words, 100);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual([words, label]);
    await editor.press('ArrowDown', 'Enter');
  }

  it('is written by completion, and keeps a typed value from Enter', async () => {
    await editor.open('input/fsh/lin.fsh', 'Instance: Lin\n');
    await expect.poll(() => editor.status(), { timeout: 60_000 }).toContain('FSH');
    await editor.press('Control+End');
    await choose('InstanceOf: WardP', 'WardPatient');
    await choose('\n* bed', 'identifier[bed]');
    await choose('.val', 'value');
    await editor.type('12');
    await editor.press('Tab');
    await editor.type('\n* maritalStatus = ');
    await search('never mar', 'S');
    await choose('\n* gend', 'gender');
    await editor.type('#femal', 100);
    await expect.poll(async () => (await editor.rows()).slice(0, 2)).toEqual(['#femal', 'female']);
    await editor.screenshot('fsh-codes');
    await editor.press('Enter');
    expect(await editor.text()).toBe(
      'Instance: Lin\nInstanceOf: WardPatient\n* identifier[bed].value = "12"\n* maritalStatus = $marital#S "Never Married"\n* gender = #femal\n',
    );
  });

  it('is mended beside its JSON, and marked when its profile changes', async () => {
    await expect.poll(() => editor.marks()).toEqual(['#femal']);
    await editor.command('Flint: Preview FSH as JSON');
    await editor.goTo('#fe|mal');
    await editor.fix(/Change to "female"/);
    await editor.page.locator('.view-line', { hasText: /"gender":\s"female"/ }).waitFor();
    await expect.poll(() => editor.errorCount()).toBe(0);
    await editor.screenshot('fsh-preview');
    await editor.open('input/fsh/ward.fsh');
    await editor.replace('gender 1..1', 'birthDate 1..1');
    await expect.poll(() => editor.errorCount()).toBe(1);
  });
});

// With VS Code's own settings, Tab and Enter leave what was typed, whatever list is open.
import { describe, expect, it } from 'vitest';
import { hasVsCode, useEditor } from '../support/editor';
import { patient, WARD_PROJECT, wardPatient } from '../support/lsp-samples';

/** Milliseconds from key to key, and in a pause for thought: time enough for any list to open. */
const [PACE, PAUSE] = [120, 700];
const CLINICAL = 'http://terminology.hl7.org/CodeSystem/condition-clinical';
const observation = (more: object) => ({ resourceType: 'Observation', status: 'final', code: { text: 'A' }, ...more });

describe.skipIf(!hasVsCode)('typing in VS Code', () => {
  const editor = useEditor({ files: { ...WARD_PROJECT, 'p10.json': patient({ id: 'p10' }) } });
  const saved = async () => JSON.parse(await editor.text());
  const pause = () => editor.page.waitForTimeout(PAUSE);

  async function start(name: string, resource: object, place: string) {
    await editor.open(`${name}.json`, resource);
    await expect.poll(() => editor.status()).toContain('R4');
    await editor.goTo(place);
  }

  /** Types, and waits until the list offers something else for it. */
  async function typeAgainst(text: string, rival: string) {
    await editor.type(text, PACE);
    await expect.poll(() => editor.rows()).toContain(rival);
  }

  it('keeps a date that is the start of today', async () => {
    const today = new Date().toLocaleDateString('sv');
    await start('date', observation({}), '"final",|');
    await editor.press('Enter');
    await editor.type('"effectiveDateT');
    // A key is no data, so Tab completes it.
    await expect.poll(() => editor.rows('.focused')).toEqual(['effectiveDateTime']);
    await editor.press('Tab');
    await typeAgainst(today.slice(0, 7), today);
    await pause();
    await editor.screenshot('typed-date');
    await editor.press('Tab');
    expect(await saved()).toEqual(observation({ effectiveDateTime: today.slice(0, 7) }));
  });

  it('keeps text, and passes over a blank, from tab stop to tab stop', async () => {
    await start('blanks', patient({ name: [{ text: 'Ho hospital' }], link: [] }), '"link": [|');
    await editor.complete('{…}');
    await expect.poll(() => editor.visibleText()).toContain('"type": ""');
    await editor.type('Ho', PACE);
    await pause();
    await editor.press('Enter', 'Tab');
    await expect.poll(() => editor.rows()).toContain('refer');
    await editor.press('Tab');
    expect((await saved()).link).toEqual([{ other: { reference: 'Ho' }, type: '' }]);
  });

  it('keeps free text, a url, a number and a reference outside a snippet', async () => {
    const written = (text: string, system: string, value: number, reference: string) =>
      observation({
        note: [{ text: 'Hospital' }, { text }],
        identifier: [{ system: 'http://a.test/ids' }, { system }],
        referenceRange: [{ low: { value: 120 }, high: { value } }],
        subject: { reference },
      });
    await start('plain', written('', '', 1, ''), '"text": "|"');
    await typeAgainst('Ho', '"Hospital"');
    await editor.press('Enter');
    await editor.goTo('"system": "|"');
    await editor.type('http://a.test/id');
    await pause();
    await editor.press('Tab');
    await editor.goTo('"value": 1|\n');
    await editor.suggestions('120');
    await typeAgainst('2', '120');
    await editor.press('Enter');
    await editor.goTo('"reference": "|"');
    await typeAgainst('Patient/p1', 'Patient/p10');
    await editor.press('Tab');
    expect(await saved()).toEqual(written('Ho', 'http://a.test/id', 12, 'Patient/p1'));
  });

  it.each([
    { keys: ['Tab'], gender: 'fem' },
    { keys: ['Enter'], gender: 'fem' },
    { keys: ['Shift+Tab'], gender: 'fem' },
    { keys: ['ArrowDown', 'Tab'], gender: 'female' },
    { keys: ['ArrowDown', 'a', 'pause', 'Enter'], gender: 'fema' },
    { keys: ['Control+Space', 'pause', 'Enter'], gender: 'female' },
  ])('leaves $gender after part of a code and $keys', async ({ keys, gender }) => {
    await start(keys.join('-').replaceAll('+', ''), patient({ gender: '' }), '"gender": "|"');
    await typeAgainst('fem', 'female');
    await expect.poll(() => editor.rows('.focused')).toEqual(['fem']);
    for (const key of keys) await (key === 'pause' ? pause() : editor.press(key));
    expect(await saved()).toEqual(patient({ gender }));
  });

  it('fills in around a code that was typed in full, and overwrites nothing', async () => {
    const condition = (coding: object) => ({ resourceType: 'Condition', clinicalStatus: { coding: [coding] } });
    await start('whole', condition({ system: '', code: '' }), '"code": "|"');
    await typeAgainst('active', 'inactive');
    await editor.press('Tab');
    await expect.poll(() => editor.visibleText()).toContain(CLINICAL);
    expect(await saved()).toEqual(condition({ system: CLINICAL, code: 'active', display: 'Active' }));

    await start('own', condition({ system: CLINICAL, code: '', display: 'Ongoing' }), '"code": "|"');
    await typeAgainst('active', 'inactive');
    await editor.press('Tab');
    await pause();
    expect(await saved()).toEqual(condition({ system: CLINICAL, code: 'active', display: 'Ongoing' }));
  });

  it('keeps what an input method wrote', async () => {
    const named = (text: string) => patient({ name: [{ text: '陳美玲' }, { text }] });
    await start('composed', named(''), '"text": "|"');
    await editor.compose(['ㄔ', 'ㄔㄣ', '陳', '陳ㄇ', '陳美'], '陳美');
    await expect.poll(() => editor.rows()).toContain('"陳美玲"');
    await editor.press('Tab');
    expect(await saved()).toEqual(named('陳美'));
  });

  it('keeps a name that was typed at once in a new instance', async () => {
    await editor.open('new.json', '');
    await editor.command('Flint: New Instance from Profile');
    await editor.page.locator('.quick-input-box input[placeholder^="A profile"]').fill('ward');
    await editor.choose('WardPatient');
    await expect.poll(() => editor.visibleText()).toContain('"birthDate": ""');
    // The word list has "WardPatient" for this.
    await editor.type('Wa', PACE);
    await pause();
    await editor.press('Tab');
    await editor.compose(['1', '19', '1950'], '1950');
    await editor.press('Enter', 'Tab');
    expect(await saved()).toEqual(wardPatient({ name: [{ text: 'Wa' }], birthDate: '1950' }));
  });

  it('leaves other JSON to VS Code', async () => {
    await editor.open('other.json', [{ place: 'hospital' }, { place: '' }]);
    await editor.goTo('"place": "|"');
    await typeAgainst('ho', '"hospital"');
    await editor.press('Tab');
    expect(await saved()).toEqual([{ place: 'hospital' }, { place: 'hospital' }]);
  });
});

// Someone who has never seen a profile writes a valid instance, typing only their own data and words to search by.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Editor } from './editor';
import { lacksTarballs, loadGuides } from './guides';

const GUIDES = ['Long-Term Care', 'Onconova'];

describe.skipIf(lacksTarballs(GUIDES))('a first instance', () => {
  let loaded: Awaited<ReturnType<typeof loadGuides>>;
  beforeAll(async () => void (loaded = await loadGuides(GUIDES)));
  afterAll(() => loaded.dispose());
  const start = (guide: string, words: string) =>
    new Editor(loaded.guides.get(guide)!.service, '|').accept('resourceType').type(words);

  it('of a referral patient', () => {
    const editor = start('Long-Term Care', 'PatientReferral').accept('LTCPatientReferral');
    editor.type('小康').accept();
    editor.tab().type('https://care.example.tw/members').tab().type('A0001');
    editor.tab().type('陳美玲');
    editor.tab().accept('phone').tab().type('0912345678');
    editor.tab().type('fem').accept().tab().type('1941-03-05');
    editor.tab().type('臺北市中正區');
    editor.tab().type('daughter').accept();
    editor.tab().type('陳小玲').tab().accept('phone').tab().type('0987654321');
    expect(editor.errors).toEqual([]);
    expect(Object.keys(editor.json.contact[0].relationship[0].coding[0])).toEqual(['system', 'code', 'display']);
    expect(editor.json.extension[0].valueCodeableConcept.coding[0].display).toContain('小康');

    editor.newLine().type('"身分證').accept('identifier:idCardNumber');
    expect(editor.json.identifier.map(({ type }: any) => type.coding[0].code)).toEqual(['PRN', 'NNxxx']);
  });

  it('of a molecular tumor board review', () => {
    const editor = start('Onconova', 'molecular tumor board').accept();
    editor.accept('completed').tab().accept('Patient/').type('p1');
    editor.tab().type('2026-03-05').tab().accept('Condition/').type('c1');
    expect(editor.errors).toEqual([]);

    editor.newLine().type('"recommendation').accept('extension:therapeuticRecommendation');
    editor.accept('clinicalTrial').type('NCT01234567');
    expect(editor.errors).toEqual([]);
    expect(editor.json.code.coding[0].code).toBe('C93304');
  });
});

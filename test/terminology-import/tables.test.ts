import { describe, expect, it } from 'vitest';
import { TW_ICD, TW_ROWS, workbookOf } from './downloads';
import { codesIn, imported, terminologyIn } from './support';

const system = 'http://flint.test/codes';
const read = async (content: string | Uint8Array, options = {}) => {
  const { system: own } = await imported({ 'table.csv': content }, { system, ...options });
  return Object.fromEntries(codesIn(own).map((code: string) => [code, own.displays(code)]));
};

describe('a table of codes', () => {
  it.each<[string, string | Uint8Array]>([
    ['plain', 'code,display\n007,"Tea, café"\n8,Milk\n'],
    ['with a byte order mark and semicolons', '\uFEFFCode;Name\r\n007;Tea, café\r\n8;Milk'],
    ['in UTF-16 with tabs', Buffer.from('\uFEFFcode\tdisplay\r\n007\tTea, café\r\n8\tMilk\r\n', 'utf16le')],
    ['in Windows-1252', Buffer.from('code,display\n007,"Tea, café"\n8,Milk\n', 'latin1')],
    [
      'with titles, row numbers and empty rows',
      'Code names,,\n\nMade by,us,\n序號,代碼,名稱\n1, 007 ,"Tea, café"\n2,8,Milk\n,,\n\n',
    ],
    ['with a separator line and a formula', 'sep=|\nname|code\nTea, café|="007"\nMilk|８\n'],
    [
      'with a note, a group and a footer',
      'id,group name,term,note\n007,Hot,"Tea, café",Old\n8,Cold,Milk,\nTotal,2\n---\nTwo in all\n',
    ],
  ])('is read %s', async (_, content) => {
    expect(await read(content)).toEqual({ '007': ['Tea, café'], 8: ['Milk'] });
  });

  it('decodes Big5 before it splits', async () => {
    // 代碼|名稱, then 許 and 會, which end in the bytes of \ and |.
    const bytes = Buffer.from('a54ebd587ca657bad90a417cb35cb77c0a', 'hex');
    expect(await read(bytes)).toEqual({ A: ['許會'] });
  });

  it('takes a row for each synonym, and a lone quote in TSV', async () => {
    expect(
      await read('ICDO3.2\tLevel\tTerm\n8000/3\tSynonym\t"Growth\n8000/3\tPreferred\tTumour 2"\n8001/0\t\ta "b" c\n'),
    ).toMatchObject({
      '8000/3': ['Tumour 2"', '"Growth'],
    });
  });

  it('takes a cell of several lines that begins with a quotation', async () => {
    expect(await read('code,name\nA,"""Tea""\nhot, sweet"\n')).toEqual({ A: ['"Tea" hot, sweet'] });
  });

  it("keeps the zeros that a workbook's cells show, and does not round", async () => {
    const shown = (value: number, format: string) => ['', { value, format }, 'Tea'];
    const rows = [shown(7, '000'), shown(250.1, '0.00'), shown(1.9, '000.0'), shown(4.25, '0.0'), shown(9, '#,##0')];
    const workbook = await workbookOf({
      About: [['Ours']],
      List: [[], ['', 'Code', 'Name'], ...rows, ['', 8, 'Milk']],
    });
    const { system: own } = await imported({ 't.xlsx': workbook }, { system });
    expect(codesIn(own)).toEqual(['007', '250.10', '001.9', '4.25', '9', '8']);
  });

  it('of ICD-10-CM gets its dots, also in a category with letters', async () => {
    const table = 'code,name\nQA00101,Tea\nC4A0,Milk\nQA0,Rum\nOTHER,Gin\n';
    const { system: own } = await imported({ 't.csv': table }, { system: 'http://hl7.org/fhir/sid/icd-10-cm' });
    expect(codesIn(own)).toEqual(['QA0.0101', 'C4A.0', 'QA0', 'OTHER']);
  });

  it('retires the codes that a column calls not active', async () => {
    const { system: own } = await imported({ 't.csv': 'code,name,active\nA,Tea,1\nB,Milk,0\nC,Rum,\n' }, { system });
    expect(['A', 'B', 'C'].map((code) => own.concept(code)?.isInactive)).toEqual([false, true, false]);
  });

  it('is only a selection from SNOMED CT, and gives way to its release', async () => {
    const table = { 'ours.csv': 'conceptId,term\n38341003,High BP\n22298006,MI\n' };
    const options = { system: 'http://snomed.info/sct' };
    const { system: own, notes } = await imported(table, options);
    expect(own.has('38341003')).toBe(true);
    expect(own.has('73211009')).toMatchObject({ reason: expect.stringMatching(/only part/) });
    expect(own.acceptsDisplay('38341003', 'Hypertensive disorder')).toBe(true);
    expect(notes.join()).toMatch(/only part of this system/);

    const release = {
      'sct2_Concept_Snapshot_INT_20240101.txt':
        'id\teffectiveTime\tactive\tmoduleId\tdefinitionStatusId\n138875005\t20240101\t1\t900000000000207008\t1\n',
      'sct2_Description_Snapshot-en_INT_20240101.txt': 'caseSignificanceId\n',
    };
    const { folder } = await imported(release);
    expect((await imported(table, options, folder)).system.has('138875005')).toBe(true);
  });

  it('of ICD-10 loses the marks of print, and allows pairs of codes and translations', async () => {
    const table = 'Code,Name\nA17.-,Tuberculosis\nA17.0†,Tuberculous meningitis\nG01*,Meningitis\nE11.0-,Coma\n';
    const { system: own } = await imported({ 't.csv': table }, { system: 'http://hl7.org/fhir/sid/icd-10' });
    expect(codesIn(own)).toEqual(['A17', 'A17.0', 'G01', 'E11.0']);
    for (const pair of ['A17.0 G01', 'A17.0+ G01*', 'A17.0† G01*'])
      expect(own.has(pair)).toMatchObject({ reason: expect.stringMatching(/combinations/) });
    expect(own.has('A17.0 G99')).toBe(false);
    expect([own.acceptsDisplay('G01', '腦膜炎'), own.acceptsDisplay('G01', 'Coma')]).toEqual([true, false]);
  });

  it('names ambiguous columns and the flags that settle them', async () => {
    const table = 'old code,new code,name\nA,B,Tea\n';
    await expect(read(table)).rejects.toThrow(/1 "old code" \("A"\) or 2 "new code" \("B"\).*--code COLUMN/);
    expect(await read(table, { code: 'New Code' })).toEqual({ B: ['Tea'] });
    await expect(read('code,colour,drink\nA,Red,Tea\n')).rejects.toThrow(
      /holds the names.*"colour".*"drink".*--display/,
    );
    await expect(read('A1,Tea\nA2,Milk\n')).rejects.toThrow(/holds the codes/);
    expect(await read('A1,Tea\nA2,Milk\n', { code: '1' })).toEqual({ A1: ['Tea'], A2: ['Milk'] });
  });

  it.each([
    ['code,name\n1.23457E+14,Tea\n', /Row 2 .*rounded/],
    ['code,name\nA,Tea, hot\n', /Row 2 .*more cells/],
    ['code,name\nA,"Tea\nB,Milk\n', /not well-formed CSV/],
    ['code,name\nA,"5 inch nail\nB,Milk\nC,Nail 3" long\nD,Tea\n', /opens "5 inch nail" is not closed/],
    ['code,name\n', /no rows below its header/],
    ['', /is empty/],
  ])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));

  it('gives ICD-10 codes their dot, and procedure codes none', async () => {
    expect(await read('code,name\nJ4520,Asthma\n', { system: TW_ICD })).toEqual({ 'J45.20': ['Asthma'] });
    expect(await read('code,name\nB0201ZZ,Scan\n', { system: TW_ICD.replace('cm', 'pcs') })).toEqual({
      B0201ZZ: ['Scan'],
    });
  });
});

describe('a workbook', async () => {
  const files = {
    'nhi.xlsx': await workbookOf({
      'ICD-10-PCS': [
        ['代碼', '名稱'],
        ['0016070', '繞道'],
      ],
      'ICD-10-CM': TW_ROWS,
    }),
  };

  it("is read from the system's sheet, and wins over a guide's excerpt", async () => {
    const { folder } = await imported(files, { system: TW_ICD });
    const excerpt = {
      resourceType: 'CodeSystem',
      url: TW_ICD,
      version: '1',
      content: 'complete',
      concept: [{ code: 'A00' }],
    };
    const include = [{ system: TW_ICD, filter: [{ property: 'USE', op: '=', value: '1' }] }];
    const terminology = terminologyIn(
      folder,
      [excerpt, { resourceType: 'ValueSet', url: 'urn:x:used', compose: { include } }],
      [TW_ICD],
    );
    const used = terminology.valueSet('urn:x:used')!;
    expect(['J45.20', 'J45', 'banana'].map((code) => used.contains(TW_ICD, code))).toEqual([true, false, false]);
    expect(terminology.hasCode(TW_ICD, 'I10', '1')).toBe(true);
    expect(terminology.codeSystem(TW_ICD)!.displays('J45.20')).toEqual(['輕度氣喘', 'Mild asthma']);
    expect(['氣喘', '喘', '高血壓', 'blood', '喘氣'].map((typed) => codesIn(used, typed))).toEqual([
      ['J45.20'],
      ['J45.20'],
      ['I10'],
      ['I10'],
      [],
    ]);
  });

  it('asks for the sheet where the system does not tell', async () => {
    await expect(imported(files, { system })).rejects.toThrow(/"ICD-10-PCS" and "ICD-10-CM".*--sheet/);
    expect(codesIn((await imported(files, { system, sheet: 'icd-10-pcs' })).system)).toEqual(['0016070']);
  });
});

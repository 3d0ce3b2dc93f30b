// Small downloads in each format, with made-up content.
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

export type Files = Record<string, string | Uint8Array>;

export const SCT = 'http://snomed.info/sct';
export const [ROOT, FINDING, FEVER, COUGH, FLU, OLD] = [
  '138875005',
  '404684003',
  '386661006',
  '49727002',
  '6142004',
  '22298006',
];
export const REFSET = '723264001';
const [FSN, SYNONYM, IS_A] = ['900000000000003001', '900000000000013009', '116680003'];
const [US, GB, PREFERRED] = ['900000000000509007', '900000000000508004', '900000000000548007'];
const HEADERS = {
  concepts: ['sct2_Concept_KIND', 'definitionStatusId'],
  descriptions: ['sct2_Description_KIND-en', 'conceptId languageCode typeId term caseSignificanceId'],
  relationships: [
    'sct2_Relationship_KIND',
    'sourceId destinationId relationshipGroup typeId characteristicTypeId modifierId',
  ],
  stated: [
    'sct2_StatedRelationship_KIND',
    'sourceId destinationId relationshipGroup typeId characteristicTypeId modifierId',
  ],
  languages: ['der2_cRefset_LanguageKIND-en', 'refsetId referencedComponentId acceptabilityId'],
  members: ['der2_Refset_SimpleKIND', 'refsetId referencedComponentId'],
};

/** A row is its id, year and active flag, and the cells after the module. */
export function rf2(
  tables: Partial<Record<keyof typeof HEADERS, (string | number)[][]>>,
  { kind = 'Snapshot', module = '900000000000207008', tag = 'INT_20240101' } = {},
): Files {
  return Object.fromEntries(
    Object.entries(tables).map(([table, rows]) => {
      const [name, header] = HEADERS[table as keyof typeof HEADERS];
      const lines = rows.map(([id, year, active, ...rest]) => [id, `${year}0101`, active, module, ...rest].join('\t'));
      const first = `id effectiveTime active moduleId ${header}`.replaceAll(' ', '\t');
      return [`${tag}/${kind}/${name!.replace('KIND', kind)}_${tag}.txt`, `${[first, ...lines].join('\r\n')}\r\n`];
    }),
  );
}

export const term = (
  id: string,
  concept: string,
  text: string,
  { type = SYNONYM, active = 1, year = 2020, language = 'en' } = {},
) => [id, year, active, concept, language, type, text, 0];
export const isA = (id: string, child: string, parent: string, active = 1, year = 2020) => [
  id,
  year,
  active,
  child,
  parent,
  0,
  IS_A,
  0,
  0,
];

export const EDITION = {
  concepts: [ROOT, FINDING, FEVER, COUGH, FLU, OLD].map((id) => [id, 2020, id === OLD ? 0 : 1, 0]),
  descriptions: [
    term('101013', FEVER, 'Fever (finding)', { type: FSN }),
    term('102018', FEVER, 'Pyrexia'),
    term('103011', FEVER, 'Fever'),
    term('104017', FEVER, 'Ague', { active: 0 }),
    term('105016', COUGH, '"Barking cough'),
    term('106015', FLU, 'Influenza with fever'),
    term('107012', OLD, 'Fever of old'),
    term('108019', FINDING, 'Finding'),
  ],
  languages: [
    ['a', 2020, 1, GB, '102018', PREFERRED],
    ['b', 2020, 1, US, '103011', PREFERRED],
    ['c', 2020, 0, US, '102018', PREFERRED],
  ],
  relationships: [
    isA('1', FINDING, ROOT),
    isA('2', FEVER, FINDING),
    isA('3', COUGH, FINDING),
    isA('4', FLU, FEVER),
    isA('5', FLU, COUGH),
    isA('6', COUGH, FEVER, 0),
  ],
  stated: [isA('7', FEVER, COUGH)],
  members: [
    ['d', 2020, 1, REFSET, COUGH],
    ['e', 2020, 0, REFSET, FLU],
  ],
};

export function zipOf(files: Files): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

type Cell = string | number | { value: number; format: string };

/** As Excel writes it: text in shared strings, and no element for an empty cell. */
export function workbookOf(sheets: Record<string, Cell[][]>): Promise<Buffer> {
  const [strings, formats]: [string[], string[]] = [[], []];
  const [main, office] = [
    'http://schemas.openxmlformats.org/spreadsheetml/2006/main',
    'http://schemas.openxmlformats.org/officeDocument/2006/relationships',
  ];
  const cell = (value: Cell, place: string) => {
    if (typeof value === 'number') return `<c r="${place}"><v>${value}</v></c>`;
    if (typeof value === 'object') return `<c r="${place}" s="${formats.push(value.format)}"><v>${value.value}</v></c>`;
    return value && `<c r="${place}" t="s"><v>${strings.push(value) - 1}</v></c>`;
  };
  const rowsOf = (rows: Cell[][]) =>
    rows
      .map(
        (row, y) => `<row r="${y + 1}">${row.map((value, x) => cell(value, 'ABCDEFGH'[x]! + (y + 1))).join('')}</row>`,
      )
      .join('');
  const names = Object.keys(sheets);
  const link = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="${office}/${type}" Target="${target}"/>`;
  return zipOf({
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/sheet${at}.xml`,
        `<worksheet xmlns="${main}"><sheetData>${rowsOf(sheets[name]!)}</sheetData></worksheet>`,
      ]),
    ),
    'xl/styles.xml': `<styleSheet xmlns="${main}"><numFmts>${formats.map((format, at) => `<numFmt numFmtId="${164 + at}" formatCode="${format}"/>`).join('')}</numFmts><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>${formats.map((_, at) => `<xf numFmtId="${164 + at}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst xmlns="${main}">${strings.map((text) => `<si><t xml:space="preserve">${text}</t></si>`).join('')}</sst>`,
    'xl/workbook.xml': `<workbook xmlns="${main}" xmlns:r="${office}"><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${names.map((_, at) => link(`r${at}`, 'worksheet', `worksheets/sheet${at}.xml`)).join('')}${link('s', 'sharedStrings', 'sharedStrings.xml')}</Relationships>`,
  });
}

export const TW_ICD = 'https://twcore.mohw.gov.tw/ig/twcore/CodeSystem/icd-10-cm-2023-tw';
export const TW_ROWS = [
  ['2023年版\nICD-10-CM', 'USE', '2023 CM英文名稱', '2023 CM中文名稱', '狀態', '修訂日期'],
  ['J45', 0, 'Asthma', '氣喘', '', ''],
  ['J45.20', 1, 'Mild asthma', '輕度氣喘', '中文名稱修改', ''],
  ['I10', 1, 'High blood pressure', '本態性高血壓', '', '112.1.1修正'],
];

// Any table of codes: CSV, TSV or a workbook.
import { PARENT } from '../../../engine/terminology/concept-table';
import { isIcd10, LOINC, RXNORM, SNOMED_CT, withoutPairingMark } from '../../../engine/terminology/systems';
import { counted, listOf, messageOf, quote } from '../../../engine/util/text';
import { SetupError } from '../../packages/setup-error';
import { addName, addProperty, ConceptList, preferName, type ReadSystem } from '../concept-list';
import { headOf, type DownloadFile } from '../download';
import { linkByPrefix, withDot } from '../formats/icd-10-cm';
import { AmbiguousImport, requireSystem, type ImportOptions } from '../request';
import { fold, headerRowOf, layoutOf, type Rows } from './columns';
import { eachDelimitedRow } from './delimited';
import { restoreZeros } from './number-formats';

/** A table is held in memory while its columns are worked out. */
const MOST_BYTES = { text: 200e6, workbook: 50e6 };
/** In a row with no name, this is a footer or a heading, and no code. */
const REMARK = /[^!-~]|^#|^\W+$|^((sub)?total|sum|count|end)\W*$/i;
const INACTIVE = /^(inactive|retired|obsolete|deleted|停用|刪除|代碼刪除)$/i;
const FALSE = /^(false|no?|0|否)$/i;
/** These are released in formats of their own, so a plain table is someone's selection from them. */
const RELEASED_OTHERWISE = [SNOMED_CT, LOINC, RXNORM];

export function isTableFile({ name }: DownloadFile): boolean {
  return /\.(csv|tsv|tab|xlsx|xlsm)$/i.test(name);
}

export async function readTable(file: DownloadFile, options: ImportOptions): Promise<ReadSystem> {
  const isWorkbook = (await headOf(file)).toString('latin1', 0, 4) === 'PK\x03\x04';
  const most = MOST_BYTES[isWorkbook ? 'workbook' : 'text'];
  if (file.size > most)
    throw new SetupError(`${file.name} is over ${most / 1e6} MB, the limit for a table of its kind.`);
  const lines: string[][] = [];
  if (!isWorkbook) await eachDelimitedRow(file, options, (cells) => lines.push(cells.map(trimmed)));
  const url = requireSystem(options, file.name);
  const { rows, sheet } = isWorkbook ? await readSheet(file, url, options) : { rows: lines, sheet: undefined };
  if (!rows.some((row) => row.some(Boolean))) throw new SetupError(`${file.name} is empty.`);

  const { start, code: codeColumn, names, others } = layoutOf(rows, options, file.name);
  const header = rows[start - 1] ?? [];
  const parent = others.find(({ name }) => /^parent( code| id)?$|^上層代碼$/.test(fold(name)));
  const status = others.find(({ name }) => /^(status|狀態)$/.test(fold(name)));
  const active = others.find(({ name }) => /^(is )?active$/.test(fold(name)));
  const concepts = new ConceptList();
  let [skipped, dotted] = [0, 0];
  // In print, `A00.-` is a category that has subdivisions.
  const bare = (cell: string): string =>
    isIcd10(url) ? withoutPairingMark(plainCode(cell)).replace(/(?<=^[A-Z]\d[\w.]+?)\.?-$/, '') : plainCode(cell);
  const codeOf = (cell: string): string => (isIcd10(url) ? withDot(bare(cell)) : bare(cell));
  for (let at = start; at < rows.length; at++) {
    const row = rows[at] ?? [];
    const cell = row[codeColumn.at] ?? '';
    const filled = row.filter(Boolean).length;
    if (filled === 0 || (start > 0 && row.every((own, column) => own === (header[column] ?? '')))) continue;
    const wordings = names.flatMap((column) => row[column.at] || []);
    const isRemark = names.length > 0 && wordings.length === 0 && REMARK.test(cell);
    if (!cell || isRemark) {
      skipped++;
      continue;
    }
    const place = `Row ${at + 1} of ${file.name}`;
    if (/^\d[.,]\d+E\+\d+$/i.test(cell))
      throw new SetupError(
        `${place} has the code ${quote(cell)}, which a spreadsheet has rounded. Save the codes as text.`,
      );
    if (!isWorkbook && header.length > 1 && row.slice(header.length).some(Boolean))
      throw new SetupError(
        `${place} has more cells than the header. A cell that holds the separator needs quotes around it.`,
      );
    const concept = concepts.add(codeOf(cell));
    if (concept.code !== bare(cell)) dotted++;
    const [first] = wordings;
    if (first && others.some((column) => /^preferred$/i.test(row[column.at] ?? '')))
      preferName(concept, oneLine(first));
    // The name as it is written counts too, since spaces matter in a display.
    for (const name of wordings)
      for (const form of [oneLine(name), name.replace(/\s*[\r\n]\s*/g, ' ')]) addName(concept, form);
    for (const column of others) {
      const value = row[column.at] ?? '';
      addProperty(concept, column === parent ? PARENT : column.name, column === parent ? codeOf(value) : value);
    }
    if (status && INACTIVE.test(row[status.at] ?? '')) concept.status = 'inactive';
    if (active && FALSE.test(row[active.at] ?? '')) concept.status = 'inactive';
  }
  if (isIcd10(url) && !parent) linkByPrefix(concepts);

  const namesFrom =
    names.length > 0
      ? listOf(
          names.map(({ name }) => quote(name)),
          'and',
        )
      : 'no column';
  const isSelection = RELEASED_OTHERWISE.includes(url);
  const notes = [
    `Codes come from ${quote(codeColumn.name)}${sheet ? ` on the sheet ${quote(sheet)}` : ''}, and names from ${namesFrom}.`,
    ...(dotted > 0 ? [`The dot that FHIR writes was added in ${counted(dotted, 'row')}.`] : []),
    ...(skipped > 0 ? [`Left out ${counted(skipped, 'row')} with no code.`] : []),
    ...(isSelection
      ? [
          'A table holds only part of this system, so other codes and displays are not called wrong. Its release has all.',
        ]
      : []),
  ];
  return { edition: { url, name: url, ...(isSelection && { isPartial: true, lacksNames: true }) }, concepts, notes };
}

function trimmed(cell: string): string {
  return cell.replace(/[\u200b\u2060\ufeff]/g, '').trim();
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ');
}

/** Without what people add to keep a spreadsheet from taking a code for a number: `="007"` or `'007`. */
function plainCode(cell: string): string {
  const code = cell.replace(/^="(.*)"$|^'([^']+)$/, '$1$2');
  return oneLine(code.replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))).trim();
}

async function readSheet(
  file: DownloadFile,
  url: string,
  options: ImportOptions,
): Promise<{ rows: Rows; sheet: string }> {
  const { default: readWorkbook } = await import('read-excel-file/node');
  const read = async (bytes: Buffer): ReturnType<typeof readWorkbook<number>> => {
    const all = await readWorkbook(bytes);
    await restoreZeros(bytes, all);
    return all;
  };
  const workbook = await read(await headOf(file, Infinity)).catch((error: unknown) => {
    throw new SetupError(`${file.name} cannot be read as an .xlsx workbook: ${messageOf(error)}`);
  });
  const textOf = (cell: unknown): string =>
    cell instanceof Date ? (cell.toJSON() ?? '').slice(0, 10) : trimmed(String(cell ?? ''));
  const sheets = workbook
    .map(({ sheet, data }) => ({ sheet, rows: data.map((row) => row.map(textOf)) }))
    .filter(({ rows }) => rows.some((row) => row.some(Boolean)));
  const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
  const tables = sheets.filter(({ rows }) => headerRowOf(rows, options) >= 0);
  const ofSystem = tables.filter(
    ({ sheet }) => letters(sheet).length > 2 && letters(url.split('/').at(-1) ?? '').includes(letters(sheet)),
  );
  const choices =
    options.sheet === undefined
      ? [ofSystem, tables, sheets]
      : [sheets.filter(({ sheet }) => fold(sheet) === fold(options.sheet ?? ''))];
  const [chosen] = choices.find(({ length }) => length === 1) ?? [];
  if (chosen) return chosen;
  if (sheets.length === 0) throw new SetupError(`${file.name} is empty.`);
  const message = `${file.name} has the sheets ${listOf(
    sheets.map(({ sheet }) => quote(sheet)),
    'and',
    30,
  )}.`;
  const prompt = `Which sheet of ${file.name} holds the codes?`;
  throw new AmbiguousImport(`${message} Choose one with --sheet NAME.`, {
    option: 'sheet',
    prompt,
    choices: sheets.map(({ sheet }) => ({ value: sheet })),
  });
}

// Finding a table's header, and which of its columns hold the codes and their names.
import { listOf, quote } from '../../../engine/util/text';
import { SetupError } from '../../packages/setup-error';
import { AmbiguousImport, type ImportOptions } from '../request';

export type Rows = readonly (readonly string[])[];

export interface Column {
  readonly at: number;
  /** Its header or, with none, its number from 1. */
  readonly name: string;
  /** The cells that are not empty. */
  readonly values: readonly string[];
}

export interface Layout {
  /** The index of the first row of data. */
  readonly start: number;
  readonly code: Column;
  /** The one that gives the display first. */
  readonly names: readonly Column[];
  readonly others: readonly Column[];
}

const MOST_TITLE_ROWS = 50;
const CODE_WORDS = '(?:codes?|kode|c[oó]digo|codice|代碼|代码|編碼|编码|代號|代号|コード|코드)';
/** Surest first. */
const CODE_HEADERS = [
  new RegExp(`^(concept ?)?${CODE_WORDS}$`),
  new RegExp(`${CODE_WORDS}|icd|loinc|snomed|\\batc\\b|\\bcpt\\b|碼$`),
  /\b(id|identifier|key|value)$|編號/,
];
const NAME_HEADERS = [
  /display|name|\bterms?\b|title|label|synonym|designation|libell|nombre|bezeichnung|titel|名|中文|英文|english|chinese|명/,
  /desc|\btext\b|meaning|說明|说明|描述/,
];
const NOT_OF_THE_CONCEPT =
  /status|\bnotes?\b|remark|comment|\bdate\b|parent|chapter|\bsystem$|version|\btype\b|\bid$|狀態|状态|備註|备注|附註|日期|章/;
const OF_A_GROUP = /categor|group|class|block|section|類|类/;

/** For comparing headers: `Concept_Code`, `conceptCode` and `concept code` are one. */
export function fold(header: string): string {
  const spaced = header.normalize('NFKC').replace(/(\p{Ll})(\p{Lu}\p{Ll}|ID)/gu, '$1 $2');
  return spaced
    .toLowerCase()
    .replace(/[\s_]+/g, ' ')
    .trim();
}

function tierOf(header: string, tiers: readonly RegExp[]): number {
  const folded = fold(header);
  const isName = NAME_HEADERS.some((pattern) => pattern.test(folded));
  if (tiers === CODE_HEADERS && isName) return -1;
  const isOther = NOT_OF_THE_CONCEPT.test(tiers === CODE_HEADERS ? folded.replace(/\bid$/, '') : folded);
  return isOther ? -1 : tiers.findIndex((pattern) => pattern.test(folded));
}

/** The index of the first row that has the most of: a header for codes, and one for names. Else -1. */
export function headerRowOf(rows: Rows, options: ImportOptions = {}): number {
  const given = [options.code, ...(options.display ?? [])].flatMap((name) =>
    name && !/^\d+$/.test(name) ? fold(name) : [],
  );
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const filled = top.map((row) => row.filter(Boolean));
  const widths = filled
    .map(({ length }) => length)
    .filter(Boolean)
    .sort((a, b) => a - b);
  const usualWidth = widths[widths.length >> 1] ?? 0;
  let rowsOfData = 0;
  const scores = filled.map((cells) => {
    // A name in the data may well have the word "code" or "name" in it.
    const isData = cells.length >= usualWidth && cells.some((cell) => /^[A-Z]?\d[\d./-]*[A-Z]?$/.test(cell));
    if (cells.some((cell) => given.includes(fold(cell)))) return 3;
    if (cells.length < Math.min(usualWidth, 2) || rowsOfData > 1) return 0;
    const score = [CODE_HEADERS, NAME_HEADERS].filter((tiers) => cells.some((cell) => tierOf(cell, tiers) >= 0)).length;
    if (isData) rowsOfData++;
    return isData && score < 2 ? 0 : score && score - (cells.length < usualWidth ? 0.5 : 0);
  });
  const best = Math.max(0, ...scores);
  return best > 0 ? scores.indexOf(best) : -1;
}

export function layoutOf(rows: Rows, options: ImportOptions, file: string): Layout {
  let header = headerRowOf(rows, options);
  const firstFull = Math.max(
    rows.findIndex((row) => row.filter(Boolean).length > 1),
    0,
  );
  // Headers in words that are not known here still differ from data, which nearly always has digits.
  const hasDigit = (row: readonly string[] = []): boolean => row.some((cell) => /\d/.test(cell));
  if (header < 0 && !hasDigit(rows[firstFull]) && hasDigit(rows[firstFull + 1])) header = firstFull;
  const start = header < 0 ? firstFull : header + 1;
  const data = rows.slice(start).filter((row) => row.some(Boolean));
  if (data.length === 0) throw new SetupError(`${file} has no rows below its header.`);
  const headers = rows[header] ?? [];
  const width = data.reduce((most, { length }) => Math.max(most, length), headers.length);
  const columns = Array.from({ length: width }, (_, at): Column => {
    const name = headers[at]?.replace(/\s+/g, ' ') || String(at + 1);
    return { at, name, values: data.flatMap((row) => row[at] || []) };
  }).filter(({ at, values }) => values.length > 0 || headers[at]);

  const ask = (option: 'code' | 'display', fault: string, among: readonly Column[]): never => {
    const isUnique = (column: Column): boolean =>
      columns.every((other) => other === column || other.name !== column.name);
    const choices = among.map((column) => ({
      value: isUnique(column) ? column.name : String(column.at + 1),
      example: column.values.slice(0, 3).join(', ').slice(0, 80),
    }));
    const described = among.map(
      ({ at, name, values: [first] }) => `${at + 1} ${quote(name)}${first ? ` (${quote(first)})` : ''}`,
    );
    const message = `${file}: ${fault}. It could be column ${listOf(described, 'or', 30)}.`;
    const prompt = `Which column of ${file} holds the ${option === 'code' ? 'codes' : 'names'}?`;
    throw new AmbiguousImport(`${message} Choose with --code COLUMN and --display COLUMN, by header or number.`, {
      option,
      prompt,
      choices,
    });
  };
  const named = (option: 'code' | 'display', name: string): Column => {
    const unspaced = (text: string): string => fold(text).replaceAll(' ', '');
    const [column, twin] = columns.filter((own) => unspaced(own.name) === unspaced(name));
    if (twin) return ask(option, `several columns are called ${quote(name)}`, columns);
    return (
      column ??
      columns.find(({ at }) => String(at + 1) === name) ??
      ask(option, `there is no column ${quote(name)}`, columns)
    );
  };
  const surest = (among: readonly Column[], tiers: readonly RegExp[]): Column[] =>
    tiers.map((_, tier) => among.filter(({ name }) => tierOf(name, tiers) === tier)).find(({ length }) => length > 0) ??
    [];

  const findCode = (): Column => {
    const full = columns.filter((column) => column.values.length >= data.length / 2 && !isRowNumber(column));
    const likely = surest(full, CODE_HEADERS);
    if (likely.length === 1 && likely[0]) return likely[0];
    return ask('code', 'it is not clear which column holds the codes', likely.length > 1 ? likely : columns);
  };
  const code = options.code === undefined ? findCode() : named('code', options.code);
  const rest = columns.filter((column) => column !== code);

  const findNames = (): Column[] => {
    const worded = rest.filter(({ values }) => values.some((value) => /\p{L}/u.test(value)));
    const own = worded.filter(({ name }) => !OF_A_GROUP.test(fold(name)));
    const likely = [surest(own, NAME_HEADERS), surest(worded, NAME_HEADERS)].find(({ length }) => length > 0);
    const possible = worded.filter(({ name }) => !NOT_OF_THE_CONCEPT.test(fold(name)));
    if (!likely && possible.length > 1) return ask('display', 'it is not clear which column holds the names', possible);
    // A table that has names in its own script beside the English ones is there for the former.
    return (likely ?? possible).sort((a, b) => Number(isInOtherScript(b)) - Number(isInOtherScript(a)));
  };
  const names = options.display?.length ? options.display.map((name) => named('display', name)) : findNames();
  return { start, code, names, others: rest.filter((column) => !names.includes(column) && headers[column.at]) };
}

/** Codes may be 1, 2, 3 too, but then their header says so. */
function isRowNumber({ name, values }: Column): boolean {
  const isCounting = values.every((value, at) => value === String(at + Number(values[0])));
  return isCounting && !new RegExp(CODE_WORDS).test(fold(name));
}

function isInOtherScript({ values }: Column): boolean {
  return values.filter((value) => /(?!\p{sc=Latin})\p{L}{2}/u.test(value)).length > values.length / 2;
}

import { jsonOfCell, textOfCell, type Cell, type Row } from './cells';

export const TABLE_FORMATS = ['csv', 'json', 'ndjson'] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** Gives a table's text piece by piece, so that it can be streamed. */
export interface TableWriter {
  readonly start: string;
  row(row: Row): string;
  end(): string;
}

/** Without it, Excel reads the file in the system's legacy encoding. */
const BYTE_ORDER_MARK = '\uFEFF';
/** With an East Asian locale, a full-width sign begins a formula too. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;
/** Some locales split at semicolons or tabs. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;

export function tableWriter(format: TableFormat, columns: readonly string[]): TableWriter {
  if (format === 'csv') return { start: BYTE_ORDER_MARK + csvLine(columns), row: csvLine, end: () => '' };
  const keys = columns.map((name) => `${JSON.stringify(name)}:`);
  const objectOf = (row: Row): string => `{${row.map((cell, at) => `${keys[at]}${jsonOfCell(cell)}`).join()}}`;
  if (format === 'ndjson') return { start: '', row: (row) => `${objectOf(row)}\n`, end: () => '' };
  let count = 0;
  return {
    start: '[',
    row: (row) => `${count++ > 0 ? ',' : ''}\n  ${objectOf(row)}`,
    end: () => (count > 0 ? '\n]\n' : ']\n'),
  };
}

/** Readers pass over a blank line, so a lone null is written as empty text. */
function csvLine(row: Row): string {
  return `${row.map(csvField).join() || '""'}\r\n`;
}

function csvField(cell: Cell): string {
  if (cell === null) return '';
  const isFormula = typeof cell === 'string' && FORMULA.test(cell) && !NEGATIVE_NUMBER.test(cell);
  const text = isFormula ? `'${cell}` : textOfCell(cell);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// CSV and its relatives, in whichever encoding and with whichever separator they were saved.
import { pipeline } from 'node:stream/promises';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { quote } from '../../../engine/util/text';
import { SetupError } from '../../packages/setup-error';
import { sniffEncoding } from '../../text-encoding';
import { headOf, type DownloadFile } from '../download';
import { AmbiguousImport, type ImportOptions } from '../request';

const DELIMITERS = ['\t', ',', ';', '|'];
const ENCODINGS = ['big5', 'gbk', 'shift_jis', 'euc-kr', 'windows-1252', 'windows-1250', 'windows-1251'];
const LENIENT: Options = { relax_column_count: true, relax_quotes: true, record_delimiter: ['\r\n', '\n', '\r'] };

export async function eachDelimitedRow(
  file: DownloadFile,
  options: ImportOptions,
  take: (cells: string[]) => void,
): Promise<void> {
  const encoding = options.encoding ?? (await encodingOf(file));
  const delimiter = delimiterOf(decoderOf(encoding).decode(await headOf(file), { stream: true }));
  const isQuoted = delimiter !== '\t' || (await hasSoundQuotes(file, encoding, delimiter));
  // Spaces around a quoted cell are not part of it.
  const parser = parse({ ...LENIENT, delimiter, quote: isQuoted, ltrim: delimiter !== '\t' });
  let isSound: boolean | undefined;
  try {
    await pipeline(textOf(file, encoding), parser, async (rows: AsyncIterable<string[]>) => {
      for await (const cells of rows) {
        const runaway = cells.find((cell) => hasSwallowedRows(cell, delimiter));
        if (runaway !== undefined && !(isSound ??= await hasSoundQuotes(file, encoding, delimiter)))
          throw new SetupError(
            `${file.name} is not well-formed CSV. The quote that opens ${quote(runaway.slice(1).split(/[\r\n]/)[0] ?? '')} is not closed.`,
          );
        take(cells);
      }
    });
  } catch (error) {
    throw error instanceof CsvError ? new SetupError(`${file.name} is not well-formed CSV. ${error.message}.`) : error;
  }
}

/** The lenient parser ends an open quote at any later one, and leaves both in the cell with the rows between them. */
function hasSwallowedRows(cell: string, delimiter: string): boolean {
  return (
    cell.startsWith('"') &&
    cell
      .split(/[\r\n]/)
      .slice(1)
      .some((line) => line.includes(delimiter))
  );
}

/** Decoded before it is split, since the second byte of a Big5 character may be that of `|` or `\`. */
async function* textOf(file: DownloadFile, encoding: string, isQuiet = false): AsyncGenerator<string> {
  const decoder = decoderOf(encoding);
  for await (const chunk of file.chunks(isQuiet)) yield decoder.decode(chunk, { stream: true });
}

function decoderOf(encoding: string, fatal = false): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal });
  } catch {
    throw new SetupError(`There is no encoding ${quote(encoding)}. Some are ${ENCODINGS.join(', ')}.`);
  }
}

/** Excel quotes the cells of a TSV file. Other programs do not, and a name there may hold a lone `"`. */
async function hasSoundQuotes(file: DownloadFile, encoding: string, delimiter: string): Promise<boolean> {
  const parser = parse({ ...LENIENT, delimiter, ltrim: delimiter !== '\t', relax_quotes: false }).resume();
  return pipeline(textOf(file, encoding, true), parser).then(
    () => true,
    () => false,
  );
}

/** The one that splits the most rows into the same number of cells. */
function delimiterOf(head: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const widths = new Map<number, number>();
    const rows = parseAtOnce(head, {
      ...LENIENT,
      delimiter,
      ltrim: delimiter !== '\t',
      skip_records_with_error: true,
      to: 200,
    });
    for (const { length } of rows) if (length > 1) widths.set(length, (widths.get(length) ?? 0) + 1);
    return Math.max(0, ...widths.values());
  });
  return /^"?sep=(.)/.exec(head)?.[1] ?? DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ',';
}

async function encodingOf(file: DownloadFile): Promise<string> {
  const head = await headOf(file);
  const { encoding } = sniffEncoding(head);
  if (encoding !== 'utf-8') return encoding.replace('-bom', '');
  if (head.includes(0)) throw new SetupError(`${file.name} is not a text file. Save the table as .xlsx or CSV.`);
  if (await isValid(file, 'utf-8')) return 'utf-8';

  const bytes = await headOf(file, 1 << 22);
  const pairs = bytes.toString('latin1').match(/[\x80-\xff][^]?/g) ?? [];
  const shareOf = (pattern: RegExp): number => pairs.filter((pair) => pattern.test(pair)).length / pairs.length;
  // Chinese characters come in runs, while an accented letter mostly stands between plain ones.
  const inRuns =
    (bytes.toString('latin1').match(/(?:[\x80-\xff][@-\xff]){2,}/g) ?? []).join('').length / 2 / pairs.length;
  // Big5 has its punctuation and common characters in this range. Unlike its neighbours, it often ends one in ASCII.
  const isCommonBig5 = shareOf(/^[\xa1-\xc6][@-~\xa1-\xfe]/) > 0.8;
  if (inRuns > 0.5 && isCommonBig5 && (pairs.length < 30 || shareOf(/^.[@-~]/) > 0.1)) return 'big5';
  if (inRuns < 0.5 && shareOf(/^.[\x80-\xff]/) < 0.2) return 'windows-1252';
  const line = Buffer.from(/^.*[\x80-\xff].*/m.exec(bytes.toString('latin1'))?.[0] ?? '', 'latin1');
  const choices = ENCODINGS.map((value) => ({ value, example: decoderOf(value).decode(line).slice(0, 80) }));
  throw new AmbiguousImport(
    `${file.name} is not UTF-8. Name its encoding with --encoding, such as ${ENCODINGS.join(', ')}.`,
    { option: 'encoding', prompt: `Which encoding shows ${file.name} rightly?`, choices },
  );
}

async function isValid(file: DownloadFile, encoding: string): Promise<boolean> {
  const decoder = decoderOf(encoding, true);
  try {
    for await (const chunk of file.chunks(true)) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

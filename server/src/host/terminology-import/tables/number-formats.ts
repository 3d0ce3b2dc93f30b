// A workbook may hold the code 007 as the number 7 with the format 000. The library that reads the cells gives the 7 alone.
import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { fromBufferPromise, type Entry } from 'yauzl';

type TakeTag = (name: string, attributes: Readonly<Record<string, string | undefined>>) => void;
type EachTag = (path: string, take: TakeTag) => Promise<void>;

/** The digits before and after the point. `_ ` only leaves a space. */
const ZEROS = /^(0+)(?:\.(0+))?(?:_.)?$/;
/** Built in, so no workbook lists it. */
const TWO_DECIMALS = ['2', '0.00'] as const;

/** Replaces each number that its format pads with zeros by the text that its cell shows. */
export async function restoreZeros(
  workbook: Buffer,
  sheets: readonly { sheet: string; data: unknown[][] }[],
): Promise<void> {
  const eachTag = await tagReaderOf(workbook);
  const formats = await zeroFormatsOf(eachTag);
  if (!formats.some(Boolean)) return;
  const paths = await sheetPathsOf(eachTag);
  for (const { sheet, data } of sheets) {
    await eachTag(paths.get(sheet) ?? '', (name, { r: address = '', s: style = '0' }) => {
      const format = name === 'c' && formats[Number(style)];
      const [, letters, line] = (format && /^([A-Z]+)(\d+)$/.exec(address)) || [];
      const row = data[Number(line) - 1];
      if (!format || !letters || !row) return;
      const column = [...letters].reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0) - 1;
      const value = row[column];
      if (typeof value === 'number') row[column] = padded(value, format);
    });
  }
}

/** It never rounds, since that would make another code. */
function padded(value: number, [, before = '', after = '']: RegExpExecArray): string | number {
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d+))?$/.exec(String(value)) ?? [];
  if (!whole) return value;
  return [whole.padStart(before.length, '0'), fraction.padEnd(after.length, '0')].filter(Boolean).join('.');
}

/** By the index that a cell names as its style. */
async function zeroFormatsOf(eachTag: EachTag): Promise<(RegExpExecArray | null)[]> {
  const codes = new Map<string, string>([TWO_DECIMALS]);
  const formats: (RegExpExecArray | null)[] = [];
  let isOfCells = false;
  await eachTag('xl/styles.xml', (name, { numFmtId = '', formatCode = '' }) => {
    if (name === 'numFmt' && !isOfCells) codes.set(numFmtId, formatCode);
    if (name === 'cellXfs') isOfCells = true;
    if (name === 'xf' && isOfCells) formats.push(ZEROS.exec(codes.get(numFmtId) ?? ''));
  });
  return formats;
}

async function sheetPathsOf(eachTag: EachTag): Promise<Map<string, string | undefined>> {
  const [targets, paths] = [new Map<string, string>(), new Map<string, string | undefined>()];
  await eachTag('xl/_rels/workbook.xml.rels', (_, { Id, Target }) => {
    if (Id && Target) targets.set(Id, posix.resolve('/xl', Target).slice(1));
  });
  await eachTag('xl/workbook.xml', (name, attributes) => {
    if (name === 'sheet') paths.set(attributes.name ?? '', targets.get(attributes['r:id'] ?? ''));
  });
  return paths;
}

async function tagReaderOf(workbook: Buffer): Promise<EachTag> {
  const zip = await fromBufferPromise(workbook);
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
  return async (path, take) => {
    const entry = entries.get(path);
    if (!entry) return;
    const [parser, decoder] = [new SaxesParser(), new TextDecoder()];
    parser.on('opentag', ({ name, attributes }) => take(name.replace(/.*:/, ''), attributes));
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>)
      parser.write(decoder.decode(chunk, { stream: true }));
  };
}

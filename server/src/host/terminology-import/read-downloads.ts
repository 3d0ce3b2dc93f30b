// Works out what the user has brought, and writes a draft for each code system in it.
import { basename } from 'node:path';
import type { TableHeader } from '../../engine/terminology/concept-table';
import { LOINC, RXNORM, SNOMED_CT } from '../../engine/terminology/systems';
import { listOf, quote } from '../../engine/util/text';
import { SetupError } from '../packages/setup-error';
import type { ReadSystem } from './concept-list';
import { Downloads, headOf, type DownloadFile } from './download';
import { readClaml } from './formats/claml';
import { isCmsTextFile, readCmsTextFile, readTabularList } from './formats/icd-10-cm';
import { isLoincAccessory, isLoincTable, readLoinc } from './formats/loinc';
import { isRxNormFile, readRxNorm } from './formats/rxnorm';
import { isSnomedFile, readSnomed } from './formats/snomed';
import { rootNameOf } from './formats/xml';
import type { ImportOptions, ImportProgress } from './request';
import { draftPath } from './store/store';
import { writeTable } from './store/table-writer';
import { isTableFile, readTable } from './tables/table';

export interface ImportJob {
  readonly paths: readonly string[];
  readonly options: ImportOptions;
  readonly draftPrefix: string;
}

export interface Draft {
  readonly path: string;
  readonly header: TableHeader;
  readonly notes: readonly string[];
}

interface Reading {
  readonly name: string;
  /** The code system, where the format settles it. */
  readonly url?: string;
  read(): Promise<ReadSystem>;
}

const FORMATS = 'SNOMED CT (RF2), LOINC, RxNorm, ClaML, the tabular XML of ICD-10-CM, and tables in CSV, TSV or .xlsx';

export async function writeDrafts(
  { paths, options, draftPrefix }: ImportJob,
  report: (progress: ImportProgress) => void,
): Promise<Draft[]> {
  const downloads = new Downloads(report);
  try {
    const drafts: Draft[] = [];
    for (const { name, read } of await readingsOf(paths, options, downloads)) {
      const { edition, concepts, notes = [] } = await read();
      if (concepts.size === 0) throw new SetupError(`${name} has no codes.`);
      const { system: url = edition.url, version = edition.version } = options;
      const path = draftPath(draftPrefix, drafts.length);
      const header = writeTable(path, { ...edition, url, version }, concepts, (share) =>
        report({ step: 'Indexing', share }),
      );
      if (drafts.some((other) => other.header.url === url && other.header.version === version))
        throw new SetupError(`${name} and another file are the same version of ${url}. Import one of them.`);
      drafts.push({ path, header, notes });
    }
    return drafts;
  } finally {
    downloads.close();
  }
}

async function readingsOf(paths: readonly string[], options: ImportOptions, downloads: Downloads): Promise<Reading[]> {
  const given = new Map<string, DownloadFile[]>();
  for (const path of new Set(paths)) given.set(path, await downloads.filesAt(path));
  const all = [...given.values()].flat();
  const readings: Reading[] = [];
  // These come as several files, which may be given apart: an edition and its extension, a table and its translations.
  const [snomed, rxNorm] = [all.filter(isSnomedFile), all.filter(isRxNormFile)];
  if (snomed.length > 0)
    readings.push({ name: 'The SNOMED CT release', url: SNOMED_CT, read: () => readSnomed(snomed) });
  if (rxNorm.length > 0) readings.push({ name: 'The RxNorm release', url: RXNORM, read: () => readRxNorm(rxNorm) });
  const loincTables = new Map<string, DownloadFile>();
  for (const [path, files] of given) {
    const table = await loincTableIn(files);
    if (table) loincTables.set(path, table);
  }

  for (const [path, files] of given) {
    const table = loincTables.get(path);
    if (table) {
      const accessories = (loincTables.size > 1 ? files : all).filter(isLoincAccessory);
      readings.push({ name: table.name, url: LOINC, read: () => readLoinc(table, accessories, options) });
    }
    const isTaken = (file: DownloadFile): boolean =>
      isSnomedFile(file) || isRxNormFile(file) || (loincTables.size > 0 && isLoincAccessory(file));
    const classifications = await classificationsIn(files, options);
    readings.push(...classifications);
    if (!table && classifications.length === 0 && !files.some(isTaken))
      readings.push(await tableIn(path, files, options));
  }

  const { system } = options;
  const fixed = readings.find(({ url }) => url !== undefined && system !== undefined && url !== system);
  if (fixed)
    throw new SetupError(
      `${fixed.name} is ${fixed.url}, and not ${quote(system ?? '', 200)}. Import it by itself, and name no system.`,
    );
  if (readings.length > 1 && (system ?? options.version) !== undefined) {
    const names = listOf(
      readings.map(({ name }) => name),
      'and',
    );
    throw new SetupError(
      `A system or a version describes one download, but there are several: ${names}. Import each by itself.`,
    );
  }
  return readings;
}

/** The full table, where the core table is there too. One that was renamed is known by its columns. */
async function loincTableIn(files: readonly DownloadFile[]): Promise<DownloadFile | undefined> {
  const [table] = files.filter(isLoincTable).sort((a, b) => a.name.length - b.name.length || b.size - a.size);
  const [only] = files;
  if (table || !only?.isNamed || isLoincAccessory(only)) return table;
  const [header = ''] = (await headOf(only)).toString().split('\n', 1);
  return ['LOINC_NUM', 'LONG_COMMON_NAME', 'STATUS'].every((column) => header.includes(column)) ? only : undefined;
}

async function classificationsIn(files: readonly DownloadFile[], options: ImportOptions): Promise<Reading[]> {
  const readings: Reading[] = [];
  for (const file of files) {
    const root = file.isNamed || /\.(xml|claml)$/i.test(file.name) ? await rootNameOf(file) : undefined;
    if (root === 'ClaML') readings.push({ name: file.name, read: () => readClaml(file, options) });
    if (root === 'ICD10CM.tabular') readings.push({ name: file.name, read: () => readTabularList(file) });
  }
  const [text] = files.filter(isCmsTextFile).sort((a, b) => b.size - a.size);
  return readings.length === 0 && text ? [{ name: text.name, read: () => readCmsTextFile(text) }] : readings;
}

async function tableIn(path: string, files: readonly DownloadFile[], options: ImportOptions): Promise<Reading> {
  const [table, other] = files.filter((file) => file.isNamed || isTableFile(file));
  if (!table || (await rootNameOf(table)) || /\.(json|pdf|xls|ods|gz|tgz)$/i.test(table.name)) {
    const advice = files.some(({ name }) => /\.zip$/i.test(name))
      ? ' Unpack it, and import the zip that is inside.'
      : '';
    throw new SetupError(`${basename(path)} is not a download that Flint reads. It reads ${FORMATS}.${advice}`);
  }
  if (isLoincAccessory(table) && options.system === undefined)
    throw new SetupError(
      `${table.name} adds to LOINC's table. Import it together with Loinc.csv, or import the whole zip.`,
    );
  if (other)
    throw new SetupError(
      `${basename(path)} holds several tables, such as ${table.name} and ${other.name}. Name one file.`,
    );
  return { name: table.name, read: () => readTable(table, options) };
}

import { compareVersions } from '../../../engine/definitions/canonical';
import { PARENT } from '../../../engine/terminology/concept-table';
import { LOINC } from '../../../engine/terminology/systems';
import { SetupError } from '../../packages/setup-error';
import { addName, addProperty, ConceptList, type NewConcept, type ReadSystem } from '../concept-list';
import type { DownloadFile } from '../download';
import type { ImportOptions } from '../request';
import { eachDelimitedRow } from '../tables/delimited';

type Row = (column: string) => string;

const AXES = ['COMPONENT', 'PROPERTY', 'TIME_ASPCT', 'SYSTEM', 'SCALE_TYP', 'METHOD_TYP'];
const PROPERTIES = [...AXES, 'CLASS', 'CLASSTYPE', 'STATUS', 'ORDER_OBS', 'PanelType', 'ValidHL7AttachmentRequest'];
const VARIANT = /^([a-z]{2})([A-Z]{2})\d*LinguisticVariant\.csv$/;
const ACCESSORY =
  /^(Part|LoincPartLink_Primary|AnswerList|ConsumerName|ComponentHierarchyBySystem|MultiAxialHierarchy)\.csv$/i;
/** Terms that laboratories use most come first, by LOINC's own ranking, and parts and answers last. */
const RANKS = { term: 1e6, other: 2e6 };

export function isLoincTable({ name }: DownloadFile): boolean {
  return /^Loinc(TableCore)?\.csv$/i.test(name);
}

export function isLoincAccessory({ name }: DownloadFile): boolean {
  return ACCESSORY.test(name) || VARIANT.test(name);
}

export async function readLoinc(
  table: DownloadFile,
  accessories: readonly DownloadFile[],
  options: ImportOptions,
): Promise<ReadSystem> {
  const concepts = new ConceptList();
  const families = new Set<string>();
  const read = async (name: RegExp, key: string, take: (row: Row) => void): Promise<void> => {
    for (const file of accessories) if (name.test(file.name)) await eachRow(file, key, take);
  };
  const other = (code: string): NewConcept =>
    concepts.get(code) ?? Object.assign(concepts.add(code), { rank: RANKS.other });

  let lastChanged = '';
  await eachRow(
    table,
    'LOINC_NUM',
    (row) => {
      const concept = concepts.add(row('LOINC_NUM'));
      for (const column of ['LONG_COMMON_NAME', 'SHORTNAME', 'DisplayName', 'CONSUMER_NAME'])
        addName(concept, row(column));
      addName(concept, fullySpecifiedName(row));
      for (const column of PROPERTIES) addProperty(concept, column, row(column));
      addProperty(concept, 'copyright', row('EXTERNAL_COPYRIGHT_NOTICE') ? '3rdParty' : 'LOINC');
      if (row('STATUS') === 'DEPRECATED') concept.status = 'deprecated';
      concept.rank = Number(row('COMMON_TEST_RANK')) || RANKS.term;
      const changed = row('VersionLastChanged');
      if (changed !== lastChanged && compareVersions(changed, lastChanged) > 0) lastChanged = changed;
    },
    options,
  );
  await read(/^Part\.csv$/i, 'PartNumber', (row) => {
    const part = other(row('PartNumber'));
    for (const column of ['PartDisplayName', 'PartName']) addName(part, row(column));
    if (row('Status') === 'DEPRECATED') part.status = 'deprecated';
    families.add('LP');
  });
  await read(/^AnswerList\.csv$/i, 'AnswerListId', (row) => {
    addName(other(row('AnswerListId')), row('AnswerListName'));
    families.add('LL').add('LA');
    if (!row('AnswerStringId')) return;
    const answer = other(row('AnswerStringId'));
    addName(answer, row('DisplayText'));
    addProperty(answer, 'LIST', row('AnswerListId'));
  });
  await read(/Hierarchy/i, 'CODE', (row) => {
    const code = row('CODE');
    const concept = code.startsWith('LP') ? other(code) : concepts.get(code);
    if (!concept) return;
    if (code.startsWith('LP')) addName(concept, row('CODE_TEXT'));
    addProperty(concept, PARENT, row('IMMEDIATE_PARENT'));
  });
  // A filter may name an axis by its text or by its part.
  await read(/^LoincPartLink/i, 'LoincNumber', (row) => {
    const [concept, axis] = [concepts.get(row('LoincNumber')), row('Property').split('/').at(-1) ?? ''];
    if (concept && AXES.includes(axis)) addProperty(concept, axis, row('PartNumber'));
  });
  await read(/^ConsumerName\.csv$/i, 'LoincNumber', (row) => {
    const concept = concepts.get(row('LoincNumber'));
    if (concept) addName(concept, row('ConsumerName'));
  });
  for (const file of accessories) {
    const language = VARIANT.exec(file.name)?.slice(1).join('-');
    if (!language) continue;
    await eachRow(file, 'LOINC_NUM', (row) => {
      const concept = concepts.get(row('LOINC_NUM'));
      if (!concept) return;
      const names = [row('LONG_COMMON_NAME'), row('LinguisticVariantDisplayName')];
      if (!names.some(Boolean)) names.push(fullySpecifiedName(row));
      for (const name of [...names, row('SHORTNAME')]) addName(concept, name, language);
    });
  }

  const version = /.*Loinc[_-](\d+\.\d+)/i.exec(table.path)?.[1] ?? (lastChanged || undefined);
  const notes =
    families.size > 0 ? [] : ['Parts and answers are not in the table. Import the whole zip to check them too.'];
  return { edition: { url: LOINC, version, name: 'LOINC', families: [...families] }, concepts, notes };
}

function fullySpecifiedName(row: Row): string {
  return row('COMPONENT') && AXES.map(row).filter(Boolean).join(':');
}

/** The rows that have a value in the column `key`. */
async function eachRow(
  file: DownloadFile,
  key: string,
  take: (row: Row) => void,
  options: ImportOptions = {},
): Promise<void> {
  let columns: Map<string, number> | undefined;
  await eachDelimitedRow(file, options, (cells) => {
    const row: Row = (column) => cells[columns?.get(column.toUpperCase()) ?? -1]?.trim() ?? '';
    if (columns) return row(key) ? take(row) : undefined;
    const headers = cells.map((cell) => cell.trim().toUpperCase());
    if (headers.includes(key.toUpperCase())) columns = new Map(headers.map((header, at) => [header, at]));
  });
  if (!columns) throw new SetupError(`${file.name} is not LOINC's file of that name: it has no column ${key}.`);
}

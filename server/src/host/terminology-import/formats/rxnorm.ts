import { RXNORM } from '../../../engine/terminology/systems';
import { SetupError } from '../../packages/setup-error';
import { addName, addProperty, ConceptList, preferName, type ReadSystem } from '../concept-list';
import { eachLine, type DownloadFile } from '../download';

const COLUMNS = { RXCUI: 0, SAB: 11, TTY: 12, STR: 14, SUPPRESS: 16 };
const SYNONYM_TYPES = new Set(['SY', 'TMSY', 'PSN']);

export function isRxNormFile({ name }: DownloadFile): boolean {
  return /^RXN[A-Z]+\.RRF$/i.test(name);
}

export async function readRxNorm(files: readonly DownloadFile[]): Promise<ReadSystem> {
  // The full release holds the prescribable subset too.
  const largest = (name: string): DownloadFile | undefined =>
    files.filter((file) => file.name.toUpperCase() === name).sort((a, b) => b.size - a.size)[0];
  const names = largest('RXNCONSO.RRF');
  if (!names) throw new SetupError('This RxNorm release has no RXNCONSO.RRF, which holds its codes and names.');
  const concepts = new ConceptList();
  const current = new Set<string>();
  await eachLine(names, (line, number) => {
    const cells = line.split('|');
    if (cells.length <= COLUMNS.SUPPRESS)
      throw new SetupError(`Line ${number} of ${names.name} has too few columns. The file may be cut short.`);
    if (cells[COLUMNS.SAB] !== 'RXNORM') return;
    const concept = concepts.add(cells[COLUMNS.RXCUI] ?? '');
    const [type = '', name = ''] = [cells[COLUMNS.TTY], cells[COLUMNS.STR]];
    addProperty(concept, 'SAB', 'RXNORM');
    addProperty(concept, 'TTY', type);
    if (SYNONYM_TYPES.has(type) || current.has(concept.code)) return addName(concept, name);
    preferName(concept, name);
    concept.status = cells[COLUMNS.SUPPRESS] === 'O' ? 'inactive' : undefined;
    if (!concept.status) current.add(concept.code);
  });
  const isPartial = /(\/prescribe|_prescribe[^/]*)\/(rrf\/)?[^/]+$/i.test(names.path);
  const version = /.*RxNorm_[a-z_]+(\d{8})/i.exec(names.path)?.[1] ?? (await versionIn(largest('RXNSAB.RRF')));
  const notes = isPartial ? ['This is the prescribable subset, so a code outside it is not called unknown.'] : [];
  return { edition: { url: RXNORM, version, name: 'RxNorm', isPartial }, concepts, notes };
}

/** The date of the release, written as in the name of its zip. */
async function versionIn(sources: DownloadFile | undefined): Promise<string | undefined> {
  let version: string | undefined;
  if (!sources) return undefined;
  await eachLine(sources, (line) => {
    const [, year, day] = /\|RXNORM_\w+_(\d\d)(\d{4})F?\|RXNORM\|/.exec(line) ?? [];
    if (year) version = `${day}20${year}`;
  });
  return version;
}

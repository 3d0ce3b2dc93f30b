// SNOMED CT's Release Format 2.
import { familyOf, PARENT } from '../../../engine/terminology/concept-table';
import { SNOMED_CT } from '../../../engine/terminology/systems';
import { remember } from '../../../engine/util/memo';
import { SetupError } from '../../packages/setup-error';
import { addPair, addProperty, ConceptList, type NewConcept, type ReadSystem } from '../concept-list';
import { eachLine, type DownloadFile } from '../download';
import { IdTable } from './id-table';

const ROOT = '138875005';
const CORE_MODULE = '900000000000207008';
const IS_A = '116680003';
const SYNONYM = '900000000000013009';
const PREFERRED = '900000000000548007';
const SUFFICIENTLY_DEFINED = '900000000000073002';
/** US English, then British. Any other language reference set has the weight 1. */
const LANGUAGE_WEIGHTS = new Map([
  ['900000000000509007', 3],
  ['900000000000508004', 2],
]);

/** A test release puts an `x` or a `z` before each name. */
const RF2_FILE = /^[xz]?(sct2|der2)_.*(Snapshot|Full|Delta).*\.txt$/i;
const TABLES = {
  concepts: { name: /^.?sct2_Concept_/i, last: 'definitionStatusId' },
  descriptions: { name: /^.?sct2_Description_/i, last: 'caseSignificanceId' },
  relationships: { name: /^.?sct2_Relationship_/i, last: 'modifierId' },
  languages: { name: /^.?der2_cRefset_.*Language/i, last: 'acceptabilityId' },
  members: { name: /^.?der2_(?!cRefset_.*Language)[a-z]*Refset_/i, last: 'referencedComponentId' },
} as const;

export function isSnomedFile({ name }: DownloadFile): boolean {
  return RF2_FILE.test(name);
}

export async function readSnomed(all: readonly DownloadFile[]): Promise<ReadSystem> {
  const release = new Release(all);
  const concepts = new ConceptList();
  const texts = new Map<string, string>();
  const shared = (text: string): string => texts.get(text) ?? remember(texts, copyOf(text), (copy) => copy);
  const modules = new Map<string, number>();
  const countModule = (id: string): void => void modules.set(id, (modules.get(id) ?? 0) + 1);

  await release.eachRow('concepts', ([id = '', , active, module = '', definition]) => {
    const concept = concepts.add(copyOf(id));
    concept.status = active === '1' ? undefined : 'inactive';
    addProperty(concept, 'moduleId', shared(module));
    addProperty(concept, 'sufficientlyDefined', String(definition === SUFFICIENTLY_DEFINED));
    countModule(module);
  });
  const isExtension = !concepts.get(ROOT) && (modules.size === 0 || [...modules.keys()].some(namespaceOf));
  const conceptOf = (id: string): NewConcept | undefined => {
    const known = concepts.get(id);
    // The two digits before the check digit tell a concept from a description or a relationship.
    if (known || !isExtension || !/[01]0\d$/.test(id)) return known;
    return Object.assign(concepts.add(copyOf(id)), { status: 'borrowed' });
  };

  const preferences = new IdTable();
  await release.eachRow('languages', ([, , active, , refset = '', description = '', acceptability]) => {
    if (active === '1' && acceptability === PREFERRED)
      preferences.raise(description, LANGUAGE_WEIGHTS.get(refset) ?? 1);
  });
  const displayWeights: number[] = new Array<number>(concepts.size).fill(0);
  await release.eachRow('descriptions', ([id = '', , active, module = '', owner = '', language = '', type, term]) => {
    const concept = active === '1' && term ? conceptOf(owner) : undefined;
    if (!concept) return;
    const name = copyOf(term ?? '');
    const weight = type === SYNONYM ? 2 + 2 * preferences.get(id) + Number(language === 'en') : 1;
    if (weight > (displayWeights[concept.position] ?? 0)) {
      displayWeights[concept.position] = weight;
      concept.display = name;
    }
    addPair(concept.designations, shared(language), name);
    countModule(module);
  });
  await release.eachRow('relationships', ([, , active, , source = '', destination = '', , type = '']) => {
    const concept = active === '1' ? conceptOf(source) : undefined;
    const target = concept && (concepts.get(destination)?.code ?? shared(destination));
    if (concept) addProperty(concept, type === IS_A ? PARENT : shared(type), target);
  });
  await release.eachRow('members', ([, , active, module = '', refset = '', member = '']) => {
    const concept = active === '1' ? conceptOf(member) : undefined;
    if (concept) addProperty(concept, 'refset', shared(refset));
    // A release of reference sets alone is named by their module.
    if (concept && isExtension && !modules.has(module)) countModule(module);
  });

  const national = [...modules].filter(([id]) => namespaceOf(id)).sort((a, b) => b[1] - a[1]);
  const version = `${SNOMED_CT}/${national[0]?.[0] ?? CORE_MODULE}/version/${release.date}`;
  const families = [...new Set(national.flatMap(([id]) => namespaceOf(id) ?? []))];
  const notes = isExtension
    ? ['This is an extension: it adds to the International Edition, which is imported too or separately.']
    : [];
  return { edition: { url: SNOMED_CT, version, name: 'SNOMED CT', isExtension, families }, concepts, notes };
}

/** The rows of one or more releases, each in its latest state. */
class Release {
  private readonly files: readonly DownloadFile[];
  private readonly hasHistory: boolean;
  private latestTime = '';

  constructor(all: readonly DownloadFile[]) {
    const names = new Set(all.map(({ name }) => name));
    const isFull = ({ name }: DownloadFile): boolean => /Full[-_]/.test(name);
    const whole = all.filter(({ name }) => !/Delta[-_]/.test(name));
    if (whole.length === 0)
      throw new SetupError('This is a Delta, which has changes only. Import a Snapshot or a Full release.');
    const needed = whole.filter((file) => !isFull(file) || !names.has(file.name.replace(/Full(?=[-_])/, 'Snapshot')));
    this.files = needed;
    const [concepts, descriptions] = [this.filesOf('concepts'), this.filesOf('descriptions')];
    if (concepts.length > 0 && descriptions.length === 0)
      throw new SetupError('This SNOMED CT release has no sct2_Description file. Import its whole zip or folder.');
    this.hasHistory = needed.some(isFull) || concepts.length > 1;
  }

  /** From the names of the files or, where they have none, from the rows that were read. */
  get date(): string {
    const dates = [...this.filesOf('concepts'), ...this.filesOf('descriptions')].flatMap(
      ({ name }) => /_(\d{8})\.txt$/.exec(name)?.[1] ?? [],
    );
    return dates.sort().at(-1) ?? this.latestTime;
  }

  async eachRow(table: keyof typeof TABLES, take: (cells: string[]) => void): Promise<void> {
    if (!this.hasHistory) return this.eachState(table, take);
    // States come in no order, so a first pass finds the latest of each row.
    const latest = new IdTable();
    const timeOf = (text = ''): number => Number(text) || 99999999;
    await this.eachState(table, ([id = '', time]) => latest.raise(id, timeOf(time)));
    await this.eachState(table, (cells) => {
      if (latest.get(cells[0] ?? '') === timeOf(cells[1])) take(cells);
    });
  }

  private filesOf(table: keyof typeof TABLES): DownloadFile[] {
    return this.files.filter(({ name }) => TABLES[table].name.test(name));
  }

  private async eachState(table: keyof typeof TABLES, take: (cells: string[]) => void): Promise<void> {
    const { last } = TABLES[table];
    for (const file of this.filesOf(table)) {
      let width = 0;
      await eachLine(file, (line, number) => {
        const cells = line.split('\t');
        if (number === 1) {
          width = cells.findIndex((cell) => cell.toLowerCase() === last.toLowerCase()) + 1;
          if (width === 0)
            throw new SetupError(`${file.name} is not an RF2 file: its first line has no column ${last}.`);
        } else if (cells.length < width) {
          throw new SetupError(
            `Line ${number} of ${file.name} has ${cells.length} of ${width} columns. The file may be cut short.`,
          );
        } else {
          if (table === 'concepts' && (cells[1] ?? '') > this.latestTime) this.latestTime = cells[1] ?? '';
          take(cells);
        }
      });
    }
  }
}

/** Undefined for an id of the International Edition. */
function namespaceOf(id: string): string | undefined {
  return familyOf(SNOMED_CT, id);
}

/** V8 keeps a whole line in memory for as long as a piece of it is kept. */
function copyOf(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}

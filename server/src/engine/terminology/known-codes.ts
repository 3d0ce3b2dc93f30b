// The codes that packages and a project's files happen to mention. Such lists are partial, so no check reads them.
import { codeListOf, isInExtension, type CodeList } from '../definitions/code-lists';
import type { DefinitionPackage } from '../definitions/package';
import type { Resource } from '../definitions/resources';
import { remember } from '../util/memo';
import type { Concept } from './concepts';
import { searchTextOf, type SearchPhrase } from './search-phrase';

export interface KnownCode {
  readonly system: string;
  readonly code: string;
  /** The display first. */
  readonly wordings: string[];
  /** The list that gave the display. */
  list: CodeList;
  /** Undefined for a project's file. */
  readonly source: DefinitionPackage | undefined;
  /** How often instances use it. */
  uses: number;
  searchText?: string;
}

export interface UsedCode {
  readonly known: KnownCode;
  readonly list: CodeList;
  /** By an instance of the same profile, or in the same extension. */
  readonly isAlike: boolean;
}

interface Use extends Omit<UsedCode, 'isAlike'> {
  readonly profiles: readonly string[];
}

/** The codes of one package, or of a project's instances. */
class CodeTable {
  private readonly bySystem = new Map<string, Map<string, KnownCode>>();
  readonly usesByPlace = new Map<string, Use[]>();

  constructor(
    readonly lists: readonly CodeList[],
    readonly source?: DefinitionPackage,
  ) {
    // A definition's display is likelier to be right than an example's.
    for (const list of lists.toSorted((a, b) => Number(a.isInstance) - Number(b.isInstance))) this.add(list);
  }

  get(system: string, code: string): KnownCode | undefined {
    return this.bySystem.get(system)?.get(code);
  }

  search(phrase: SearchPhrase, isWanted: (system: string) => boolean, found: KnownCode[]): void {
    for (const [system, codes] of this.bySystem) {
      if (system === '' || !isWanted(system)) continue;
      for (const known of codes.values()) {
        if (phrase.isIn((known.searchText ??= searchTextOf([known.code, ...known.wordings])))) found.push(known);
      }
    }
  }

  private add(list: CodeList): void {
    const { source } = this;
    for (const [system, listed] of list.bySystem) {
      const codes = remember(this.bySystem, system, () => new Map<string, KnownCode>());
      for (const row of listed) {
        const [code, wordings] = [row[0], row.slice(1)];
        const known = codes.get(code);
        if (!known) codes.set(code, { system, code, wordings, list, source, uses: 0 });
        else {
          if (known.wordings.length === 0 && wordings.length > 0) known.list = list;
          known.wordings.push(...wordings.filter((wording) => !known.wordings.includes(wording)));
        }
      }
    }
    for (const [profiles, uses] of list.uses) {
      for (const [place, system, code] of uses) {
        const known = this.get(system, code);
        if (!known) continue;
        known.uses++;
        remember(this.usesByPlace, place, (): Use[] => []).push({ known, list, profiles });
      }
    }
  }
}

const tablesByPackage = new WeakMap<DefinitionPackage, CodeTable>();
const listsByResource = new WeakMap<Resource, CodeList | undefined>();
/** Completion asks again at each key, and the project's other files are then the same. */
let latestProject = new CodeTable([]);

function tableOfPackage(source: DefinitionPackage): CodeTable {
  return remember(tablesByPackage, source, () => new CodeTable(listsOf(source), source));
}

function listsOf(source: DefinitionPackage): readonly CodeList[] {
  if (source.readCodeLists) return source.readCodeLists();
  return source.entries().flatMap((entry) => {
    try {
      const resource = source.sketch?.(entry) ?? source.read(entry);
      return remember(listsByResource, resource, () => codeListOf(resource)) ?? [];
    } catch {
      // The check that needs this definition says that it cannot be read.
      return [];
    }
  });
}

function tableOfProject(lists: readonly CodeList[]): CodeTable {
  const kept = latestProject.lists;
  if (kept.length !== lists.length || lists.some((list, at) => list !== kept[at])) latestProject = new CodeTable(lists);
  return latestProject;
}

/** One request's view of the known codes. Nothing is read until it is asked for. */
export class KnownCodes {
  private ownProject: CodeTable | undefined;
  private ownGuides: readonly CodeTable[] | undefined;
  private ownPackages: readonly CodeTable[] | undefined;

  constructor(
    private readonly packages: readonly DefinitionPackage[],
    private readonly projectLists: () => readonly CodeList[] = () => [],
  ) {}

  /** The mention with the most trustworthy display: a definition's, then an example's, then a project file's. */
  find(system: string, code: string): KnownCode | undefined {
    const found = this.ofPackages.flatMap((table) => table.get(system, code) ?? []);
    const worded = found.filter(({ wordings }) => wordings.length > 0);
    return worded.find(({ list }) => !list.isInstance) ?? worded[0] ?? this.ofProject.get(system, code) ?? found[0];
  }

  /** Best first. A code comes once for each package that mentions it. */
  search(phrase: SearchPhrase, isWanted: (system: string) => boolean): KnownCode[] {
    const found: KnownCode[] = [];
    for (const table of [this.ofProject, ...this.ofPackages]) table.search(phrase, isWanted, found);
    const usesOf = ({ uses, source }: KnownCode): number => (source?.origin === 'core' ? 0 : uses);
    return found
      .map((known) => ({ known, uses: usesOf(known), distance: phrase.distanceFrom(known.searchText ?? '') }))
      .sort((a, b) => Number(a.distance > 0) - Number(b.distance > 0) || b.uses - a.uses || a.distance - b.distance)
      .map(({ known }) => known);
  }

  /** Each use at a place, the project's first. `profiles` are those of the resource that is being written. */
  usedAt(place: string, profiles: ReadonlySet<string>): UsedCode[] {
    return [this.ofProject, ...this.ofGuides].flatMap(({ usesByPlace }) =>
      (usesByPlace.get(place) ?? []).map((use) => ({
        ...use,
        isAlike: isInExtension(place) || use.profiles.some((url) => profiles.has(url)),
      })),
    );
  }

  usesInProject({ system, code }: Concept): number {
    return this.ofProject.get(system, code)?.uses ?? 0;
  }

  usesInGuides({ system, code }: Concept): number {
    return this.ofGuides.reduce((sum, table) => sum + (table.get(system, code)?.uses ?? 0), 0);
  }

  private get ofProject(): CodeTable {
    return (this.ownProject ??= tableOfProject(this.projectLists()));
  }

  /** The specification's examples say little of what this project uses, and its lists are the long ones. */
  private get ofGuides(): readonly CodeTable[] {
    return (this.ownGuides ??= this.packages.filter(({ origin }) => origin !== 'core').map(tableOfPackage));
  }

  private get ofPackages(): readonly CodeTable[] {
    return (this.ownPackages ??= this.packages.map(tableOfPackage));
  }
}

export function conceptOfKnown({ system, code, wordings: [display, ...others] }: KnownCode): Concept {
  const designations = others.map((value) => ({ value }));
  return { system, code, display, designations, isInactive: false, isAbstract: false };
}

/** Where a code was found, as a few words for a row of a list and as a phrase for after "From". */
export interface Provenance {
  readonly label: string;
  readonly phrase: string;
}

export function provenanceOf({ name, isInstance }: CodeList, source: DefinitionPackage | undefined): Provenance {
  if (!source) return { label: name, phrase: `${name}, in this project` };
  const phrase = `${isInstance ? 'the example ' : ''}${name}, in ${source.id}`;
  // A long title often ends in its own abbreviation.
  const label = isInstance
    ? `${source.id.replace(/^hl7\.fhir\./, '')} example`
    : (/\(([A-Z]{2,})\)$/.exec(name)?.[1] ?? name);
  return { label, phrase };
}

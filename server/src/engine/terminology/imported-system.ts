import { BoundedMap } from '../util/bounded-map';
import { remember } from '../util/memo';
import { absent } from './answers';
import { codeKey, familyOf, PARENT, propertyKey, type ConceptTable, type StoredConcept } from './concept-table';
import type { Answer, CodeSystem, Concept, Designation, SearchResult, Undecided } from './concepts';
import { displaysOf, hasDisplay } from './designations';
import { childrenIn, idOf, intersection, maskOfValues, matchesIn, type Mask } from './imported-search';
import type { Candidates, IndexedCodes, KnownSystem } from './known-system';
import type { Filter } from './resources';
import { isIcd10, KEPT_ELSEWHERE, LOINC, SNOMED_CT, withoutPairingMark } from './systems';

interface Entry {
  readonly concept: Concept;
  /** What each import says of it. */
  readonly parts: readonly StoredConcept[];
}

/** A search stops after this many matches that its value set rejects, and says that it is incomplete. */
const MOST_REJECTED = 3000;
const MOST_NEAREST = 12;
const MOST_SUBTREES = 32;
const ICD_FAMILY = 'http://hl7.org/fhir/sid/icd-';
const NOT_LATIN = /(?![\p{sc=Latin}\p{sc=Greek}\p{sc=Common}])\p{L}/u;

/** A code system that the user has imported: one download, and any extensions to it. Concepts are read one by one. */
export class ImportedSystem implements KnownSystem {
  readonly url: string;
  readonly name: string;
  readonly version: string | undefined;
  readonly source = undefined;
  readonly supplements = undefined;
  readonly isCaseSensitive = true;
  private readonly isPartial: boolean;
  /** By their names in lower case, since a table's headers are written freely. */
  private readonly properties: ReadonlyMap<string, string>;
  private readonly entries = new BoundedMap<Entry | undefined>();
  private readonly entriesById = new BoundedMap<Entry | undefined>();
  private readonly ancestors = new BoundedMap<ReadonlySet<string>>();
  private readonly subtrees = new Map<string, Uint8Array>();
  private readonly ids = new BoundedMap<number | undefined>();
  private readonly everything: IndexedCodes;

  constructor(
    private readonly tables: readonly [ConceptTable, ...ConceptTable[]],
    /** The supplements and excerpts in packages, whose wordings are right too. */
    private readonly findWordings: () => readonly CodeSystem[],
    nameInPackage?: string,
  ) {
    const { url, name, version, isPartial, isExtension } = tables[0].header;
    this.url = url;
    this.name = name === url ? (nameInPackage ?? url) : name;
    this.version = version;
    this.isPartial = Boolean(isPartial || isExtension);
    this.properties = new Map(tables.flatMap(({ header }) => header.properties).map((own) => [own.toLowerCase(), own]));
    this.everything = this.codesMeeting([]);
  }

  has(code: string): Answer {
    if (this.entry(code)) return true;
    const family = familyOf(this.url, code);
    if (family === 'expression') return this.undecided('expressions of SNOMED CT are not checked on this machine');
    if (this.isMultipleCoding(code))
      return this.undecided('combinations of ICD-10 codes are not checked on this machine');
    const isCovered = family === undefined || this.tables.some(({ header }) => header.families?.includes(family));
    return isCovered && !this.isPartial ? false : this.onlyPart();
  }

  concept(code: string): Concept | undefined {
    return this.entry(code)?.concept;
  }

  displays(code: string): readonly string[] {
    const concept = this.concept(code);
    return concept && this.knowsDisplaysOf(code) ? displaysOf(concept) : [];
  }

  acceptsDisplay(code: string, display: string): boolean {
    const concept = this.concept(code);
    if (!concept || !this.knowsDisplaysOf(code) || hasDisplay(concept, display)) return true;
    // These systems have translations that a download need not hold.
    const isTranslation = NOT_LATIN.test(display) && !displaysOf(concept).some((own) => NOT_LATIN.test(own));
    if (isTranslation && (KEPT_ELSEWHERE.has(this.url) || this.url.startsWith(ICD_FAMILY))) return true;
    return this.findWordings().some((other) => {
      const worded = other.concept(code);
      return worded !== undefined && hasDisplay(worded, display);
    });
  }

  search(query: string, limit: number): SearchResult {
    const { concepts, isIncomplete } = this.everything.search(query, limit, () => true);
    return { concepts, isIncomplete: isIncomplete || this.isPartial };
  }

  /** Only other spellings of the same code, and displays: in so large a system, a code that looks alike means nothing. */
  nearest(code: string): readonly Concept[] {
    const found = (idsIn: (table: ConceptTable) => Iterable<number>): Concept[] =>
      this.tables.flatMap((table) =>
        [...idsIn(table)].slice(0, MOST_NEAREST).flatMap((id) => this.entryAt(table, id)?.concept ?? []),
      );
    const respelt = found((table) => table.idsWithKey(codeKey(code)));
    const named = (): Concept[] => found((table) => table.idsNamed(code)).filter((own) => hasDisplay(own, code));
    return [...new Set(respelt.length > 0 ? respelt : named())];
  }

  enumerate(filters: readonly Filter[] = []): Candidates {
    const isPartial = this.isPartial || filters.some((filter) => this.lacksGroupOf(filter));
    return { concepts: [], isPartial, indexed: [this.codesMeeting(filters)] };
  }

  valuesOf(code: string, property: string): readonly string[] | undefined {
    const entry = this.entry(code);
    if (!entry) return undefined;
    const { display, isInactive, isOnlyDeprecated } = entry.concept;
    if (property === 'display') return display === undefined ? [] : [display];
    if (property === 'inactive') return [String(isInactive && !isOnlyDeprecated)];
    // An extension alone does not know all that is true of a concept.
    if (this.tables[0].header.isExtension) return undefined;
    if (this.hasHierarchy && property === 'child') return childrenIn(this.tables, code);
    if (this.hasHierarchy && property === 'ancestor') return [...this.ancestorsOf(code)];
    const name = this.properties.get(property.toLowerCase());
    return name === undefined ? undefined : valuesIn(entry, name);
  }

  lacksGroup(property: string, value: string): boolean {
    if (property === PARENT || property === 'ancestor') return !this.entry(value);
    const isGroup = property === 'refset' || (this.url === LOINC && /^L[LP]\d/.test(value));
    const key = propertyKey(this.properties.get(property.toLowerCase()) ?? property, value) ?? '';
    return isGroup && this.tables.every((table) => table.idsWithKey(key).length === 0);
  }

  descendsFrom(code: string, ancestor: string): Answer {
    if (!this.hasHierarchy) return absent('hierarchy of', this.url);
    if (!this.entry(code) || !this.entry(ancestor)) return this.has(code) === false ? false : this.onlyPart();
    // A search has listed the subtree already, which is quicker than climbing from each of its matches.
    const isInSubtree = code !== ancestor && this.subtrees.get(ancestor)?.[this.baseIdOf(code) ?? -1] === 1;
    return isInSubtree || this.ancestorsOf(code).has(ancestor) || (this.isPartial && this.onlyPart());
  }

  private get hasHierarchy(): boolean {
    return this.properties.get(PARENT) === PARENT;
  }

  /** FHIR writes a disease and its manifestation as one code: `A17.0 G01`, or `A17.0+ G01*`. */
  private isMultipleCoding(code: string): boolean {
    const parts = code.split(' ');
    return parts.length > 1 && isIcd10(this.url) && parts.every((part) => this.entry(withoutPairingMark(part)));
  }

  private knowsDisplaysOf(code: string): boolean {
    if (this.tables[0].header.lacksNames) return false;
    const parts = this.entry(code)?.parts ?? [];
    return parts.some(({ status, display }) => status !== 'borrowed' && display !== undefined);
  }

  private onlyPart(): Undecided {
    return this.undecided(`only part of the code system ${this.url} is on this machine`);
  }

  private undecided(reason: string): Undecided {
    return { reason, lacking: this.url };
  }

  private ancestorsOf(code: string): ReadonlySet<string> {
    return remember(this.ancestors, code, () => {
      const parentsOf = (own: string): string[] => valuesIn(this.entry(own), PARENT);
      const above = new Set(parentsOf(code));
      for (const each of above) for (const parent of parentsOf(each)) above.add(parent);
      return above;
    });
  }

  private baseIdOf(code: string): number | undefined {
    return remember(this.ids, code, () => idOf(this.tables[0], code));
  }

  private entry(code: string, known?: { table: ConceptTable; stored: StoredConcept }): Entry | undefined {
    return remember(this.entries, code, () => {
      const parts = this.tables.flatMap((table) => {
        if (table === known?.table) return known.stored;
        const id = table === this.tables[0] ? this.baseIdOf(code) : idOf(table, code);
        return id === undefined ? [] : table.concept(id);
      });
      return parts.length > 0 ? { concept: conceptOf(this.url, code, parts), parts } : undefined;
    });
  }

  private entryAt(table: ConceptTable, id: number): Entry | undefined {
    return remember(this.entriesById, `${this.tables.indexOf(table)} ${id}`, () => {
      const stored = table.concept(id);
      if (table === this.tables[0]) this.ids.set(stored.code, id);
      return this.entry(stored.code, { table, stored });
    });
  }

  private codesMeeting(filters: readonly Filter[]): IndexedCodes {
    let masks: Mask[] | undefined;
    return {
      nearest: (code) => this.nearest(code),
      search: (query, limit, accepts) => {
        masks ??= this.tables.map((table) => intersection(filters.map((filter) => this.maskOf(table, filter))));
        return this.searchWithin(masks, query.trim(), limit, accepts);
      },
    };
  }

  private searchWithin(
    masks: readonly Mask[],
    query: string,
    limit: number,
    accepts: (concept: Concept) => boolean,
  ): SearchResult {
    const typed = query.toLowerCase();
    const ranks = new Map<Concept, number>();
    let isIncomplete = false;
    for (const [at, table] of this.tables.entries()) {
      let [accepted, rejected] = [0, 0];
      for (const [id, isByWords] of matchesIn(table, query, masks[at])) {
        const entry = this.entryAt(table, id);
        if (!entry || ranks.has(entry.concept)) continue;
        const { concept, parts } = entry;
        const rankByWords = (): number => (concept.display?.toLowerCase().startsWith(typed) ? 1 : 2);
        if (accepts(concept)) {
          ranks.set(concept, query === '' ? (parts[0]?.position ?? 0) : isByWords ? rankByWords() : 0);
          accepted++;
        } else rejected++;
        if (accepted <= limit && rejected < MOST_REJECTED) continue;
        isIncomplete = true;
        break;
      }
    }
    const concepts = [...ranks].sort((a, b) => a[1] - b[1]).map(([concept]) => concept);
    return { concepts: concepts.slice(0, limit), isIncomplete: isIncomplete || concepts.length > limit };
  }

  private lacksGroupOf(filter: Filter): boolean {
    const { property, values } = this.demandOf(filter) ?? {};
    return property !== undefined && (values ?? []).some((value) => this.lacksGroup(property, value));
  }

  /** A property, and values of which every code that passes the filter has one. A code is its own ancestor here. */
  private demandOf({ property = '', op, value }: Filter): { property: string; values: string[] } | undefined {
    const text = String(value ?? '');
    const isOnCode = property === 'concept' || property === 'code';
    if (isOnCode && /^(is-a|descendent-of|descendent-leaf|child-of)$/.test(op ?? ''))
      return { property: 'ancestor', values: [text] };
    if ((op !== '=' && op !== 'in') || text === 'false') return undefined;
    const isRefset = this.url === SNOMED_CT && property === 'concept' && op === 'in';
    const values = op === 'in' ? text.split(',').map((option) => option.trim()) : [text];
    return { property: isRefset ? 'refset' : property, values };
  }

  /** At least the concepts that pass the filter. The value set still tests each one. */
  private maskOf(table: ConceptTable, filter: Filter): Mask {
    const { property = '', values = [] } = this.demandOf(filter) ?? {};
    const [ancestor, other] = values;
    if (property === 'ancestor' && ancestor !== undefined && other === undefined) {
      // An extension's concepts hang below those of the edition, so its own table does not show its subtrees.
      if (table !== this.tables[0]) return undefined;
      const id = this.baseIdOf(ancestor);
      if (id === undefined) return new Uint8Array(table.header.count);
      if (this.subtrees.size >= MOST_SUBTREES) this.subtrees.clear();
      return remember(this.subtrees, ancestor, () => table.subtreeOf(id));
    }
    const name = property === 'inactive' || property === 'display' ? undefined : property.toLowerCase();
    const own = this.properties.get(name ?? '');
    return own === undefined ? undefined : maskOfValues(table, this.tables, own, values);
  }
}

function valuesIn(entry: Entry | undefined, name: string): string[] {
  return (entry?.parts ?? []).flatMap(({ properties }) =>
    properties.filter((_, at) => at % 2 === 1 && properties[at - 1] === name),
  );
}

function conceptOf(system: string, code: string, parts: readonly StoredConcept[]): Concept {
  const display = parts.find((part) => part.display !== undefined)?.display;
  const status = parts.findLast((part) => part.status !== 'borrowed')?.status;
  const designations: Designation[] = [];
  for (const { display: own, designations: pairs } of parts) {
    if (own !== undefined && own !== display && !pairs.includes(own)) designations.push({ value: own });
    for (let at = 0; at < pairs.length; at += 2) {
      const [language, value = ''] = [pairs[at], pairs[at + 1]];
      designations.push(language ? { value, language } : { value });
    }
  }
  const isOnlyDeprecated = status === 'deprecated';
  return { system, code, display, designations, isInactive: status !== undefined, isOnlyDeprecated, isAbstract: false };
}

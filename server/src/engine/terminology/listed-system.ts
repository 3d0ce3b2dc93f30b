import type { DefinitionPackage } from '../definitions/package';
import { CORE_DEFINITIONS, choiceOf, extensionText, type Coding } from '../definitions/resources';
import { remember } from '../util/memo';
import { absent } from './answers';
import { ConceptIndex, type Enumeration } from './concept-index';
import type { Answer, Concept, Designation, SearchResult, Undecided } from './concepts';
import { designationsOf, displaysOf, hasDisplay, wordingsOf } from './designations';
import type { KnownSystem } from './known-system';
import { nameOf, objectsOf, textOf, type CodeSystemResource, type ConceptDefinition } from './resources';

export interface ListedSystemOptions {
  /** It has more codes than it lists, whatever it says of itself. */
  readonly isExcerpt?: boolean;
  /** It has more displays than it lists. */
  readonly hasOtherDisplays?: boolean;
  /** The listed code that stands for a whole family of codes, where this code is one of them. */
  readonly familyOf?: (code: string) => string | undefined;
  /** Asked only once a designation or a property is needed. */
  readonly findSupplements?: () => readonly ListedSystem[];
}

interface Listing {
  readonly code: string;
  readonly definition: ConceptDefinition;
  readonly nestedIn: string[];
  concept?: Concept;
}

interface Hierarchy {
  readonly parents: Map<string, string[]>;
  readonly children: Map<string, string[]>;
}

type ConceptStatus = Pick<Concept, 'isInactive' | 'isOnlyDeprecated' | 'isAbstract'>;

const IN_USE: ConceptStatus = { isInactive: false, isOnlyDeprecated: false, isAbstract: false };
const STANDARD_PROPERTIES = 'http://hl7.org/fhir/concept-properties#';
const STANDARD_NAMES = ['status', 'inactive', 'deprecated', 'notSelectable'];

function differsOnlyByCase(definitions: ConceptDefinition[] | undefined, seen = new Map<string, string>()): boolean {
  return objectsOf(definitions).some(({ code, concept }) => {
    const text = textOf(code) ?? '';
    return remember(seen, text.toLowerCase(), () => text) !== text || differsOnlyByCase(concept, seen);
  });
}

/** A code system whose concepts are written out in a CodeSystem resource. */
export class ListedSystem implements KnownSystem {
  readonly url: string;
  readonly name: string;
  readonly version: string | undefined;
  readonly supplements: string | undefined;
  readonly isCaseSensitive: boolean;
  /** The answer for a code that is not listed. */
  private readonly unlisted: false | Undecided;
  private readonly listings = new Map<string, Listing>();
  /** The standard meanings of the properties, by the codes that this system gives them. */
  private readonly meanings = new Map([['subsumedBy', 'parent']]);
  private readonly properties = new Set(STANDARD_NAMES);
  private ownSupplements: readonly ListedSystem[] | undefined;
  private namesChildren: boolean | undefined;
  private ownHierarchy: Hierarchy | undefined;
  private ownIndex: ConceptIndex | undefined;

  constructor(
    private readonly resource: CodeSystemResource,
    readonly source: DefinitionPackage | undefined,
    private readonly options: ListedSystemOptions = {},
  ) {
    this.url = resource.url ?? '';
    this.name = nameOf(resource);
    this.version = textOf(resource.version);
    this.supplements = textOf(resource.supplements);
    // Where it is not stated, any case is accepted, unless that is all that tells two codes apart.
    this.isCaseSensitive = resource.caseSensitive ?? differsOnlyByCase(resource.concept);
    for (const { code = '', uri } of objectsOf(resource.property)) {
      this.properties.add(code);
      if (uri && textOf(uri)?.startsWith(STANDARD_PROPERTIES)) this.meanings.set(code, uri.slice(uri.indexOf('#') + 1));
    }
    this.list(resource.concept, undefined);
    const isWhole = (resource.content ?? 'complete') === 'complete' && !options.isExcerpt;
    if (this.listings.size === 0) this.unlisted = absent('code system', this.url);
    else if (isWhole) this.unlisted = false;
    else this.unlisted = { reason: `only part of the code system ${this.url} is on this machine`, lacking: this.url };
  }

  has(code: string): Answer {
    return this.listings.has(this.keyOf(code)) || this.relativeOf(code) !== undefined || this.unlisted;
  }

  concept(code: string): Concept | undefined {
    const listing = this.listings.get(this.keyOf(code));
    return listing ? this.conceptOf(listing) : this.relativeOf(code);
  }

  displays(code: string): readonly string[] {
    const concept = this.concept(code);
    return concept?.display === undefined || this.options.hasOtherDisplays ? [] : displaysOf(concept);
  }

  acceptsDisplay(code: string, display: string): boolean {
    const concept = this.concept(code);
    return concept?.display === undefined || this.options.hasOtherDisplays === true || hasDisplay(concept, display);
  }

  search(query: string, limit: number): SearchResult {
    return this.index.search(query, limit);
  }

  nearest(code: string): readonly Concept[] {
    return this.index.nearest(code);
  }

  enumerate(): Enumeration {
    // A search needs every designation, and concepts are quicker to make once the supplements are known.
    this.ownSupplements = this.supplementing;
    const concepts = [...this.listings.values()].map((listing) => this.conceptOf(listing));
    return { concepts, isPartial: this.unlisted !== false };
  }

  valuesOf(code: string, property: string): readonly string[] | undefined {
    const key = this.keyOf(code);
    const listing = this.listings.get(key);
    if (!listing) return undefined;
    const meaning = this.meaningOf(property);
    if (meaning === 'parent' || meaning === 'child') {
      const related = this.hierarchy[meaning === 'parent' ? 'parents' : 'children'].get(key) ?? [];
      return related.map((other) => this.listings.get(other)?.code ?? other);
    }
    if (property === 'display') return listing.definition.display ? [listing.definition.display] : [];
    if (property === 'inactive') {
      const { isInactive, isOnlyDeprecated } = this.conceptOf(listing);
      return [String(isInactive && !isOnlyDeprecated)];
    }
    const owners = [this, ...this.supplementing].filter(({ properties }) => properties.has(property));
    if (owners.length === 0) return undefined;
    return owners.flatMap((owner) => owner.ownValues(owner.listings.get(owner.keyOf(listing.code)), meaning));
  }

  descendsFrom(code: string, ancestor: string): Answer {
    const wanted = this.keyOf(ancestor);
    const above = new Set(this.parentsOf(this.keyOf(code)));
    for (const key of above) {
      if (key === wanted) return true;
      for (const parent of this.parentsOf(key)) above.add(parent);
    }
    return this.unlisted;
  }

  /** Only where parents name their children does this take the whole hierarchy. */
  private parentsOf(key: string): readonly string[] {
    this.namesChildren ??= [...this.properties].some((property) => this.meaningOf(property) === 'child');
    if (this.namesChildren) return this.hierarchy.parents.get(key) ?? [];
    const listing = this.listings.get(key);
    return listing ? this.namedParents(listing) : [];
  }

  private namedParents(listing: Listing): string[] {
    return [...listing.nestedIn, ...this.ownValues(listing, 'parent')].map((parent) => this.keyOf(parent));
  }

  private keyOf(code: string): string {
    return this.isCaseSensitive ? code : code.toLowerCase();
  }

  private relativeOf(code: string): Concept | undefined {
    const family = this.options.familyOf?.(code);
    const listing = family === undefined ? undefined : this.listings.get(this.keyOf(family));
    return listing && { ...this.conceptOf(listing), code, display: undefined, designations: [] };
  }

  private meaningOf(property: string): string {
    return this.meanings.get(property) ?? property;
  }

  private list(definitions: ConceptDefinition[] | undefined, parent: string | undefined): void {
    for (const definition of objectsOf(definitions)) {
      const code = textOf(definition.code);
      if (code === undefined) continue;
      const key = this.keyOf(code);
      const listing = remember(this.listings, key, (): Listing => ({ code, definition, nestedIn: [] }));
      if (parent !== undefined) listing.nestedIn.push(parent);
      if (definition.property) for (const used of objectsOf(definition.property)) this.properties.add(used.code ?? '');
      if (definition.concept) this.list(definition.concept, key);
    }
  }

  private ownValues(listing: Listing | undefined, meaning: string): string[] {
    return objectsOf(listing?.definition.property)
      .filter(({ code = '' }) => this.meaningOf(code) === meaning)
      .map((property) => choiceOf(property, 'value')?.value)
      .map((value) => String(typeof value === 'object' ? (value as Coding | null)?.code : value));
  }

  private conceptOf(listing: Listing): Concept {
    return (listing.concept ??= this.newConcept(listing));
  }

  private newConcept(listing: Listing): Concept {
    const { code, definition } = listing;
    const gather = (): Designation[] => [
      ...designationsOf(definition),
      ...this.supplementing.flatMap((supplement) => supplement.wordings(code)),
    ];
    const { isInactive, isOnlyDeprecated, isAbstract } = this.statusOf(listing);
    const concept = {
      system: this.url,
      code,
      display: textOf(definition.display),
      definition: textOf(definition.definition),
      designations: this.ownSupplements ? gather() : [],
      isInactive,
      isOnlyDeprecated,
      isAbstract,
    };
    if (!this.ownSupplements) {
      // Finding supplements reads every package's index, which a code with its usual display never needs.
      let designations: readonly Designation[] | undefined;
      Object.defineProperty(concept, 'designations', { get: () => (designations ??= gather()) });
    }
    return concept;
  }

  private statusOf(listing: Listing): ConceptStatus {
    const { definition } = listing;
    if (!definition.property && !definition.extension) return IN_USE;
    const isSet = (meaning: string): boolean => this.ownValues(listing, meaning).includes('true');
    const status =
      this.ownValues(listing, 'status')[0] ??
      extensionText(definition, `${CORE_DEFINITIONS}structuredefinition-standards-status`);
    const isRetired = status === 'retired' || status === 'inactive' || isSet('inactive');
    const isDeprecated = status === 'deprecated' || status === 'withdrawn' || isSet('deprecated');
    return {
      isInactive: isRetired || isDeprecated,
      isOnlyDeprecated: isDeprecated && !isRetired,
      isAbstract: isSet('notSelectable') || isSet('abstract'),
    };
  }

  private wordings(code: string): Designation[] {
    const listing = this.listings.get(this.keyOf(code));
    return listing ? wordingsOf(listing.definition, this.resource.language) : [];
  }

  private get supplementing(): readonly ListedSystem[] {
    return (this.ownSupplements ??= this.options.findSupplements?.() ?? []);
  }

  private get index(): ConceptIndex {
    return (this.ownIndex ??= new ConceptIndex(this.enumerate()));
  }

  private get hierarchy(): Hierarchy {
    if (this.ownHierarchy) return this.ownHierarchy;
    const hierarchy: Hierarchy = { parents: new Map(), children: new Map() };
    const link = (parent: string, child: string): void => {
      remember(hierarchy.parents, child, () => []).push(parent);
      remember(hierarchy.children, parent, () => []).push(child);
    };
    for (const [key, listing] of this.listings) {
      for (const parent of this.namedParents(listing)) link(parent, key);
      for (const child of this.ownValues(listing, 'child')) link(key, this.keyOf(child));
    }
    return (this.ownHierarchy = hierarchy);
  }
}

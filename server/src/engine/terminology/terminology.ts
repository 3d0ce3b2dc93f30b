import { splitCanonical, versionMatches } from '../definitions/canonical';
import type { Definitions } from '../definitions/definitions';
import type { DefinitionEntry, DefinitionPackage } from '../definitions/package';
import type { Located } from '../definitions/package-set';
import type { Resource } from '../definitions/resources';
import { remember } from '../util/memo';
import { absent } from './answers';
import { BoundedMap } from '../util/bounded-map';
import { formFault } from './check-digits';
import type { FindImports } from './concept-table';
import type { Answer, CodeSystem, Settle, SettleDisplay, ValueSet } from './concepts';
import { GrammarSystem } from './grammar-system';
import { GRAMMARS } from './grammars/grammars';
import { implicitValueSet, valueSetOf } from './implicit-value-sets';
import { ImportedSystem } from './imported-system';
import { chooseImports, isImportOfVersion } from './imported-versions';
import type { KnownSystem } from './known-system';
import { ListedSystem } from './listed-system';
import { objectsOf, spokenName, type CodeSystemResource, type ValueSetResource } from './resources';
import type { Scope } from './selection';
import { askingServer, type AskServer, type RemarksOn } from './server';
import { siblingNamed } from './siblings';
import { IDENTIFIER_TYPES, KEPT_ELSEWHERE, identifierFamilyOf } from './systems';
import { ComposedValueSet } from './value-set';

export interface TerminologyOptions {
  /** Code systems that are published as complete and are excerpts: URLs, or prefixes that end in `*`. */
  readonly excerpts?: readonly string[];
  /** What the user has imported, which wins over any package. */
  readonly findImports?: FindImports;
  /** Asked whatever this machine leaves undecided. Its answers are not cached here. */
  readonly settle?: Settle;
  readonly settleDisplay?: SettleDisplay;
  readonly remarksOn?: RemarksOn;
}

/** Lower is better: a stub says nothing, and a part says less than the whole. */
const CONTENT_RANK: Readonly<Record<string, number>> = { fragment: 1, example: 1, supplement: 2, 'not-present': 3 };

/** The code systems and value sets of one set of definitions, each read when it is first asked for. */
export class Terminology {
  private readonly scopes = new Map<DefinitionPackage | undefined, Scope>();
  private readonly listedSystems = new Map<DefinitionEntry, ListedSystem | undefined>();
  private readonly grammarSystems = new Map<string, KnownSystem>();
  private readonly importedSystems = new BoundedMap<ImportedSystem>();
  private readonly valueSets = new Map<DefinitionEntry, ComposedValueSet | undefined>();
  private readonly inlineValueSets = new WeakMap<Resource, ComposedValueSet>();
  private readonly inlineSystems = new WeakMap<Resource, ListedSystem>();
  private readonly valueSetUrls = new BoundedMap<boolean>();
  private readonly remoteValueSets = new BoundedMap<ValueSet>();
  private readonly settle: AskServer | undefined;
  readonly remarksOn: RemarksOn | undefined;
  private supplements: readonly Located[] | undefined;

  constructor(
    private readonly definitions: Definitions,
    private readonly options: TerminologyOptions = {},
  ) {
    const { settle, remarksOn } = options;
    this.settle = settle && askingServer(settle, remarksOn, (system) => this.isExcerpt(system));
    this.remarksOn = remarksOn;
  }

  valueSet(canonical: string, from?: DefinitionPackage): ValueSet | undefined {
    return this.scopeOf(from).valueSet(canonical);
  }

  /** A value set that is not on this machine, for `settle` to answer for by its URL. Undefined without `settle`. */
  remoteValueSet(canonical: string): ValueSet | undefined {
    if (!this.settle) return undefined;
    return remember(this.remoteValueSets, canonical, () => {
      const resource = { resourceType: 'ValueSet', ...splitCanonical(canonical) };
      return new ComposedValueSet(resource, undefined, this.scopeOf(undefined), this.settle, true);
    });
  }

  /** The version asked for, else the one that is available. */
  codeSystem(url: string, version?: string, from?: DefinitionPackage): CodeSystem | undefined {
    return this.scopeOf(from).codeSystem(url, version);
  }

  /** A value set that is contained in a Questionnaire or a profile, beside `siblings`, which it may refer to. */
  inlineValueSet(resource: Resource, siblings: readonly Resource[], from?: DefinitionPackage): ValueSet {
    return this.inline(resource, siblings, from);
  }

  /** Whether a code system has a code. One version's lack of it says nothing of a version that is not available. */
  hasCode(url: string, code: string, version?: string, from?: DefinitionPackage): Answer {
    const system = this.codeSystem(url, version, from);
    let answer = system?.has(code) ?? absent('code system', url);
    if (answer === false && version !== undefined && system?.version && !versionMatches(version, system.version)) {
      answer = absent('code system', `${url}|${version}`);
    }
    if (typeof answer === 'boolean') return answer;
    if (formFault(url, code) !== undefined) return false;
    return this.settle?.({ system: url, code, version }, answer) ?? answer;
  }

  /** Whether `code` is `ancestor`, or lies below it. */
  subsumes(url: string, ancestor: string, code: string, version?: string, from?: DefinitionPackage): Answer {
    if (code === ancestor) return true;
    const system = this.scopeOf(from).codeSystem(url, version);
    if (!system) return absent('code system', url);
    return (
      (!system.isCaseSensitive && code.toLowerCase() === ancestor.toLowerCase()) || system.descendsFrom(code, ancestor)
    );
  }

  /** The right display, where `own` does not know the code's displays and a server has said that `display` is wrong. */
  remoteDisplay(
    url: string,
    code: string,
    version: string | undefined,
    display: string,
    own?: CodeSystem,
  ): string | undefined {
    const { settleDisplay } = this.options;
    if (!settleDisplay || GRAMMARS.has(url)) return undefined;
    const isKnownHere = own?.has(code) === true && (own instanceof ImportedSystem || !KEPT_ELSEWHERE.has(url));
    return isKnownHere ? undefined : settleDisplay({ system: url, code, version }, display);
  }

  /** A clause on what is wrong with a code, where its form alone shows that. */
  explain(url: string, code: string): string | undefined {
    return GRAMMARS.get(url)?.faultOf(code) ?? formFault(url, code);
  }

  /** The code systems that packages name, but do not hold in full. */
  partialSystems(): DefinitionEntry[] {
    const partial = this.definitions.entries('CodeSystem').filter((located) => !this.isWhole(located));
    return partial.map(({ entry }) => entry).filter(({ supplements }) => supplements === undefined);
  }

  /** Whether a ValueSet resource has this URL. */
  isValueSetUrl(url: string): boolean {
    return remember(this.valueSetUrls, url, () => this.definitions.locate(url, 'ValueSet').length > 0);
  }

  private scopeOf(from: DefinitionPackage | undefined): Scope {
    let scope = this.scopes.get(from);
    if (!scope) this.scopes.set(from, (scope = this.newScope(from)));
    return scope;
  }

  private newScope(from: DefinitionPackage | undefined): Scope {
    const systems = new BoundedMap<KnownSystem | undefined>();
    const valueSets = new BoundedMap<ComposedValueSet | undefined>();
    const findSystem = (canonical: string): KnownSystem | undefined => this.findSystem(canonical, from);
    const findValueSet = (canonical: string): ComposedValueSet | undefined => this.findValueSet(canonical, from);
    return {
      codeSystem: (url, version) => remember(systems, version === undefined ? url : `${url}|${version}`, findSystem),
      valueSet: (canonical) => remember(valueSets, canonical, findValueSet),
    };
  }

  private findSystem(canonical: string, from: DefinitionPackage | undefined): KnownSystem | undefined {
    const { url, version } = splitCanonical(canonical);
    const grammar = GRAMMARS.get(url);
    if (grammar)
      return remember(this.grammarSystems, url, () => new GrammarSystem(url, grammar, this.scopeOf(undefined)));
    const rank = ({ entry }: Located): number => {
      const isOtherVersion = version !== undefined && !versionMatches(version, entry.version);
      const content = CONTENT_RANK[entry.content ?? ''] ?? 0;
      return content < 2 && !isOtherVersion ? content - 2 : content;
    };
    const candidates = this.definitions.locate(canonical, 'CodeSystem', from);
    // A starter never stands in for what a published package has, even as a stub.
    const published = candidates.filter(({ source }) => source.origin !== 'starter');
    const [best] = (published.length > 0 ? published : candidates).toSorted((a, b) => rank(a) - rank(b));
    const imports = this.options.findImports?.(url) ?? [];
    const [first, ...extensions] = chooseImports(imports, version);
    const isOnlyInPackage =
      best !== undefined &&
      version !== undefined &&
      versionMatches(version, best.entry.version) &&
      !imports.some((table) => isImportOfVersion(table, version)) &&
      this.isWhole(best);
    if (!first || isOnlyInPackage) return best && this.listedSystem(best);
    const tables = [first, ...extensions] as const;
    const key = `${url} ${tables.map((table) => imports.indexOf(table)).join()}`;
    const findWordings = (): ListedSystem[] => [
      ...candidates.flatMap((located) => this.listedSystem(located) ?? []),
      ...this.supplementsOf(url),
    ];
    return remember(
      this.importedSystems,
      key,
      () => new ImportedSystem(tables, findWordings, spokenName(best?.entry.name, best?.entry.title)),
    );
  }

  private isWhole({ entry: { url, content = 'complete' } }: Located): boolean {
    return content === 'complete' && !KEPT_ELSEWHERE.has(url) && !this.isExcerpt(url);
  }

  private listedSystem(located: Located): ListedSystem | undefined {
    const { entry, source } = located;
    return remember(this.listedSystems, entry, () => {
      const resource = this.definitions.readBrief<CodeSystemResource>(located);
      if (!resource) return undefined;
      const isKeptElsewhere = KEPT_ELSEWHERE.has(entry.url);
      return new ListedSystem(resource, source, {
        isExcerpt: isKeptElsewhere || this.isExcerpt(entry.url),
        hasOtherDisplays: isKeptElsewhere,
        familyOf: entry.url === IDENTIFIER_TYPES ? identifierFamilyOf : undefined,
        findSupplements: () => this.supplementsOf(entry.url),
      });
    });
  }

  private isExcerpt(url: string): boolean {
    const { excerpts = [] } = this.options;
    return excerpts.some((given) => (given.endsWith('*') ? url.startsWith(given.slice(0, -1)) : url === given));
  }

  private supplementsOf(url: string): ListedSystem[] {
    this.supplements ??= this.definitions
      .entriesMentioning('CodeSystem', 'supplements')
      .filter(({ entry }) => entry.supplements !== undefined);
    return this.supplements
      .filter(({ entry }) => splitCanonical(entry.supplements ?? '').url === url)
      .flatMap((located) => this.listedSystem(located) ?? []);
  }

  private findValueSet(canonical: string, from: DefinitionPackage | undefined): ComposedValueSet | undefined {
    const [located] = this.definitions.locate(canonical, 'ValueSet', from);
    if (located) {
      return remember(this.valueSets, located.entry, () => {
        // A server may be sent the whole definition.
        const resource = this.definitions[this.settle ? 'read' : 'readBrief']<ValueSetResource>(located);
        return resource && this.inline(resource, objectsOf(resource.contained), located.source);
      });
    }
    const { url } = splitCanonical(canonical);
    const implicit = implicitValueSet(url) ?? this.wholeSystem(url);
    return implicit && new ComposedValueSet(implicit, undefined, this.scopeOf(from), this.settle);
  }

  /** The value set that a CodeSystem names as holding all its codes. */
  private wholeSystem(url: string): ValueSetResource | undefined {
    const owner = this.definitions
      .entriesMentioning('CodeSystem', url)
      .find(({ entry }) => entry.valueSet !== undefined && splitCanonical(entry.valueSet).url === url);
    return owner && valueSetOf(url, { system: owner.entry.url }, spokenName(owner.entry.name, owner.entry.title));
  }

  private inline(
    resource: Resource,
    siblings: readonly Resource[],
    from: DefinitionPackage | undefined,
  ): ComposedValueSet {
    return remember(this.inlineValueSets, resource, () => {
      const scope = siblings.length > 0 ? this.scopeAmong(siblings, from) : this.scopeOf(from);
      return new ComposedValueSet(resource, from, scope, this.settle);
    });
  }

  private scopeAmong(siblings: readonly Resource[], from: DefinitionPackage | undefined): Scope {
    const outer = this.scopeOf(from);
    return {
      codeSystem: (url, version) => {
        const resource = siblingNamed(siblings, 'CodeSystem', url);
        if (!resource) return outer.codeSystem(url, version);
        return remember(this.inlineSystems, resource, () => new ListedSystem(resource, from));
      },
      valueSet: (canonical) => {
        const resource = siblingNamed(siblings, 'ValueSet', splitCanonical(canonical).url);
        return resource ? this.inline(resource, siblings, from) : outer.valueSet(canonical);
      },
    };
  }
}

import { versionMatches } from '../definitions/canonical';
import { absent, allOf, both } from './answers';
import type { Answer, Concept } from './concepts';
import { designationsOf } from './designations';
import { compileFilter, type CodeTest } from './filters';
import type { Candidates, KnownSystem } from './known-system';
import { objectsOf, textOf, type ConceptDefinition, type ConceptSet } from './resources';
import type { ComposedValueSet } from './value-set';

/** Finds what a value set refers to, as seen from its own package. */
export interface Scope {
  codeSystem(url: string, version: string | undefined): KnownSystem | undefined;
  valueSet(canonical: string): ComposedValueSet | undefined;
}

/** One `include` or `exclude`: the codes that meet its system part and are in all of its value sets. */
export class Selection {
  readonly system: string | undefined;
  private readonly version: string | undefined;
  private readonly importUrls: readonly string[];
  private ownListed: ReadonlyMap<string, ConceptDefinition> | undefined;
  private ignoresCase: boolean | undefined;
  private ownFilters: readonly CodeTest[] | undefined;

  constructor(
    private readonly definition: ConceptSet,
    private readonly scope: Scope,
  ) {
    this.system = textOf(definition.system);
    this.version = definition.version === '*' ? undefined : textOf(definition.version);
    this.importUrls = [definition.valueSet].flat().flatMap((url) => textOf(url) ?? []);
  }

  /** The imported value sets that are available. */
  get imports(): ComposedValueSet[] {
    return this.importUrls.flatMap((url) => this.scope.valueSet(url) ?? []);
  }

  contains(system: string, code: string, version: string | undefined): Answer {
    if (this.system === undefined ? this.importUrls.length === 0 : this.system !== system) return false;
    return both(this.system === undefined || this.selects(system, code, version), () =>
      allOf(
        this.importUrls,
        (url) => this.scope.valueSet(url)?.decide(system, code, version) ?? absent('value set', url),
      ),
    );
  }

  /** The concept under the wording that this selection gives it. */
  concept(system: string, code: string): Concept | undefined {
    if (this.system === undefined) return this.imports[0]?.concept(system, code);
    const own = this.codeSystem()?.concept(code);
    const listed = this.listed.get(this.keyOf(code));
    if (!listed) return own;
    const display = textOf(listed.display) ?? own?.display;
    const replaced = own?.display !== undefined && own.display !== display ? [{ value: own.display }] : [];
    return {
      isInactive: false,
      isAbstract: false,
      ...own,
      system,
      code: own?.code ?? code,
      display,
      designations: [...designationsOf(listed), ...replaced, ...(own?.designations ?? [])],
    };
  }

  /** Every member that can be listed, among others that `contains` rules out. */
  candidates(): Candidates {
    const { system } = this;
    if (system !== undefined && this.listed.size > 0) {
      const concepts = [...this.listed.values()].flatMap(({ code = '' }) => this.concept(system, code) ?? []);
      return { concepts, isPartial: false };
    }
    const own = this.codeSystem()?.enumerate(objectsOf(this.definition.filter));
    const sources = [...(own ? [own] : []), ...this.imports.map((imported) => imported.enumerate())];
    const wholes = sources.filter(({ isPartial }) => !isPartial);
    return (
      wholes.find(({ indexed }) => !indexed?.length) ??
      wholes.at(-1) ?? {
        concepts: sources.flatMap(({ concepts }) => concepts),
        indexed: sources.flatMap(({ indexed = [] }) => indexed),
        isPartial: true,
      }
    );
  }

  private codeSystem(version = this.version): KnownSystem | undefined {
    return this.system === undefined ? undefined : this.scope.codeSystem(this.system, version);
  }

  private keyOf(code: string): string {
    this.ignoresCase ??= this.codeSystem()?.isCaseSensitive === false;
    return this.ignoresCase ? code.toLowerCase() : code;
  }

  private get listed(): ReadonlyMap<string, ConceptDefinition> {
    if (this.ownListed) return this.ownListed;
    const listed = new Map<string, ConceptDefinition>();
    objectsOf(this.definition.concept).forEach((concept) => {
      if (typeof concept.code === 'string') listed.set(this.keyOf(concept.code), concept);
    });
    return (this.ownListed = listed);
  }

  private selects(url: string, code: string, version: string | undefined): Answer {
    if (version !== undefined && this.isOtherVersion(version)) return false;
    if (this.listed.size > 0) return this.listed.has(this.keyOf(code));
    const filters = (this.ownFilters ??= objectsOf(this.definition.filter).map((filter) =>
      compileFilter(filter, url, this.codeSystem()),
    ));
    const known = this.codeSystem(this.version ?? version)?.has(code) ?? absent('code system', url);
    return both(known, () => allOf(filters, (test) => test(code)));
  }

  /** Versions are told apart only where both are available; otherwise the one that is stands for all. */
  private isOtherVersion(version: string): boolean {
    if (this.version === undefined || versionMatches(this.version, version)) return false;
    return [this.version, version].every((wanted) => versionMatches(wanted, this.codeSystem(wanted)?.version));
  }
}

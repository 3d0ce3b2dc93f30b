import { remember } from '../util/memo';
import { BoundedMap } from '../util/bounded-map';
import { absent } from './answers';
import { ConceptIndex, type Enumeration } from './concept-index';
import type { Answer, Concept, SearchResult } from './concepts';
import type { Grammar } from './grammars/grammar';
import type { KnownSystem } from './known-system';
import type { Scope } from './selection';

/** A code system that is a grammar or an outside list. It has no displays that a coding could get wrong. */
export class GrammarSystem implements KnownSystem {
  readonly name: string;
  readonly source = undefined;
  readonly version = undefined;
  readonly supplements = undefined;
  readonly isCaseSensitive: boolean;
  private readonly faults = new BoundedMap<string | undefined>();
  private ownIndex: ConceptIndex | undefined;

  constructor(
    readonly url: string,
    private readonly grammar: Grammar,
    private readonly scope: Scope,
  ) {
    this.name = grammar.name;
    this.isCaseSensitive = grammar.isCaseSensitive;
  }

  has(code: string): Answer {
    return remember(this.faults, code, this.grammar.faultOf) === undefined;
  }

  concept(code: string): Concept | undefined {
    if (!this.has(code)) return undefined;
    return { system: this.url, code, designations: [], isInactive: false, isAbstract: false };
  }

  displays(): readonly string[] {
    return [];
  }

  acceptsDisplay(): boolean {
    return true;
  }

  search(query: string, limit: number): SearchResult {
    return this.index.search(query, limit);
  }

  nearest(code: string): readonly Concept[] {
    return this.grammar.translate?.(code).flatMap((meant) => this.concept(meant) ?? []) ?? this.index.nearest(code);
  }

  enumerate(): Enumeration {
    const { commonValueSet, list, isListWhole = false } = this.grammar;
    const common = commonValueSet ? (this.scope.valueSet(commonValueSet)?.enumerate().concepts ?? []) : [];
    const byCode = new Map(common.map((concept) => [concept.code, concept]));
    for (const { code, name } of list?.() ?? []) {
      // The name is the runtime's, not the standard's: good for finding a code, not for writing as its display.
      const designations = name === undefined ? [] : [{ value: name }];
      const concept = { system: this.url, code, definition: name, designations, isInactive: false, isAbstract: false };
      remember(byCode, code, () => concept);
    }
    return { concepts: [...byCode.values()], isPartial: !isListWhole };
  }

  valuesOf(code: string, property: string): readonly string[] | undefined {
    return this.grammar.valuesOf?.(code, property);
  }

  descendsFrom(): Answer {
    return absent('hierarchy of', this.url);
  }

  private get index(): ConceptIndex {
    return (this.ownIndex ??= new ConceptIndex(this.enumerate()));
  }
}

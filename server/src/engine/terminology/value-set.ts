import type { DefinitionPackage } from '../definitions/package';
import type { Resource } from '../definitions/resources';
import { remember } from '../util/memo';
import { absent, anyOf, both, not } from './answers';
import { BoundedMap } from '../util/bounded-map';
import { ConceptIndex } from './concept-index';
import type { Answer, Concept, SearchResult, Undecided, ValueSet } from './concepts';
import { readUnit } from './grammars/unit-spellings';
import type { Candidates } from './known-system';
import { nameOf, objectsOf, textOf, type ValueSetResource } from './resources';
import { Selection, type Scope } from './selection';
import type { AskServer } from './server';
import { StoredExpansion } from './stored-expansion';
import { UCUM } from './systems';

/** Stands for the systems of imports that are not available: only those can leave it undecided. */
const UNKNOWN_SYSTEM = '';
const NOTHING_YET: Candidates = { concepts: [], isPartial: true };

/** A ValueSet resource. Membership is worked out code by code; only a search lists the members. */
export class ComposedValueSet implements ValueSet {
  readonly url: string;
  readonly name: string;
  private readonly includes: readonly Selection[];
  private readonly excludes: readonly Selection[];
  private readonly answers = new BoundedMap<BoundedMap<Answer>>();
  private readonly answersWithoutSystem = new BoundedMap<Answer>();
  private isDeciding = false;
  private isDescribing = false;
  private ownExpansion: StoredExpansion | undefined;
  private ownSystems: readonly string[] | undefined;
  private ownImports: readonly Resource[] | undefined;
  private ownEnumeration: Candidates | undefined;
  private ownIndex: ConceptIndex | undefined;

  constructor(
    readonly resource: ValueSetResource,
    readonly source: DefinitionPackage | undefined,
    private readonly scope: Scope,
    private readonly settle: AskServer | undefined,
    /** Only its URL is known here. */
    private readonly isAbsent = false,
  ) {
    this.url = textOf(resource.url) ?? `#${textOf(resource.id) ?? ''}`;
    this.name = nameOf(resource);
    this.includes = objectsOf(resource.compose?.include).map((part) => new Selection(part, scope));
    this.excludes = objectsOf(resource.compose?.exclude).map((part) => new Selection(part, scope));
  }

  get systems(): readonly string[] {
    if (this.ownSystems) return this.ownSystems;
    const systems = new Set<string>();
    const reached = new Set<ComposedValueSet>([this]);
    for (const { includes, expansion } of reached) {
      for (const include of includes) {
        if (include.system !== undefined) systems.add(include.system);
        else for (const imported of include.imports) reached.add(imported);
      }
      for (const system of expansion?.systems ?? []) systems.add(system);
    }
    return (this.ownSystems = [...systems]);
  }

  get imports(): readonly Resource[] {
    if (this.ownImports) return this.ownImports;
    const reached = new Set<ComposedValueSet>([this]);
    for (const { includes, excludes } of reached) {
      for (const imported of [...includes, ...excludes].flatMap((part) => part.imports)) reached.add(imported);
    }
    return (this.ownImports = [...reached].slice(1).map(({ resource }) => resource));
  }

  contains(system: string | undefined, code: string, version?: string): Answer {
    const answer = system === undefined ? this.decideWithoutSystem(code) : this.decide(system, code, version);
    if (typeof answer === 'boolean' || !this.settle) return answer;
    // Not every server can infer a system.
    const named = system ?? (this.systems.length === 1 ? this.systems[0] : undefined);
    return this.settle({ system: named, code, version, valueSet: this.resource, imports: this.imports }, answer);
  }

  concept(system: string | undefined, code: string): Concept | undefined {
    const own = system ?? this.systems.find((candidate) => this.decide(candidate, code, undefined) === true);
    if (own === undefined || this.isDescribing || this.decide(own, code, undefined) !== true) return undefined;
    this.isDescribing = true;
    try {
      const include = this.includes.find((part) => part.contains(own, code, undefined) === true);
      return include?.concept(own, code) ?? this.expansion?.concept(own, code);
    } finally {
      this.isDescribing = false;
    }
  }

  search(query: string, limit: number): SearchResult {
    const listed = this.index.search(query, limit);
    const { indexed = [] } = this.enumerate();
    if (indexed.length === 0) return listed;
    let hasUndecided = false;
    const accepts = ({ system, code }: Concept): boolean => {
      const answer = this.decide(system, code, undefined);
      hasUndecided ||= typeof answer !== 'boolean';
      return answer === true;
    };
    const results = [listed, ...indexed.map((codes) => codes.search(query, limit, accepts))];
    const concepts = interleave(results.map((result) => result.concepts));
    return {
      concepts: concepts.slice(0, limit),
      isIncomplete: hasUndecided || concepts.length > limit || results.some(({ isIncomplete }) => isIncomplete),
    };
  }

  nearest(code: string): readonly Concept[] {
    const units = this.systems.includes(UCUM) ? readUnit(code).codes : [];
    const imported = [...new Set(this.enumerate().indexed?.flatMap((codes) => codes.nearest(code)))].filter(
      (concept) => this.decide(concept.system, concept.code, undefined) === true,
    );
    const alike = imported.length > 0 ? imported : this.index.nearest(code);
    return [...units.flatMap((unit) => this.concept(UCUM, unit) ?? []), ...alike];
  }

  /** Membership from what is on this machine alone. */
  decide(system: string, code: string, version: string | undefined): Answer {
    if (this.isDeciding) return this.undecided('imports itself');
    const key = version === undefined ? system : `${system}|${version}`;
    let answers = this.answers.get(key);
    if (!answers) this.answers.set(key, (answers = new BoundedMap()));
    let answer = answers.get(code);
    if (answer !== undefined) return answer;
    this.isDeciding = true;
    try {
      answer = this.evaluate(system, code, version);
    } finally {
      this.isDeciding = false;
    }
    answers.set(code, answer);
    return answer;
  }

  enumerate(): Candidates {
    if (this.ownEnumeration) return this.ownEnumeration;
    // Set first, so that a circular import gets this answer.
    this.ownEnumeration = NOTHING_YET;
    const { expansion } = this;
    const parts = this.includes.map((include) => include.candidates());
    let isPartial = parts.length === 0 || parts.some((part) => part.isPartial);
    const members = new Map<string, Concept>();
    for (const concept of [...parts, expansion].flatMap((part) => part?.concepts ?? [])) {
      const answer = this.evaluate(concept.system, concept.code, undefined);
      if (answer === true) remember(members, `${concept.system}|${concept.code}`, () => concept);
      else if (answer !== false) isPartial = true;
    }
    return (this.ownEnumeration = {
      concepts: [...members.values()],
      indexed: [...new Set(parts.flatMap(({ indexed = [] }) => indexed))],
      isPartial: isPartial && expansion?.isPartial !== false,
    });
  }

  private decideWithoutSystem(code: string): Answer {
    return (
      this.answersWithoutSystem.get(code) ??
      remember(this.answersWithoutSystem, code, () =>
        anyOf([...this.systems, UNKNOWN_SYSTEM], (system) => this.decide(system, code, undefined)),
      )
    );
  }

  private evaluate(system: string, code: string, version: string | undefined): Answer {
    const { expansion } = this;
    if (expansion?.concept(system, code)) return true;
    const answer = this.composes(system, code, version);
    return typeof answer !== 'boolean' && expansion?.isPartial === false ? false : answer;
  }

  private composes(system: string, code: string, version: string | undefined): Answer {
    if (this.isAbsent) return absent('value set', this.url);
    if (this.includes.length === 0) return this.undecided('does not say what all its codes are');
    const isIn = (part: Selection): Answer => part.contains(system, code, version);
    const answer = both(anyOf(this.includes, isIn), () => not(anyOf(this.excludes, isIn)));
    if (answer === false || this.resource.compose?.inactive !== false) return answer;
    const concept = this.scope.codeSystem(system, version)?.concept(code);
    return concept?.isInactive && !concept.isOnlyDeprecated ? false : answer;
  }

  private undecided(fault: string): Undecided {
    return { reason: `the value set ${this.url} ${fault}`, lacking: this.url };
  }

  private get expansion(): StoredExpansion | undefined {
    const { expansion } = this.resource;
    return expansion ? (this.ownExpansion ??= new StoredExpansion(expansion)) : undefined;
  }

  private get index(): ConceptIndex {
    return (this.ownIndex ??= new ConceptIndex(this.enumerate()));
  }
}

/** The first of each list, then the second of each, and so on, so that the best of every list stay near the top. */
function interleave(lists: readonly (readonly Concept[])[]): readonly Concept[] {
  const filled = lists.filter(({ length }) => length > 0);
  if (filled.length < 2) return filled[0] ?? [];
  const distinct = new Map<string, Concept>();
  const placed = filled.flatMap((list) => list.map((concept, place) => ({ concept, place })));
  for (const { concept } of placed.sort((a, b) => a.place - b.place))
    remember(distinct, `${concept.system}|${concept.code}`, () => concept);
  return [...distinct.values()];
}

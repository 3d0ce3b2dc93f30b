// Every code here comes from a value set, a code system, or a package's definitions and examples. None is made up.
import type { Binding } from '../../definitions/binding';
import type { Definitions } from '../../definitions/definitions';
import type { ValueSet } from '../../terminology/concepts';
import { KnownCodes } from '../../terminology/known-codes';
import type { ConceptSet, ValueSetResource } from '../../terminology/resources';
import { SearchPhrase } from '../../terminology/search-phrase';
import type { Terminology } from '../../terminology/terminology';
import { remember } from '../../util/memo';
import type { Plan, Site } from './site';

export interface Code {
  readonly system: string;
  readonly code: string;
}

interface Candidates {
  /** The most fitting first. */
  readonly codes: readonly Code[];
  /** How many of them are equally fitting. */
  readonly best: number;
}

export const COUNTRIES = 'urn:iso:std:iso:3166';
const MOST_CANDIDATES = 60;
/** Valid, but they say that there is nothing to say. */
const EMPTY_CODE = /^(entered-in-error|unknown|other|cancelled|not-done|refuted)$/;
const EMPTY_SYSTEM = /NullFlavor$|data-absent-reason$|absent-unknown/;
/** The states of a record that stands, which few invariants object to, and a plain unit. */
const USUAL_CODE = /^(final|active|completed|finished|confirmed|current|available|official|order|mg)$/;

export class CodePicker {
  // The project's own files are left out: their codes are unproven, and a seed would not repeat once they change.
  private readonly known: KnownCodes;
  private readonly found = new Map<string, Candidates>();

  constructor(
    definitions: Definitions,
    readonly terminology: Terminology,
  ) {
    this.known = new KnownCodes(definitions.packages);
  }

  /** Undefined where this machine knows no code that fits. */
  pick(site: Site, plan: Plan, system?: string, bindings = site.bindings): Code | undefined {
    const question = [
      site.place,
      site.member.profile.url,
      system,
      ...bindings.map((one) => one.strength + one.valueSet),
    ];
    const { codes, best } = remember(this.found, question.join(' '), () => this.candidates(site, system, bindings));
    // The two ends of a range have one unit.
    const key = site.parent && /^(low|high)$/.test(site.name) ? site.parent.key : site.key;
    const first = plan.random(`${key} code`) % (best || 1);
    return codes[(first + plan.variant('vary', site.key)) % codes.length];
  }

  /** Whether no required binding rules the code out. */
  allows(bindings: readonly Binding[], system: string | undefined, code: string): boolean {
    return bindings.filter(isRequired).every((one) => this.valueSetOf(one)?.contains(system, code) !== false);
  }

  /** Whether the most specific value set on this machine has the code, and no other rules it out. */
  offers(bindings: readonly Binding[], { system, code }: Code): boolean {
    const known = bindings.flatMap((one) => (one.purpose === 'main' && this.valueSetOf(one)) || []);
    return known.at(-1)?.contains(system, code) === true && this.allows(bindings, system, code);
  }

  /** For a code that a profile gives without its system. */
  systemOf(code: string, bindings: readonly Binding[]): string | undefined {
    return bindings.map((one) => this.valueSetOf(one)?.concept(undefined, code)?.system).findLast(Boolean);
  }

  displayOf({ system, code }: Code): string | undefined {
    // The names of countries are disputed, and a sample needs none.
    if (system === COUNTRIES) return undefined;
    return this.terminology.codeSystem(system)?.concept(code)?.display ?? this.known.find(system, code)?.wordings[0];
  }

  private candidates(site: Site, system: string | undefined, all: readonly Binding[]): Candidates {
    const bindings = all.filter(({ purpose }) => purpose === 'main');
    const binding = bindings.findLast(isRequired) ?? bindings.at(-1);
    const valueSet = binding && this.valueSetOf(binding);
    const isBare = site.shape.type.isPrimitive;
    const membership = (one: Code): unknown => valueSet?.contains(one.system || undefined, one.code);
    const profiles = new Set(site.member.profile.lineage.map(({ url }) => url));
    const uses = this.known.usedAt(site.place, profiles).filter(({ known }) => isBare === (known.system === ''));
    const alike = uses.filter(({ isAlike }) => isAlike).map(({ known }) => known);
    const used = uses.map(({ known }) => known);
    // A code that an example has for one slice says nothing of another slice's value set.
    const isLikely = (one: Code): boolean => membership(one) !== false && (valueSet !== undefined || !isSliced(site));
    const isOpen = !binding || !isRequired(binding);
    const tiers: (() => readonly Code[])[] = [
      () => alike.filter((one) => membership(one) === true),
      () => valueSet?.search('', MOST_CANDIDATES).concepts.filter(({ isInactive }) => !isInactive) ?? [],
      () => used.filter((one) => membership(one) === true),
      () => alike.filter(isLikely),
      () => (valueSet ? rootsOf(valueSet) : []),
      () => (valueSet || isOpen ? used.filter(isLikely) : []),
      () => (system && isOpen ? [...alike, ...used, ...this.ofSystem(system)] : []),
      () => (valueSet ? wholeSystemsOf(valueSet).flatMap((whole) => this.ofSystem(whole)) : []),
      () => (valueSet ? [] : [...alike, ...used].filter((one) => this.isNamedBy(one, site))),
    ];
    const codes = new Map<string, Code>();
    let best = 0;
    for (const tier of tiers) {
      const sound = tier().filter(
        (one) => (!system || one.system === system) && this.isSound(one) && (isOpen || membership(one) !== false),
      );
      const allowed = preferring(sound, (one) => this.allows(all, one.system || undefined, one.code));
      const telling = preferring(allowed, (one) => !EMPTY_CODE.test(one.code) && !EMPTY_SYSTEM.test(one.system));
      const add = (some: readonly Code[]): void => some.forEach((one) => codes.set(`${one.system}|${one.code}`, one));
      add(preferring(telling, ({ code }) => USUAL_CODE.test(code)));
      best ||= codes.size;
      add(allowed);
      if (codes.size >= MOST_CANDIDATES / 10) break;
    }
    return { codes: [...codes.values()], best };
  }

  /** For a value set that is missing: whether this very profile's examples use the code here. */
  private isNamedBy({ system, code }: Code, { place, member }: Site): boolean {
    const uses = this.known.usedAt(place, new Set([member.profile.url]));
    return uses.some(({ known, isAlike }) => isAlike && known.system === system && known.code === code);
  }

  private ofSystem(system: string): Code[] {
    const listed = this.terminology.codeSystem(system)?.search('', MOST_CANDIDATES).concepts ?? [];
    if (listed.length > 0) return [...listed];
    return this.known.search(new SearchPhrase(''), (other) => other === system).slice(0, MOST_CANDIDATES);
  }

  /** An example's code may be wrong. */
  private isSound({ system, code }: Code): boolean {
    if (system === '') return true;
    const { terminology } = this;
    const codeSystem = terminology.codeSystem(system);
    if (codeSystem?.supplements || codeSystem?.has(code) === false || terminology.explain(system, code)) return false;
    if (codeSystem) return !codeSystem.concept(code)?.isAbstract;
    return !system.includes('|') && !terminology.isValueSetUrl(system) && !/\bexample\.(org|com)\b/.test(system);
  }

  private valueSetOf({ valueSet, rule }: Binding): ValueSet | undefined {
    return this.terminology.valueSet(valueSet, rule.profile.source);
  }
}

export const isRequired = ({ strength, usage }: Binding): boolean => strength === 'required' && usage.length === 0;

const isSliced = ({ shape }: Site): boolean => shape.slices.some(({ isChoice }) => !isChoice);

function preferring<Item>(items: readonly Item[], isBetter: (item: Item) => boolean): readonly Item[] {
  const better = items.filter(isBetter);
  return better.length > 0 ? better : items;
}

const includesOf = ({ resource, imports }: ValueSet): ConceptSet[] =>
  [resource, ...imports].flatMap((one) => (one as ValueSetResource).compose?.include ?? []);

/** `is-a` takes in the concept that it names, which is so a member even where its system is not on this machine. */
function rootsOf(valueSet: ValueSet): Code[] {
  return includesOf(valueSet).flatMap(({ system, filter = [] }) => {
    const [only] = filter;
    return system && filter.length === 1 && only?.op === 'is-a' && only.value ? { system, code: only.value } : [];
  });
}

function wholeSystemsOf(valueSet: ValueSet): string[] {
  return includesOf(valueSet).flatMap(({ system, filter, concept }) => (system && !filter && !concept ? system : []));
}

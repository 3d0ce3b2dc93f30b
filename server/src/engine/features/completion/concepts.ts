import type { Binding } from '../../definitions/binding';
import type { Shape } from '../../definitions/shape';
import type { Concept, ConceptSource, ValueSet } from '../../terminology/concepts';
import { objectsOf, textOf, type ValueSetResource } from '../../terminology/resources';
import { UCUM } from '../../terminology/systems';
import type { Terminology } from '../../terminology/terminology';
import { boundValueSet } from '../../validation/checks/coded-values';
import { choicesAt, type Choice } from './coding-choices';
import { keyOf, KnownConcepts, searchTextOfConcept, type Candidate } from './known-concepts';
import { searchBy, type Place, type Request } from './offer';
import { answerCodesAt, type LabelledCoding } from './questionnaire';

const MOST_CONCEPTS = 100;
/** Twice as many as are shown, since the other rules reject some. */
const MOST_SEARCHED = 2 * MOST_CONCEPTS;
/** Of the known codes that match, no more are held against one binding. */
const MOST_TRIED = 1000;
const COMMON_UNITS = 'http://hl7.org/fhir/ValueSet/ucum-common';

/** How a concept stands to the binding, best first. */
enum Fit {
  Member,
  Undecided,
  Outside,
}

interface Fitted extends Candidate {
  readonly fit: Fit;
  /** Which of the place's choices gave it. The required slices come first. */
  readonly choice?: number;
}

export interface CodeChoices {
  readonly candidates: readonly Candidate[];
  /** The code systems that the rules point to, available or not. */
  readonly systems: readonly string[];
  /** The value sets that would say which codes fit, and are not available. */
  readonly missing: readonly string[];
}

export function isCoded({ type }: Shape): boolean {
  return type.name === 'Coding' || type.name === 'CodeableConcept' || type.is('Quantity');
}

/** The concepts that fit a place and match the query, best first. `system` is the one that is written already. */
export function codeChoices(place: Place, request: Request, system?: string): CodeChoices {
  const search = new ConceptSearch(place, request, system);
  search.addAnswers();
  choicesAt(place).forEach((choice, index) => search.addChoice(choice, index));
  return { candidates: search.ranked(), systems: [...search.systems], missing: [...search.missing] };
}

class ConceptSearch {
  readonly systems = new Set<string>();
  readonly missing = new Set<string>();
  private readonly found: Fitted[] = [];
  private readonly known: KnownConcepts;
  private readonly terminology: Terminology;
  /** A Questionnaire lists the answers. */
  private isListed = false;

  constructor(
    private readonly place: Place,
    private readonly request: Request,
    private readonly writtenSystem: string | undefined,
  ) {
    this.known = new KnownConcepts(place, request);
    this.terminology = request.analysis.terminology;
  }

  addAnswers(): void {
    const { codings, valueSet } = answerCodesAt(this.place, this.request);
    this.isListed = codings.length > 0 || valueSet !== undefined;
    this.found.push(...this.given(codings, 'Questionnaire'));
    if (!valueSet) return;
    const { canonical, content } = valueSet;
    for (const url of content?.systems ?? []) this.systems.add(url);
    for (const url of missingParts(canonical, content, this.terminology)) this.missing.add(url);
    this.found.push(...this.members(canonical, content));
    if (!content) return;
    const mentioned = firstOf(
      this.known.matches((url) => content.systems.includes(url)),
      (candidate) => ({ ...candidate, fit: Fit.Undecided }),
      ({ concept }) => content.decide(concept.system, concept.code, undefined) !== false,
    );
    this.found.push(...mentioned);
  }

  addChoice({ bindings, given }: Choice, choice: number): void {
    const { terminology, known } = this;
    if (given.system) this.systems.add(given.system);
    if (given.code !== undefined) {
      for (const fixed of this.given([{ system: this.writtenSystem, ...given }], 'profile'))
        this.found.push({ ...fixed, choice });
      return;
    }
    const valueSetOf = ({ valueSet, rule }: Binding): ValueSet | undefined =>
      valueSet.startsWith('#')
        ? boundValueSet({ valueSet, rule }, terminology)
        : terminology.valueSet(valueSet, rule.profile.source);
    const required = bindings.filter(({ strength }) => strength === 'required');
    const binding = required.findLast(isMain) ?? bindings.findLast(isMain) ?? bindings.at(-1);
    const valueSet = binding && valueSetOf(binding);
    const limits = required.filter((other) => other !== binding).flatMap((other) => valueSetOf(other) ?? []);
    const missing = binding && !this.isListed ? missingParts(binding.valueSet, valueSet, terminology) : [];
    for (const url of missing) this.missing.add(url);
    const systems = given.system
      ? [given.system]
      : [...(valueSet?.systems ?? []), ...(missing.length > 0 ? known.systemsUsed : [])];
    for (const url of systems) this.systems.add(url);

    const isRequired = binding?.strength === 'required';
    const found = binding ? this.members(binding.valueSet, valueSet) : [];
    const fitted = (candidate: Candidate): Fitted => {
      const { system, code } = candidate.concept;
      if (!binding) return { ...candidate, fit: given.system ? Fit.Member : Fit.Outside };
      // An element of type `code` names no system. Where its value set is here, that lists all that fits.
      if (system === '') return { ...candidate, fit: missing.length > 0 ? Fit.Undecided : Fit.Outside };
      const answer = valueSet?.decide(system, code, undefined);
      const isOutside = answer === false || (systems.length > 0 && !systems.includes(system));
      return { ...candidate, fit: answer === true ? Fit.Member : isOutside ? Fit.Outside : Fit.Undecided };
    };
    const open = given.system ?? this.writtenSystem;
    const isLimited = this.isListed || (isRequired && valueSet !== undefined);
    const isFreeUnit = !binding && this.place.shape.type.is('Quantity') && (open ?? UCUM) === UCUM;
    if (isFreeUnit) {
      this.systems.add(UCUM);
      found.push(...this.search(terminology.valueSet(COMMON_UNITS)).map(fitted));
    } else if (open && !isLimited) found.push(...this.search(terminology.codeSystem(open)).map(fitted));

    if (!this.isListed) {
      const isStrict = isRequired && (missing.length === 0 || known.areSystemsTelling);
      const isAllowed = ({ fit }: Fitted): boolean => !isStrict || fit !== Fit.Outside;
      const isNear = (url: string): boolean => url === open || systems.includes(url);
      found.push(
        ...known
          .used(missing.length > 0)
          .map(fitted)
          .filter(isAllowed),
      );
      found.push(...firstOf(known.matches(isNear), fitted, isAllowed));
      // Other systems would bury a small value set's own codes, so beside those only their exact matches come.
      const isOpen = found.length === 0 || !binding || binding.strength === 'example';
      if (!given.system && (!isStrict || systems.length === 0))
        found.push(
          ...firstOf(
            known.matches((url) => !isNear(url) && url !== UCUM, !isOpen),
            fitted,
            isAllowed,
          ),
        );
    }
    const fits = ({ concept: { system, code } }: Candidate): boolean =>
      (!given.system || system === given.system) &&
      limits.every((limit) => system === '' || limit.decide(system, code, undefined) !== false);
    this.found.push(...found.filter(fits).map((candidate) => ({ ...candidate, choice })));
  }

  ranked(): Candidate[] {
    const { known, writtenSystem } = this;
    const { isPrimitive } = this.place.shape.type;
    const query = this.request.query.toLowerCase();
    const distinct = new Map<string, Fitted>();
    for (const candidate of this.found) {
      const key = isPrimitive ? candidate.concept.code : keyOf(candidate.concept);
      const earlier = distinct.get(key);
      if (!candidate.concept.isAbstract && (!earlier || candidate.fit < earlier.fit)) distinct.set(key, candidate);
    }
    const penaltiesOf = ({ concept, fit, choice = -1 }: Fitted): number[] => {
      const text = query === '' ? '' : searchTextOfConcept(concept);
      const isExact = concept.code.toLowerCase() === query || concept.display?.toLowerCase() === query;
      return [
        concept.isInactive,
        writtenSystem !== undefined && concept.system !== writtenSystem,
        fit === Fit.Outside,
        !isExact && known.phrase.distanceFrom(text) > 0,
        fit === Fit.Undecided,
        !known.phrase.isIn(text),
        !isExact,
        query === '' && choice,
        !known.isUsedHere(concept),
        -known.codes.usesInProject(concept),
        -known.codes.usesInGuides(concept),
      ].map(Number);
    };
    return [...distinct.values()]
      .map((candidate) => ({ candidate, penalties: penaltiesOf(candidate) }))
      .sort((a, b) => a.penalties.map((own, at) => own - (b.penalties[at] ?? 0)).find(Boolean) ?? 0)
      .slice(0, MOST_CONCEPTS)
      .map(({ candidate }) => candidate);
  }

  private search(source: ConceptSource | undefined): Candidate[] {
    if (!source) return [];
    const { name, source: holder } = source;
    const provenance = { label: name, phrase: holder ? `${name}, in ${holder.id}` : name };
    return source
      .search(this.request.query, MOST_SEARCHED)
      .concepts.map((concept) => ({ concept: this.worded(concept), provenance }));
  }

  private members(canonical: string, valueSet: ValueSet | undefined): Fitted[] {
    const provenance = { label: 'server', phrase: 'the terminology server' };
    const remote = this.request.sources.concepts?.(canonical, this.request.query) ?? [];
    return [...this.search(valueSet), ...remote.map((concept) => ({ concept, provenance }))].map(asMember);
  }

  private given(codings: readonly LabelledCoding[], label: string): Fitted[] {
    const concepts = codings.flatMap(({ system = '', code, display, label: words }): Concept[] => {
      if (typeof code !== 'string') return [];
      const defined = this.terminology.codeSystem(system)?.concept(code);
      const bare = { system, code, designations: [], isInactive: false };
      const concept = this.worded({ ...bare, ...defined, isAbstract: false, display: display ?? defined?.display });
      // An option's label finds it, and is not written as its display.
      return [words ? { ...concept, designations: [{ value: words }, ...concept.designations] } : concept];
    });
    return searchBy(concepts, this.request.query, ({ code, display, designations }) => [
      code,
      display,
      ...designations.map(({ value }) => value),
    ]).map((concept) => asMember({ concept, provenance: { label, phrase: `the ${label}` } }));
  }

  /** A value set or a pattern may give a code alone. */
  private worded(concept: Concept): Concept {
    if (concept.display !== undefined || this.place.shape.type.is('Quantity')) return concept;
    return { ...concept, display: this.known.codes.find(concept.system, concept.code)?.wordings[0] };
  }
}

function isMain({ purpose }: Binding): boolean {
  return purpose === 'main';
}

function asMember(candidate: Candidate): Fitted {
  return { ...candidate, fit: Fit.Member };
}

function firstOf(
  candidates: Iterable<Candidate>,
  fitted: (candidate: Candidate) => Fitted,
  isAllowed: (candidate: Fitted) => boolean,
): Fitted[] {
  const found: Fitted[] = [];
  let tried = 0;
  for (const candidate of candidates) {
    const own = fitted(candidate);
    if (isAllowed(own)) found.push(own);
    if (found.length >= MOST_SEARCHED || ++tried >= MOST_TRIED) break;
  }
  return found;
}

/** The value set itself, or those that it imports, where they are not available. */
function missingParts(canonical: string, valueSet: ValueSet | undefined, terminology: Terminology): string[] {
  if (!valueSet) return [canonical];
  return [valueSet.resource, ...valueSet.imports]
    .flatMap((resource) => objectsOf((resource as ValueSetResource).compose?.include))
    .flatMap((include) => [include.valueSet].flat().flatMap((url) => textOf(url) ?? []))
    .filter((url) => !url.startsWith('#') && !terminology.valueSet(url, valueSet.source));
}

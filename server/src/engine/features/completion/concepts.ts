import type { Binding } from '../../definitions/binding';
import type { Coding } from '../../definitions/resources';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Concept, ConceptSource, ValueSet } from '../../terminology/concepts';
import { UCUM } from '../../terminology/systems';
import { distinctSlices, isClosed, shapeOf } from '../scaffold/slices';
import { searchBy, type Place, type Request } from './offer';
import { answerCodesAt } from './questionnaire';

const MOST_CONCEPTS = 100;
const COMMON_UNITS = 'http://hl7.org/fhir/ValueSet/ucum-common';

/** One way in which the rules let a coded value be filled. */
interface Choice {
  /** General first, the most specific last. */
  readonly bindings: readonly Binding[];
  /** What fixed values and patterns say. */
  readonly given: Coding;
}

export interface CodeChoices {
  readonly concepts: readonly Concept[];
  /** The code systems that the rules point to, available or not. */
  readonly systems: readonly string[];
}

export function isCoded({ type }: Shape): boolean {
  return type.name === 'Coding' || type.name === 'CodeableConcept' || type.is('Quantity');
}

/** The concepts that fit a place and match the query, best first. `system` is the one that is written already. */
export function codeChoices(place: Place, request: Request, system?: string): CodeChoices {
  const { terminology } = request.analysis;
  const answers = answerCodesAt(place, request);
  const found: Concept[] = searchConcepts(
    answers.codings.flatMap((coding) => conceptOf(coding, request)),
    request,
  );
  const systems = new Set(answers.valueSet?.content?.systems);
  const search = (source: ConceptSource | undefined): readonly Concept[] =>
    // Twice as many as are shown, since the other rules reject some.
    source?.search(request.query, MOST_CONCEPTS * 2).concepts ?? [];
  const searchValueSet = (canonical: string, valueSet: ValueSet | undefined): Concept[] => [
    ...search(valueSet),
    ...(request.sources.concepts?.(canonical, request.query) ?? []),
  ];
  if (answers.valueSet) found.push(...searchValueSet(answers.valueSet.canonical, answers.valueSet.content));
  const isListed = answers.codings.length > 0 || answers.valueSet !== undefined;

  for (const { bindings, given } of choicesAt(place)) {
    if (given.system) systems.add(given.system);
    if (given.code !== undefined) {
      found.push(...searchConcepts(conceptOf({ system, ...given }, request), request));
      continue;
    }
    const valueSetOf = ({ valueSet, rule }: Binding): ValueSet | undefined =>
      terminology.valueSet(valueSet, rule.profile.source);
    const required = bindings.filter(({ strength }) => strength === 'required');
    const binding = required.findLast(isMain) ?? bindings.findLast(isMain) ?? bindings.at(-1);
    const valueSet = binding && valueSetOf(binding);
    const limits = required.filter((other) => other !== binding).flatMap((other) => valueSetOf(other) ?? []);
    const concepts = binding ? searchValueSet(binding.valueSet, valueSet) : [];
    if (!given.system) for (const url of valueSet?.systems ?? []) systems.add(url);
    const open = given.system ?? system;
    const isLimited = isListed || (binding?.strength === 'required' && valueSet !== undefined);
    const isFreeUnit = !binding && place.shape.type.is('Quantity') && (open ?? UCUM) === UCUM;
    if (isFreeUnit) {
      systems.add(UCUM);
      concepts.push(...search(terminology.valueSet(COMMON_UNITS)));
    } else if (open && !isLimited) concepts.push(...search(terminology.codeSystem(open)));
    const fits = (concept: Concept): boolean =>
      (!given.system || concept.system === given.system) &&
      limits.every((limit) => limit.contains(concept.system, concept.code) !== false);
    found.push(...concepts.filter(fits));
  }

  const distinct = new Map<string, Concept>();
  for (const concept of found) {
    const key = `${concept.system}|${concept.code}`;
    if (!concept.isAbstract && !distinct.has(key)) distinct.set(key, concept);
  }
  const query = request.query.toLowerCase();
  const penalty = ({ system: own, code, display, isInactive }: Concept): number =>
    Number(isInactive) * 4 +
    Number(system !== undefined && own !== system) * 2 +
    Number(code.toLowerCase() !== query && display?.toLowerCase() !== query);
  const concepts = [...distinct.values()].sort((a, b) => penalty(a) - penalty(b));
  return { concepts: concepts.slice(0, MOST_CONCEPTS), systems: [...systems] };
}

function isMain({ purpose }: Binding): boolean {
  return purpose === 'main';
}

/** A coding is ruled by its own element, by its slices, and by the CodeableConcept around it. */
function choicesAt({ owner, slot, shape }: Place): Choice[] {
  if (owner.type.name === 'CodeableConcept' && slot.name === 'coding') {
    const around = aroundConcept(owner.parent);
    return variantsOf(owner.shape, owner.slot).flatMap((concept) => conceptChoices(concept, around, shape));
  }
  return variantsOf(shape, slot).flatMap((variant) =>
    shape.type.name === 'CodeableConcept'
      ? conceptChoices(variant, aroundConcept(owner), undefined)
      : choiceOf(variant, []),
  );
}

/** The code that is being typed often decides the slice, so a value that is in none yet may become any. */
function variantsOf(shape: Shape, slot: Slot | undefined): Shape[] {
  if (!slot?.repeats || slot.slicedRules.length === 0 || shape.slices.length > 0) return [shape];
  return isClosed(slot) ? sliceShapes(slot, shape) : [...sliceShapes(slot, shape), shape];
}

function sliceShapes(slot: Slot, { type }: Shape): Shape[] {
  return distinctSlices(slot)
    .filter(({ max }) => max > 0)
    .sort((a, b) => b.min - a.min)
    .flatMap((slice) => shapeOf(slot, type.name, slice) ?? []);
}

function aroundConcept(owner: FhirNode | undefined): readonly Binding[] {
  return owner?.type.name === 'CodeableReference' ? owner.shape.bindings : [];
}

function conceptChoices(concept: Shape, around: readonly Binding[], coding: Shape | undefined): Choice[] {
  const slot = concept.slot('coding');
  const plain = coding ?? slot?.shape('Coding');
  if (!slot || !plain || slot.max === 0) return [];
  const bindings = [...around, ...concept.bindings];
  // A coding that is in a slice by its system alone stays in it.
  if (plain.slices.length > 0 && choiceOf(plain, []).given.system) return [choiceOf(plain, bindings)];
  const patterns = concept.valueRules.flatMap(({ value }) => (value as { coding?: Coding[] } | null)?.coding ?? []);
  const slices = sliceShapes(slot, plain);
  const settled = [...patterns.map((given) => ({ bindings, given })), ...slices.map((own) => choiceOf(own, bindings))];
  const isOnlyWay = patterns.length > 0 || isClosed(slot);
  return isOnlyWay ? settled : [...settled, choiceOf(slot.shape('Coding') ?? plain, bindings)];
}

function choiceOf(shape: Shape, around: readonly Binding[]): Choice {
  const given: Coding = {};
  for (const { value } of shape.valueRules) Object.assign(given, shape.type.isPrimitive ? { code: value } : value);
  for (const name of ['system', 'code', 'display'] as const) {
    const value = shape.childRules(name).findLast(({ valueRule }) => valueRule)?.valueRule?.value;
    if (typeof value === 'string') given[name] = value;
  }
  const ofCode = shape.childRules('code').flatMap((rule) => rule.bindings);
  return { bindings: [...around, ...shape.bindings, ...ofCode].filter(({ usage }) => usage.length === 0), given };
}

function conceptOf({ system = '', code, display }: Coding, { analysis }: Request): Concept[] {
  if (typeof code !== 'string') return [];
  const known = analysis.terminology.codeSystem(system)?.concept(code);
  const bare = { system, code, designations: [], isInactive: false };
  return [{ ...bare, ...known, isAbstract: false, display: display ?? known?.display }];
}

function searchConcepts(concepts: readonly Concept[], { query }: Request): Concept[] {
  return searchBy(concepts, query, ({ code, display, designations }) => [
    code,
    display,
    ...designations.map(({ value }) => value),
  ]);
}

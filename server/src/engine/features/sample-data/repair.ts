// Mends a draft by trial: it makes a move near an error, and keeps it if the validator then finds fewer.
import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Analysis } from '../../validation/analysis';
import { impliedProfiles } from '../../validation/checks/implied-profiles';
import type { Problem } from '../../validation/problem';
import { distinctSlices } from '../scaffold/slices';
import type { Draft } from './draft';
import { keyOf } from './items';
import { patternsOn } from './primitives';
import { supportIn } from './selection';
import { isJson, type Json, type Move, type Plan, type Site } from './site';

export interface Attempt {
  readonly draft: Draft;
  readonly analysis: Analysis;
  readonly errors: readonly Problem[];
}

const MOST_TRIALS = 600;
const VARIANTS = [1, 2, 3];
/** One text in ten has the right check digit. */
const PATTERN_VARIANTS = Array.from({ length: 60 }, (_, at) => at + 1);

export function repair(first: Attempt, attempt: (plan: Plan) => Attempt): Attempt {
  let best = first;
  let trials = 0;
  const givenUp = new Set<string>();
  const improves = (moves: readonly Move[]): boolean => {
    trials++;
    const next = attempt(best.draft.plan.with(moves));
    // An implied profile applies anyway, so meeting it is a step forward unless it does harm.
    if (next.errors.length >= best.errors.length + Number(moves[0]?.kind === 'imply')) return false;
    // A text from an invariant may hide two errors behind a malformed value.
    const known = new Set(best.errors.map(nameOf));
    if (moves[0]?.kind === 'set' && !next.errors.every((error) => known.has(nameOf(error)))) return false;
    best = next;
    return true;
  };
  while (trials < MOST_TRIALS) {
    const error = best.errors.find((one) => !givenUp.has(nameOf(one)));
    if (!error) break;
    const before = best;
    for (const move of movesFor(error, before)) {
      if (trials >= MOST_TRIALS) break;
      if (!improves([move].flat())) continue;
      const alike = [move].flat().flatMap((one) => movesLike(one, error, before));
      if (alike.length > 0) improves(alike);
      break;
    }
    if (best === before) givenUp.add(nameOf(error));
  }
  return best;
}

const nameOf = ({ path, code, detail }: Problem): string => `${path} ${code} ${detail.invariant?.key}`;

/** What mended one failure of an invariant, for its other failures. A long form can have hundreds. */
function movesLike(move: Move, mended: Problem, { draft, errors }: Attempt): Move[] {
  const keyAt = ({ detail: { node } }: Problem): string | undefined => node && follow(node, draft).trail.at(-1)?.key;
  const [start, invariant] = [keyAt(mended), mended.detail.invariant?.key];
  if (invariant === undefined || start === undefined || !move.key.startsWith(start)) return [];
  return errors
    .filter((error) => error !== mended && error.detail.invariant?.key === invariant)
    .map((error) => ({ ...move, key: keyAt(error) + move.key.slice(start.length) }));
}

/** Those that lose nothing come first, then those that leave out the least. */
function* movesFor(error: Problem, { draft, analysis }: Attempt): Generator<Move | Move[]> {
  const node = error.detail.node ?? analysis.root;
  const { trail, json } = node ? follow(node, draft) : { trail: [], json: undefined };
  const site = trail.at(-1);
  if (!site) return;
  const { invariant, slot } = error.detail;
  const expression = invariant?.expression ?? '';
  const words = new Set(slot ? [slot.name] : expression.match(/\w+/g));
  const isNamed = ({ name, shape }: Site): boolean =>
    words.has(name) || words.has(name + shape.type.name) || words.has(shape.slices.at(-1)?.sliceName ?? '');
  const inside = sitesInside(json, draft, invariant || slot ? isNamed : () => true, slot ? 2 : 3);
  const near = [...inside, ...trail.slice(-3).reverse()];
  const vary = (kind: 'vary' | 'retype', { key }: Site, steps: readonly number[]): Move[] =>
    steps.map((step) => ({ kind, key, value: draft.plan.variant(kind, key) + step }));

  // An Observation's code may bring in the profile of a vital sign.
  for (const value of node ? impliedProfiles(node.resource, analysis.definitions) : []) {
    if (!draft.plan.move('imply', site.member.key)) yield { kind: 'imply', key: site.member.key, value };
  }
  // One type of a choice may need a code that is not to be had.
  if (slot?.isChoice)
    yield* VARIANTS.map((value): Move => ({ kind: 'retype', key: keyOf(site, slot, undefined, 0), value }));
  const additions = invariant ? [site, ...inside].flatMap((owner) => additionsTo(owner, words, near)) : [];
  yield* additions;
  for (const one of near) {
    const { type, profileChoices, rules, valueRules } = one.shape;
    if (valueRules.length > 0 || (type.isPrimitive && one.patterns.length > 0) || one.name === 'security') continue;
    if (type.isPrimitive && patternsOn(one).length > 0) yield* vary('vary', one, PATTERN_VARIANTS);
    else if (isVariable(one)) yield* vary('vary', one, VARIANTS);
    if (profileChoices.length > 0 || rules.some(({ isChoice }) => isChoice)) yield* vary('retype', one, VARIANTS);
    // A code from an invariant might be of another system than this coding's.
    if (!type.isPrimitive || one.parent?.shape.type.name === 'Coding') continue;
    const literals = type.jsonForm === 'string' ? /(?<=[=~|(] ?')[^']+(?=')/g : /(?<=[=<>] ?)-?\d+(\.\d+)?/g;
    for (const literal of type.jsonForm === 'boolean' ? [] : new Set(expression.match(literals))) {
      yield { kind: 'set', key: one.key, value: type.jsonForm === 'number' ? Number(literal) : literal };
    }
  }
  // An invariant may ask for several elements. The first way to add each counts.
  if (additions.length > 1) yield additions.toReversed();
  // Another code may bring in none.
  const resource = node && follow(node.resource, draft).json;
  for (const coding of sitesInside(resource, draft, ({ name }) => name === 'code' || name === 'coding', 2)) {
    if (!invariant && coding.name === 'coding') yield* vary('vary', coding, VARIANTS);
  }
  const cheapestFirst = inside.toReversed().sort((a, b) => lossOf(a) - lossOf(b));
  for (const { key, isOptional } of [...cheapestFirst, ...trail.toReversed()])
    if (isOptional) yield { kind: 'omit', key };
}

/** The children that an invariant's words name, and that are not there yet. */
function additionsTo(owner: Site, words: ReadonlySet<string>, present: readonly Site[]): Move[] {
  const { properties, slots } = owner.shape;
  const add = (slot: Slot, slice?: ElementRule): Move => ({ kind: 'add', key: keyOf(owner, slot, slice, 0) });
  // Guides write `performedDateTime` for one type of a choice.
  const typed = [...words].flatMap((word) => properties.get(word) ?? []).filter(({ slot }) => slot.isChoice);
  const named = slots.filter(({ name, max }) => max > 0 && words.has(name));
  return [
    ...typed.map(({ slot, typeName }) => ({ ...add(slot), value: typeName })),
    ...named
      .flatMap((slot) => [add(slot), ...distinctSlices(slot).map((slice) => add(slot, slice))])
      .filter((move) => !present.some(({ key }) => key === move.key)),
  ];
}

function isVariable({ shape: { type }, parent }: Site): boolean {
  if (!type.isPrimitive) return type.name === 'Coding' || type.name === 'Reference' || type.is('Quantity');
  return parent?.shape.type.name !== 'Coding' && (type.is('code') || type.jsonForm !== 'string');
}

/** A value matters more than the reason for its absence. */
function lossOf({ shape, name }: Site): number {
  return Math.max(0, ...shape.rules.filter(({ parent }) => parent).map(supportIn)) + (name === 'value' ? 1 : 0);
}

/** The sites from the root down to a node, and the node's JSON. */
function follow(node: FhirNode, draft: Draft): { trail: Site[]; json: unknown } {
  const outer = node.parent ? follow(node.parent, draft) : undefined;
  const owner: Json = isJson(outer?.json) ? outer.json : {};
  const at = Math.max(node.index, 0);
  const json = outer ? [owner[node.type.isPrimitive ? `_${node.key}` : node.key]].flat()[at] : draft.json;
  const own = isJson(json) ? draft.sites.get(json)?.own : undefined;
  const site = draft.sites.get(owner)?.children.get(node.key)?.[at];
  const sites = node.type.isResource ? [site, own] : [site];
  return { trail: [...(outer?.trail ?? []), ...sites.filter((one) => one !== undefined)], json };
}

function sitesInside(json: unknown, draft: Draft, isWanted: (site: Site) => boolean, depth: number): Site[] {
  if (!isJson(json) || depth === 0) return [];
  return [...(draft.sites.get(json)?.children ?? [])].flatMap(([key, sites]) =>
    sites.flatMap((site, at) => {
      if (!isWanted(site) && site.name !== 'coding') return [];
      // Another resource's values are seldom the cause, and a Bundle has hundreds.
      if (site.shape.type.isResource) return [site];
      return [site, ...sitesInside([json[key]].flat()[at], draft, isWanted, depth - 1)];
    }),
  );
}

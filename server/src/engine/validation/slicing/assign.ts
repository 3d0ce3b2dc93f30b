import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Undecided } from '../../terminology/concepts';
import type { CheckContext } from '../context';
import { warnOfCrowdedSlice } from '../checks/crowded-slice';
import { isExcused, reportWrongType } from '../checks/cardinality';
import { sliceExpectations, slicingOf } from './conditions';
import { claimsSlice, fitsAsFarAsKnown, hasFaultOfForm, matchSlice } from './match';
import {
  noteUndecided,
  reportAmbiguous,
  reportMissingSlices,
  reportNoSlice,
  reportOrder,
  reportTooMany,
  type Sliced,
} from './reports';

export interface Assignment {
  /** The items' shapes, in their order. */
  readonly shapes: readonly (Shape | undefined)[];
  /** Checks the slicing's own rules. Call it after the items are checked, whose errors may explain a near miss. */
  check(): void;
}

interface Outcome {
  readonly shapes: Map<FhirNode, Shape | undefined>;
  readonly checks: (() => void)[];
}

/** Sorts the items of one element into its slices. */
export function assignSlices(
  owner: FhirNode,
  items: readonly FhirNode[],
  slot: Slot,
  context: CheckContext,
): Assignment {
  const outcome: Outcome = { shapes: new Map(), checks: [] };
  for (const item of items) outcome.shapes.set(item, slot.shape(item.type.name));
  for (const rule of slot.slicedRules) divide({ owner, slot, rule, items, context }, outcome, []);
  return { shapes: [...outcome.shapes.values()], check: () => outcome.checks.forEach((check) => check()) };
}

const DEFAULT_SLICE = '@default';

interface Placement {
  readonly item: FhirNode;
  readonly slice: ElementRule | undefined;
  /** Slices that the item may be in, for all that is known. */
  readonly possible: readonly ElementRule[];
  /** Why it is in no slice for certain, where a check could not be made. */
  readonly doubt: string | undefined;
  /** Set where that check was of a value set. */
  readonly undecided: Undecided | undefined;
}

/** `maybeInside` are items that may belong to the slice which is being divided further. */
function divide(sliced: Sliced, outcome: Outcome, maybeInside: readonly FhirNode[]): void {
  const { owner, slot, rule, items, context } = sliced;
  const { shapes, checks } = outcome;
  const placements = items.map((item) => place(item, sliced));
  const unplaced = (): FhirNode[] =>
    placements.flatMap(({ item, slice, possible }) => (slice || possible.length > 0 ? [] : item));
  const { rules: openness, ordered } = slicingOf(rule);
  if (openness === 'closed') checks.push(() => unplaced().forEach((item) => reportNoSlice(item, sliced)));
  if (ordered || openness === 'openAtEnd') checkOrder(placements, sliced, ordered === true, openness === 'openAtEnd');
  for (let at = 0; at < placements.length; at++) {
    const { item, possible, doubt } = placements[at] as Placement;
    if (!doubt) continue;
    if (openness === 'closed') context.noteDoubt(doubt);
    // The editor still gets the rules of the one slice that fits. They add no error, and the item is not counted.
    const only = possible.length === 1 ? possible[0] : undefined;
    if (only && only.max > 0 && fitsAsFarAsKnown(item, only, context)) shapes.set(item, shapes.get(item)?.with(only));
  }

  const { slices } = rule;
  let shortfalls: Map<ElementRule, number> | undefined;
  for (let next = 0; next < slices.length; next++) {
    const slice = slices[next] as ElementRule;
    const members: FhirNode[] = [];
    const possible = maybeInside.slice();
    for (let at = 0; at < placements.length; at++) {
      const placement = placements[at] as Placement;
      if (placement.slice === slice) members.push(placement.item);
      else if (placement.possible.includes(slice)) possible.push(placement.item);
    }
    if (members.length > slice.max) reportTooMany(members, slice, sliced);
    else if (slice.max > 0 && members.length + possible.length > slice.max) {
      const candidates = placements.filter(
        (own) => own.slice === slice || (own.doubt && own.undecided && own.possible.every((one) => one === slice)),
      );
      checks.push(() =>
        warnOfCrowdedSlice(
          candidates.map(({ item }) => item),
          slice,
          context,
        ),
      );
    }
    const isShort = members.length + possible.length < slice.min && !isExcused(owner, slot);
    if (isShort) (shortfalls ??= new Map()).set(slice, members.length);
    else if (members.length < slice.min) {
      const undecided = placements.find((placement) => placement.doubt && placement.possible.includes(slice));
      if (undecided?.doubt) context.noteDoubt(undecided.doubt);
    }
    if (slice.max === 0 || (members.length === 0 && slice.slices.length === 0)) continue;
    for (const member of members) {
      const { type } = member;
      const isWrongType = type.isResource && slice.types.length > 0 && !slice.types.some(({ code }) => type.is(code));
      if (isWrongType) reportWrongType(member, slot, slice, context);
      else shapes.set(member, shapes.get(member)?.with(slice));
    }
    // Where a slice is missing, its reslices are not reported too.
    if (slice.slices.length > 0 && !isShort) divide({ ...sliced, rule: slice, items: members }, outcome, possible);
  }
  if (shortfalls) checks.push(() => reportMissingSlices(shortfalls, unplaced(), sliced));
}

const NO_SLICES: readonly ElementRule[] = [];

function place(item: FhirNode, sliced: Sliced): Placement {
  const { rule, context } = sliced;
  let matched: ElementRule | undefined;
  let possible = NO_SLICES;
  let doubt: string | undefined;
  let undecided: Undecided | undefined;
  const { slices } = rule;
  for (let at = 0; at < slices.length; at++) {
    const slice = slices[at] as ElementRule;
    if (slice.sliceName === DEFAULT_SLICE) continue;
    const verdict = matchSlice(item, slice, context);
    if (verdict === 'no') continue;
    if (verdict !== 'yes') {
      possible = [...possible, slice];
      if (doubt === undefined) ({ unknown: doubt, undecided } = verdict);
    } else if (!matched) matched = slice;
    else {
      // With no discriminator the first slice that fits takes the item, and values not yet filled in fit any slice.
      if (sliceExpectations(slice).length > 0 && !hasFaultOfForm(item)) reportAmbiguous(item, matched, slice, sliced);
      const isClaimed: boolean = claimsSlice(item, slice, context) && !claimsSlice(item, matched, context);
      possible = [...possible, isClaimed ? matched : slice];
      if (isClaimed) matched = slice;
    }
  }
  if (!matched && doubt) noteUndecided(item, possible, doubt, sliced, undecided);
  if (!matched && possible.length === 0) matched = rule.slices.find(({ sliceName }) => sliceName === DEFAULT_SLICE);
  return { item, slice: matched, possible, doubt: matched ? undefined : doubt, undecided };
}

function checkOrder(placements: readonly Placement[], sliced: Sliced, isOrdered: boolean, isOpenAtEnd: boolean): void {
  const { slices } = sliced.rule;
  let furthest: Placement | undefined;
  let firstOther: Placement | undefined;
  for (const placement of placements) {
    const { item, slice, possible } = placement;
    if (!slice) {
      if (possible.length === 0) firstOther ??= placement;
    } else if (isOpenAtEnd && firstOther) reportOrder(item, slice, firstOther.item, undefined, sliced);
    else if (isOrdered && furthest?.slice && slices.indexOf(slice) < slices.indexOf(furthest.slice)) {
      reportOrder(item, slice, furthest.item, furthest.slice, sliced);
    } else furthest = placement;
  }
}

// Finds the item that was probably meant for a slice, and the place in it that is to be mended.
import { distance } from 'fastest-levenshtein';
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirNode } from '../../model/fhir-node';
import type { Span } from '../../syntax/tree';
import { rootCausesOf } from '../causes';
import { describeFault } from '../checks/binding-faults';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Difference, NearMiss, Problem } from '../problem';
import { isWithin, nearestTo } from '../value-match';
import { sliceExpectations } from './conditions';
import { differencesFrom, targetOf } from './match';
import type { Step } from './path';
import { isWording, traitsOf } from './same-slice';

const MOST_DIFFERENCES = 3;
const MOST_ITEMS_COMPARED = 200;
/** Up to this share of a text may be wrong in a slip. */
const WIDEST_SLIP = 1 / 3;
/** A missing element says less than a slip that the item is the one meant, and more than another code does. */
const COST_OF_OTHER_FAULT = 1.5;

/** The share of a wrong text that would have to change; 1 where there is nothing to compare. */
function gapOf({ node, absent, expected }: Difference): number {
  if (absent || typeof expected !== 'string' || node.value === undefined || node.value.length > 500) return 1;
  // URLs share long beginnings, so only their last steps tell.
  const isSameBase =
    node.value.slice(0, node.value.lastIndexOf('/') + 1) === expected.slice(0, expected.lastIndexOf('/') + 1);
  const length = isSameBase ? expected.length - expected.lastIndexOf('/') - 1 : expected.length;
  const edits = editsBetween(node.value.toLowerCase(), expected.toLowerCase());
  if (!isSameBase && edits > 3) return 1;
  // One edit is a slip in any text but a single letter.
  return Math.min(1, edits / (length > 1 ? Math.max(length, 3) : 1));
}

/** Two letters that changed places count as one edit. */
function editsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 2 && [...a].sort().join('') === [...b].sort().join('') ? 1 : edits;
}

const isSlip = (difference: Difference): boolean => gapOf(difference) <= WIDEST_SLIP;

const differencesIn = ({ detail }: Problem): readonly Difference[] =>
  detail.differences ?? detail.nearMiss?.differences ?? [];

function costOf({ differences, faults = [] }: NearMiss): number {
  const ofValues = (some: readonly Difference[]): number => some.reduce((sum, one) => sum + 1 + gapOf(one), 0);
  if (faults.length === 0) return ofValues(differences);
  const ofFaults = faults.reduce((sum, fault) => sum + (ofValues(differencesIn(fault)) || COST_OF_OTHER_FAULT), 0);
  return ofFaults + ofValues(differences.filter(({ wanted }) => wanted === undefined));
}

function nodesAt(item: FhirNode, steps: readonly Step[], context: CheckContext): FhirNode[] {
  const follow = (node: FhirNode, step: Step): FhirNode | FhirNode[] => {
    if (step.kind === 'resolve') return targetOf(node, context) ?? [];
    if (step.kind === 'type') return node.type.is(step.name) ? node : [];
    if (step.kind === 'extension') return node.extensions(step.url);
    return node.children.filter(({ name, key }) => name === step.name || key === step.name);
  };
  return steps.reduce((nodes, step) => nodes.flatMap((node) => follow(node, step)), [item]);
}

/** The item's errors under the nearest profile that decides the slice. Undefined where it is of another type. */
function faultsUnderProfiles(item: FhirNode, slice: ElementRule, context: CheckContext): Problem[] | undefined {
  const conditions = sliceExpectations(slice);
  if (conditions.length === 0) {
    const isOtherType = item.type.isResource && !slice.types.some(({ code }) => item.type.is(code));
    return isOtherType ? undefined : rootCausesOf(context.trial(item, slice));
  }
  const faults: Problem[] = [];
  for (const condition of conditions) {
    if (condition.kind !== 'profile') continue;
    const nodes = nodesAt(item, condition.steps, context);
    const trials = nodes.flatMap((node) =>
      condition.options
        .filter(({ parent, profile }) => parent !== undefined || node.type.is(profile.type))
        .map((option) => rootCausesOf(context.trial(node, option))),
    );
    if (nodes.length > 0 && trials.length === 0) return undefined;
    faults.push(...(trials.sort((a, b) => a.length - b.length)[0] ?? []));
  }
  return faults;
}

/** The slips in a resource of the same document that are all that keeps a reference to it out of the slice. */
function slipsInTarget(item: FhirNode, slice: ElementRule, context: CheckContext): Difference[] {
  const found = sliceExpectations(slice).flatMap((condition) => {
    if (condition.kind !== 'value' || !condition.steps.some(({ kind }) => kind === 'resolve')) return [];
    return nearestTo(nodesAt(item, condition.steps, context), condition.value, false)?.differences ?? [];
  });
  return found.every((one) => one.node.root === item.root && isSlip(one)) ? found : [];
}

function nearMissOf(item: FhirNode, slice: ElementRule, context: CheckContext): NearMiss | undefined {
  const differences = differencesFrom(item, slice, context);
  // An extension with another URL is another extension, unless the URL is only mistyped.
  const isOther =
    item.type.name === 'Extension' && differences.some((one) => one.node.name === 'url' && gapOf(one) > 0.3);
  const isOtherType =
    differences.some(({ node }) => node.type.isResource) &&
    sliceExpectations(slice).some(
      (one) =>
        one.kind === 'type' &&
        !nodesAt(item, one.steps, context).some(({ type }) => one.types.some((name) => type.is(name))),
    );
  if (differences.length > MOST_DIFFERENCES || isOther || isOtherType) return undefined;
  const faults = faultsUnderProfiles(item, slice, context);
  if (!faults || differences.length + faults.length === 0) return undefined;
  const slips = differences.length === 1 ? slipsInTarget(item, slice, context) : [];
  return { item, slice, differences: slips.length > 0 ? slips : differences, faults };
}

/** Pairs items with slices, the closest pairs first. No item and no slice is in two pairs. */
export function nearMisses(
  items: readonly FhirNode[],
  slices: readonly ElementRule[],
  context: CheckContext,
): NearMiss[] {
  if (!context.wantsExplanations) return [];
  const hasError = ({ item }: NearMiss): number => Number(context.hasError(item));
  const candidates = items
    .slice(0, MOST_ITEMS_COMPARED)
    .flatMap((item) => slices.flatMap((slice) => nearMissOf(item, slice, context) ?? []))
    .map((nearMiss) => ({ nearMiss, cost: costOf(nearMiss) }))
    // Of two that are as close, the one with an error of its own is the likelier.
    .sort((a, b) => a.cost - b.cost || hasError(b.nearMiss) - hasError(a.nearMiss));
  const pairs: NearMiss[] = [];
  for (const { nearMiss } of candidates) {
    if (!pairs.some(({ item, slice }) => item === nearMiss.item || slice === nearMiss.slice)) pairs.push(nearMiss);
  }
  const countOf = ({ differences, faults = [] }: NearMiss): number => differences.length + faults.length;
  const spare = candidates.flatMap(({ nearMiss }) =>
    pairs.some(({ item }) => item === nearMiss.item) ? [] : nearMiss,
  );
  return pairs.map((pair) => ({
    ...pair,
    hasRival: spare.some((other) => other.slice === pair.slice && countOf(other) <= countOf(pair)),
  }));
}

/** A trial's error lies in another file where a reference led there. */
export const isInDocument = ({ detail }: Problem, item: FhirNode): boolean => detail.node?.root === item.root;

/**
 * Where to mend the item. Undefined where it may well be a sound item of another kind, which must not be marked.
 * `isAwaited` says that the slice lacks an item, so that less likeness is needed.
 */
export function markOf(
  { item, slice, differences, faults = [], hasRival }: NearMiss,
  isAwaited: boolean,
  context: CheckContext,
): Span | undefined {
  const isOnlyCandidate = isAwaited && !hasRival;
  const [fault] = faults;
  if (fault) {
    if (faults.length > MOST_DIFFERENCES || !isInDocument(fault, item)) return undefined;
    if (faults.every((one) => differencesIn(one).length > 0 && differencesIn(one).every(isSlip))) return fault;
    const hasOtherValue = faults.some((one) => one.detail.valueSet ?? !differencesIn(one).every(isSlip));
    if (hasOtherValue) return isOnlyCandidate && faults.length === 1 ? fault : undefined;
    return isOnlyCandidate || (!isAwaited && isWithin(fault.detail.node ?? item, item)) ? fault : undefined;
  }
  // A wrong code explains a wrong display.
  const telling = differences.filter(({ node, absent }) => !isWording(absent?.at(-1) ?? node.name));
  const [first, second] = telling.length > 0 ? telling : differences;
  if (!first) return undefined;
  if ((telling.length > 0 ? telling : differences).every(isSlip)) return valueMark(first.node);
  if (second || !(isOnlyCandidate || (isAwaited && context.hasError(item)))) return undefined;
  const { node, absent, expected, valueSet } = first;
  if (valueSet && !absent) {
    const { marked, span } = describeFault(node, { rule: slice, strength: 'required' }, valueSet, context.terminology);
    // A real code outside the value set makes an item of another kind, and no one code was meant instead.
    const [system, code] = [marked.parent?.text('system'), marked.parent?.text('code')];
    const isReal = system !== undefined && code !== undefined && context.terminology.hasCode(system, code) === true;
    return marked.type.isPrimitive && !isReal ? span : undefined;
  }
  const agreesElsewhere = telling.length < traitsOf(slice).length;
  if (!agreesElsewhere || expected === undefined || typeof expected === 'object') return undefined;
  return !absent ? valueMark(node) : node === item && absent.length > 1 ? undefined : keyMark(node);
}

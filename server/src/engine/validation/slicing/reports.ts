// The messages of slicing. Each names the nearest item or slice, and the value that keeps the two apart.
import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Span } from '../../syntax/tree';
import { listOf, quote } from '../../util/text';
import type { Undecided } from '../../terminology/concepts';
import { absenceOf } from '../absent-terminology';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Difference, NearMiss, Problem, RelatedSpan } from '../problem';
import { reportWrongType } from '../checks/cardinality';
import { isCodeReported } from '../checks/reported-codes';
import type { RuleCode } from '../rule-codes';
import { inWords, isReported, isWithin } from '../value-match';
import { askedBy, nameOf, showJson, withArticle } from '../wording';
import { sliceExpectations } from './conditions';
import { isInDocument, markOf, nearMisses } from './near-miss';
import { stepNames } from './path';
import { isSameSlice } from './same-slice';

/** The items of one element, and the rule that slices them. */
export interface Sliced {
  readonly owner: FhirNode;
  readonly slot: Slot;
  readonly rule: ElementRule;
  readonly items: readonly FhirNode[];
  readonly context: CheckContext;
}

const MOST_FAULTS_SHOWN = 5;
const SYMPTOMS_OF_CODE: readonly RuleCode[] = ['unknown-code', 'wrong-display'];

const labelOf = (slice: ElementRule): string => quote(slice.sliceName ?? slice.name);

function isInNoSlice({ item, slice }: NearMiss, context: CheckContext): boolean {
  return context
    .errorsOn(item)
    .some(({ code, detail }) => code === 'no-slice' && !!detail.slice && isSameSlice(detail.slice, slice));
}

/** Whether a near miss has its error already, on the very values that differ. */
function isExplained({ differences, faults = [] }: NearMiss, context: CheckContext): boolean {
  // Whether its faults under a profile have errors of their own is known only at the end of the walk.
  if (faults.length > 0) return false;
  return differences.every(
    (difference) =>
      isReported(difference, context) || (difference.valueSet && isCodeReported(difference.node, context)),
  );
}

function causesOf(nearMiss: NearMiss | undefined): readonly Problem[] | undefined {
  return nearMiss?.faults?.every((fault) => isInDocument(fault, nearMiss.item)) ? nearMiss.faults : undefined;
}

/** The errors that a wrong value has caused, which say that it is wrong and not what was meant. */
function symptomsOf({ node }: Difference, context: CheckContext): Problem[] {
  const { name, parent } = node;
  const display = name === 'code' ? parent?.child('display') : undefined;
  const errors = [node, parent, display].flatMap((one) => (one ? context.errorsOn(one) : []));
  return errors.filter(({ code, start }) =>
    code === 'invalid-url' ? start === valueMark(node).start : name === 'code' && SYMPTOMS_OF_CODE.includes(code),
  );
}

function symptomsIn({ differences, faults = [] }: NearMiss, context: CheckContext): Problem[] {
  const ofFault = faults[0]?.detail.differences ?? [];
  return [...differences, ...ofFault].flatMap((difference) => symptomsOf(difference, context));
}

/** A sentence's end. */
function describe({ item, slice, differences, faults = [] }: NearMiss): string {
  const [fault] = faults;
  if (fault) {
    const others = faults.length - 1;
    const more = others === 0 ? '' : ` It has ${others} more ${others === 1 ? 'fault' : 'faults'}.`;
    const isOwn = fault.detail.node !== undefined && isWithin(fault.detail.node, item);
    return `${isOwn ? '' : 'in a resource that it leads to, '}${fault.message}${more}`;
  }
  const clauses = differences.map((difference) => {
    const { resource } = difference.node;
    const isInTarget = !isWithin(difference.node, item);
    const { place, found, wanted } = inWords(isInTarget ? resource : item, difference);
    const subject = place ? `its ${isInTarget ? "target's " : ''}${place}` : 'it';
    return `${subject} ${found}, and ${labelOf(slice)} needs ${wanted}`;
  });
  return `${clauses.join('; ')}.`;
}

/** The places to mend, other than the one that is marked. */
function relatedTo(nearMiss: NearMiss | undefined, mark: Span | undefined): RelatedSpan[] | undefined {
  if (!nearMiss) return undefined;
  const { item, slice, differences, faults = [] } = nearMiss;
  const spans = differences.map((difference) => {
    const { node } = difference;
    const { place, wanted } = inWords(isWithin(node, item) ? item : node.resource, difference);
    return { ...valueMark(node), message: `${labelOf(slice)} needs ${wanted}${place ? ` for ${place}` : ''}` };
  });
  const shown = faults.filter((fault) => isInDocument(fault, item)).slice(0, MOST_FAULTS_SHOWN);
  const related = [...spans, ...shown.map(({ start, end, message }) => ({ start, end, message }))].filter(
    ({ start }) => start !== mark?.start,
  );
  return related.length > 0 ? related : undefined;
}

/** What marks an item as one of the slice, for when no item comes close. */
function describeMark(slice: ElementRule): string {
  const marks = sliceExpectations(slice).flatMap((condition) => {
    const place = stepNames(condition.steps).join('.');
    if (condition.kind === 'value') return `${place || 'the value'} ${showJson(condition.value)}`;
    if (condition.kind === 'binding') return `${place ? `${place} ` : 'a code '}from ${condition.valueSet}`;
    if (condition.kind === 'type') return `${place || 'a value'} of type ${listOf(condition.types)}`;
    return condition.kind === 'profile'
      ? `${place || 'content'} that is ${withArticle(listOf(condition.options.map(({ profile }) => profile.name)))}`
      : [];
  });
  return marks.length > 0 ? `, with ${listOf(marks, 'and')}` : '';
}

/** `shortfalls` has the number of items in each slice that needs more. */
export function reportMissingSlices(
  shortfalls: ReadonlyMap<ElementRule, number>,
  unplaced: readonly FhirNode[],
  sliced: Sliced,
): void {
  const { owner, slot, context } = sliced;
  // Another profile may have asked for the same item already.
  const earlier = context
    .errorsOn(owner)
    .filter(({ code, detail }) => code === 'missing-slice' && detail.slot === slot);
  const slices = [...shortfalls.keys()].filter(
    (slice) => !earlier.some(({ detail }) => detail.slice && isSameSlice(detail.slice, slice)),
  );
  const pairs = slot.isChoice ? [] : nearMisses(unplaced, slices, context);
  const nearMissFor = new Map(pairs.map((pair) => [pair.slice, pair]));
  // The first report at a place is kept, and the item that holds a fault names it best.
  const liesElsewhere = (slice: ElementRule): number => {
    const { item, faults } = nearMissFor.get(slice) ?? {};
    const node = faults?.[0]?.detail.node;
    return Number(node !== undefined && !isWithin(node, item));
  };
  for (const slice of slices.sort((a, b) => liesElsewhere(a) - liesElsewhere(b))) {
    reportMissingSlice(slice, shortfalls.get(slice) ?? 0, nearMissFor.get(slice), sliced);
  }
}

function reportMissingSlice(
  slice: ElementRule,
  count: number,
  nearMiss: NearMiss | undefined,
  { owner, slot, items, context }: Sliced,
): void {
  const asker = askedBy(slice);
  const finding = { node: owner, slot, slice, identity: `${slot.name}:${slice.sliceName} ${slice.profile.url}` };
  if (slot.isChoice) {
    if (items.some((item) => context.errorsOn(item).some(({ code }) => code === 'wrong-type'))) return;
    const keys = slice.types.map(({ code }) => quote(slot.key(code)));
    return context.report('missing-slice', keyMark(owner), `${asker} needs ${listOf(keys)}.`, finding);
  }
  // A value in place of an extension's parts is one slip.
  const value = owner.type.name === 'Extension' ? owner.child('value') : undefined;
  if (value?.slot?.max === 0 && items.length === 0) return;
  const mark = nearMiss && markOf(nearMiss, true, context);
  const symptoms = mark ? symptomsIn(nearMiss, context) : [];
  if (nearMiss && !symptoms.some(({ code }) => code === 'unknown-code') && isExplained(nearMiss, context)) return;
  if (nearMiss && isInNoSlice(nearMiss, context)) return;
  if (context.isOn('missing-slice')) for (const problem of symptoms) context.retract(problem);
  const wanted =
    slice.min > 1
      ? `${slice.min} ${slot.name} items ${labelOf(slice)} and has ${count}`
      : `${withArticle(slot.name)} ${labelOf(slice)}`;
  const message = nearMiss
    ? `${asker} needs ${wanted}. ${nameOf(nearMiss.item)} is close: ${describe(nearMiss)}`
    : `${asker} needs ${wanted}${context.wantsExplanations ? describeMark(slice) : ''}.`;
  context.report('missing-slice', mark ?? keyMark(owner), message, {
    ...finding,
    // One wrong value can keep its resource out of several slices, such as a Bundle's and a section's.
    ...(mark && { identity: '' }),
    nearMiss,
    causes: causesOf(nearMiss),
    related: relatedTo(nearMiss, mark),
  });
}

export function reportNoSlice(item: FhirNode, { slot, rule, items, context }: Sliced): void {
  if (context.errorsOn(item).some(({ code }) => code === 'too-many' || code === 'wrong-type')) return;
  const url = item.type.name === 'Extension' ? item.child('url') : undefined;
  if (url && context.hasError(url)) return;
  const slices = rule.slices.filter(({ max }) => max > 0);
  if (slot.isChoice) {
    // Type slices say what holds for their types; the element's own list says which types there may be.
    if (slices.length === 1 && slices[0] && slices[0].min > 0) reportWrongType(item, slot, slices[0], context);
    return;
  }
  const [nearMiss] = nearMisses([item], slices, context);
  if (nearMiss && isExplained(nearMiss, context)) return;
  const isAwaited = ({ slice }: NearMiss): boolean =>
    slice.min > 0 && items.filter(({ shape }) => shape.rules.includes(slice)).length < slice.min;
  const mark = nearMiss && markOf(nearMiss, isAwaited(nearMiss), context);
  if (mark && context.isOn('no-slice')) for (const problem of symptomsIn(nearMiss, context)) context.retract(problem);
  const allowed = `${askedBy(rule)} allows only the ${slot.name} items ${listOf(slices.map(labelOf), 'and')}`;
  const message = `${allowed}, and this is none of them.${nearMiss ? ` It is closest to ${labelOf(nearMiss.slice)}: ${describe(nearMiss)}` : ''}`;
  const finding = {
    node: item,
    slot,
    slice: nearMiss?.slice,
    nearMiss,
    causes: causesOf(nearMiss),
    related: relatedTo(nearMiss, mark),
    identity: '',
  };
  context.report('no-slice', mark ?? keyMark(item), message, finding);
}

export function reportTooMany(members: readonly FhirNode[], slice: ElementRule, { slot, context }: Sliced): void {
  const [first, surplus] = [members[0], members[slice.max]];
  if (!first || !surplus || context.errorsOn(surplus).length > 0) return;
  const kind = slot.isChoice ? quote(surplus.key) : `${slot.name} ${labelOf(slice)}`;
  const finding = { node: surplus, slot, slice };
  if (slice.max === 0) {
    return context.report(
      'forbidden-element',
      keyMark(surplus),
      `${askedBy(slice)} does not allow the ${kind}.`,
      finding,
    );
  }
  const message = `${askedBy(slice)} allows at most ${slice.max} ${kind}, and there are ${members.length}.`;
  const related = [{ ...keyMark(first), message: `The first ${labelOf(slice)}` }];
  context.report('too-many', keyMark(surplus), message, { ...finding, related });
}

export function reportAmbiguous(
  item: FhirNode,
  first: ElementRule,
  second: ElementRule,
  { slot, context }: Sliced,
): void {
  const message = `${askedBy(first)} cannot tell whether this ${slot.name} is ${labelOf(first)} or ${labelOf(second)}: it matches both.`;
  context.report('ambiguous-slice', keyMark(item), message, { node: item, slot, slice: first, identity: '' });
}

export function reportOrder(
  item: FhirNode,
  slice: ElementRule,
  earlier: FhirNode,
  earlierSlice: ElementRule | undefined,
  { slot, context }: Sliced,
): void {
  const other = earlierSlice ? labelOf(earlierSlice) : 'any items of your own';
  const message = `${askedBy(slice)} needs the ${slot.name} ${labelOf(slice)} before ${other}.`;
  const related = [{ ...keyMark(earlier), message: 'This one must come later' }];
  context.report('slice-order', keyMark(item), message, { node: item, slot, slice, related, identity: '' });
}

export function noteUndecided(
  item: FhirNode,
  slices: readonly ElementRule[],
  reason: string,
  { rule, slot, context }: Sliced,
  undecided: Undecided | undefined,
): void {
  const message = `Whether this is the ${slot.name} ${listOf(slices.map(labelOf), 'or', 4)} of ${askedBy(rule)} was not checked: ${reason}.`;
  context.notChecked(item, `slices ${rule.path}`, message, undefined, undecided && absenceOf(undecided, context));
}

// The messages of slicing. Each names the nearest item or slice, and the value that keeps the two apart.
import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { distance } from 'fastest-levenshtein';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Difference, NearMiss, Problem, RelatedSpan } from '../problem';
import { reportWrongType } from '../checks/cardinality';
import { isCodeReported } from '../checks/reported-codes';
import { inWords, isReported } from '../value-match';
import { askedBy, nameOf, showJson, withArticle } from '../wording';
import { sliceExpectations } from './conditions';
import { differencesFrom } from './match';
import { stepNames } from './path';

/** The items of one element, and the rule that slices them. */
export interface Sliced {
  readonly owner: FhirNode;
  readonly slot: Slot;
  readonly rule: ElementRule;
  readonly items: readonly FhirNode[];
  readonly context: CheckContext;
}

const MOST_ITEMS_COMPARED = 50;

const labelOf = (slice: ElementRule): string => quote(slice.sliceName ?? slice.name);

/** The share of a wrong text that would have to change; 1 where there is nothing to compare. */
function gapOf({ node, absent, expected }: Difference): number {
  if (absent || typeof expected !== 'string' || node.value === undefined || node.value.length > 500) return 1;
  // URLs share long beginnings, so only their last steps tell.
  const isSameBase =
    node.value.slice(0, node.value.lastIndexOf('/') + 1) === expected.slice(0, expected.lastIndexOf('/') + 1);
  const length = isSameBase ? expected.length - expected.lastIndexOf('/') - 1 : expected.length;
  const edits = distance(node.value.toLowerCase(), expected.toLowerCase());
  return !isSameBase && edits > 3 ? 1 : Math.min(1, edits / Math.max(length, 1));
}

function nearest(pairs: readonly (readonly [FhirNode, ElementRule])[], context: CheckContext): NearMiss | undefined {
  if (!context.wantsExplanations) return undefined;
  let best: NearMiss | undefined;
  let bestCost = Infinity;
  for (const [item, slice] of pairs) {
    const differences = differencesFrom(item, slice, context);
    const cost = differences.reduce((sum, difference) => sum + 1 + gapOf(difference), 0);
    // An extension with another URL is another extension, unless the URL is only mistyped.
    const isOther =
      item.type.name === 'Extension' && differences.some((one) => one.node.name === 'url' && gapOf(one) > 0.3);
    const isOtherType =
      differences.some(({ node }) => node.type.isResource) &&
      sliceExpectations(slice).some(({ kind }) => kind === 'type');
    if (differences.length === 0 || differences.length > 3 || isOther || isOtherType || cost >= bestCost) continue;
    best = { item, slice, differences };
    bestCost = cost;
  }
  return best;
}

/** Whether a near miss has its error already: on the very values that differ, or as an item in no slice. */
function isExplained({ item, slice, differences }: NearMiss, context: CheckContext): boolean {
  if (context.errorsOn(item).some(({ code, detail }) => code === 'no-slice' && detail.slice === slice)) return true;
  return differences.every(
    (difference) =>
      isReported(difference, context) || (difference.valueSet && isCodeReported(difference.node, context)),
  );
}

function unknownCodeOn({ name, parent }: FhirNode, context: CheckContext): Problem | undefined {
  return name === 'code' && parent ? context.errorsOn(parent).find(({ code }) => code === 'unknown-code') : undefined;
}

function describe({ item, slice, differences }: NearMiss): string {
  return differences
    .map((difference) => {
      const { place, found, wanted } = inWords(item, difference);
      return `${place ? `its ${place}` : 'it'} ${found}, and ${labelOf(slice)} needs ${wanted}`;
    })
    .join('; ');
}

function relatedTo(nearMiss: NearMiss | undefined, context: CheckContext): RelatedSpan[] | undefined {
  if (!nearMiss) return undefined;
  const { item, slice, differences } = nearMiss;
  const spans = differences.map((difference) => {
    const { place, wanted } = inWords(item, difference);
    return {
      ...valueMark(difference.node),
      message: `${labelOf(slice)} needs ${wanted}${place ? ` for ${place}` : ''}`,
    };
  });
  // Where a profile decides the slice, the faults under that profile are what to mend.
  const options = sliceExpectations(slice).flatMap((condition) =>
    condition.kind === 'profile' ? condition.options : [],
  );
  const faults = differences.flatMap(({ node }) =>
    options.filter(({ profile }) => node.type.is(profile.type)).flatMap((option) => context.trial(node, option)),
  );
  return [...spans, ...faults.slice(0, 5).map(({ start, end, message }) => ({ start, end, message }))];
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

export function reportMissingSlice(
  slice: ElementRule,
  count: number,
  unplaced: readonly FhirNode[],
  { owner, slot, items, context }: Sliced,
): void {
  const asker = askedBy(slice);
  const finding = { node: owner, slot, slice, identity: `${slot.name}:${slice.sliceName}` };
  if (slot.isChoice) {
    if (items.some((item) => context.errorsOn(item).some(({ code }) => code === 'wrong-type'))) return;
    const keys = slice.types.map(({ code }) => quote(slot.key(code)));
    return context.report('missing-slice', keyMark(owner), `${asker} needs ${listOf(keys)}.`, finding);
  }
  // A value in place of an extension's parts is one slip.
  const value = owner.type.name === 'Extension' ? owner.child('value') : undefined;
  if (value?.slot?.max === 0 && items.length === 0) return;
  const nearMiss = nearest(
    unplaced.slice(0, MOST_ITEMS_COMPARED).map((item) => [item, slice]),
    context,
  );
  // The slice knows which code was meant, and the code system alone does not.
  const unknownCodes = nearMiss?.differences.flatMap(({ node }) => unknownCodeOn(node, context) ?? []) ?? [];
  for (const problem of unknownCodes) context.retract(problem);
  if (nearMiss && unknownCodes.length === 0 && isExplained(nearMiss, context)) return;
  const wanted =
    slice.min > 1
      ? `${slice.min} ${slot.name} items ${labelOf(slice)} and has ${count}`
      : `${withArticle(slot.name)} ${labelOf(slice)}`;
  const message = nearMiss
    ? `${asker} needs ${wanted}. ${nameOf(nearMiss.item)} is close: ${describe(nearMiss)}.`
    : `${asker} needs ${wanted}${context.wantsExplanations ? describeMark(slice) : ''}.`;
  context.report('missing-slice', keyMark(owner), message, {
    ...finding,
    nearMiss,
    related: relatedTo(nearMiss, context),
  });
}

export function reportNoSlice(item: FhirNode, { slot, rule, context }: Sliced): void {
  if (context.errorsOn(item).some(({ code }) => code === 'too-many' || code === 'wrong-type')) return;
  const url = item.type.name === 'Extension' ? item.child('url') : undefined;
  if (url && context.hasError(url)) return;
  const slices = rule.slices.filter(({ max }) => max > 0);
  if (slot.isChoice) {
    // Type slices say what holds for their types; the element's own list says which types there may be.
    if (slices.length === 1 && slices[0] && slices[0].min > 0) reportWrongType(item, slot, slices[0], context);
    return;
  }
  const nearMiss = nearest(
    slices.map((slice) => [item, slice]),
    context,
  );
  if (nearMiss && isExplained(nearMiss, context)) return;
  const allowed = `${askedBy(rule)} allows only the ${slot.name} items ${listOf(slices.map(labelOf), 'and')}`;
  const message = `${allowed}, and this is none of them.${nearMiss ? ` It is closest to ${labelOf(nearMiss.slice)}: ${describe(nearMiss)}.` : ''}`;
  const finding = {
    node: item,
    slot,
    slice: nearMiss?.slice,
    nearMiss,
    related: relatedTo(nearMiss, context),
    identity: '',
  };
  context.report('no-slice', keyMark(item), message, finding);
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
): void {
  const message = `Whether this is the ${slot.name} ${listOf(slices.map(labelOf), 'or', 4)} of ${askedBy(rule)} was not checked: ${reason}.`;
  context.notChecked(item, `slices ${rule.path}`, message);
}

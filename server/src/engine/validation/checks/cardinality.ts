import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, propertyMark } from '../marks';
import { assignSlices } from '../slicing/assign';
import { extensionUrlOf } from '../slicing/conditions';
import { askedBy, nameOf, withArticle } from '../wording';

/** Whether an element may only look absent, because of a fault that is reported already. */
export function isExcused(owner: FhirNode, slot: Slot): boolean {
  return owner.isDamaged || owner.excusedSlots?.includes(slot.index) === true;
}

export function checkMissing(owner: FhirNode, requiredSlots: readonly Slot[], context: CheckContext): void {
  const { children } = owner;
  for (let next = 0; next < requiredSlots.length; next++) {
    const slot = requiredSlots[next] as Slot;
    const { index } = slot;
    const enough = slot.min || 1;
    let count = 0;
    for (let at = 0; at < children.length && count < enough; at++)
      if ((children[at] as FhirNode).baseSlot?.index === index) count++;
    if (count < enough && !isExcused(owner, slot)) checkShortage(owner, slot, count, context);
  }
}

function checkShortage(owner: FhirNode, slot: Slot, count: number, context: CheckContext): void {
  if (count === 0) assignSlices(owner, [], slot, context).check();
  // A missing slice says the same, and more.
  const isSaid = context.errorsOn(owner).some(({ code, detail }) => code === 'missing-slice' && detail.slot === slot);
  if (count < slot.min && !isSaid) reportMissing(owner, slot, count, context);
}

function reportMissing(owner: FhirNode, slot: Slot, count: number, context: CheckContext): void {
  const rule = slot.rules.findLast(({ min }) => min === slot.min) ?? slot.base;
  const asker = askedBy(slot.base.min === slot.min ? slot.base : rule);
  const keys = listOf(
    slot.isChoice ? slot.typeNames.map((type) => quote(slot.key(type))) : [quote(slot.name)],
    'or',
    4,
  );
  const place = owner.type.isResource ? '' : ` in ${nameOf(owner)}`;
  const message =
    slot.min > 1
      ? `${asker} needs at least ${slot.min} items of ${keys}${place}, and there ${count === 1 ? 'is' : 'are'} ${count}.`
      : `${asker} needs ${keys}${place}.`;
  context.report('missing-element', keyMark(owner), message, { node: owner, slot });
}

/** Checks the number and types of `nodes[start..end)`, which fill one slot. False where the element may not be there. */
export function checkPresent(
  nodes: readonly FhirNode[],
  start: number,
  end: number,
  slot: Slot,
  context: CheckContext,
): boolean {
  const first = nodes[start] as FhirNode;
  if (end - start > slot.max) {
    reportSurplus(nodes.slice(start, end), slot, context);
    if (slot.max === 0) return false;
  }
  if (!slot.isChoice && !first.type.isResource) return true;
  let allowed = 0;
  for (let at = start; at < end; at++) {
    const node = nodes[at] as FhirNode;
    const rule = node.type.isAbstract ? undefined : slot.ruleAgainst(node.type);
    if (rule) reportWrongType(node, slot, rule, context);
    else allowed++;
  }
  return allowed > 0;
}

function partsInstead(owner: FhirNode | undefined): string {
  const sliced = owner?.type.name === 'Extension' ? owner.shape.slot('extension')?.slicedRules.at(-1) : undefined;
  const parts = sliced?.slices.flatMap((slice) => extensionUrlOf(slice) ?? []).map((url) => quote(url, 200)) ?? [];
  return parts.length > 0 ? ` Its values go in "extension", as the parts ${listOf(parts, 'and')}.` : '';
}

function reportSurplus(nodes: readonly FhirNode[], slot: Slot, context: CheckContext): void {
  const [first, surplus] = [nodes[0] as FhirNode, nodes[slot.max] as FhirNode];
  const asker = askedBy(slot.rules.find(({ max }) => max === slot.max) ?? slot.base);
  const finding = { node: surplus, slot };
  if (slot.max === 0) {
    const message = `${asker} does not allow ${quote(first.key)}.${slot.isChoice ? partsInstead(first.parent) : ''}`;
    return context.report('forbidden-element', propertyMark(first), message, finding);
  }
  const message = slot.isChoice
    ? `${slot.name}[x] takes one value, and is given as ${quote(first.key)} already.`
    : `${asker} allows at most ${slot.max} ${quote(slot.name)}, and there are ${nodes.length}.`;
  // Of two types, one that is not allowed is plainly the one to go.
  const hasWrongType = slot.isChoice && nodes.some(({ type }) => slot.ruleAgainst(type));
  if (!hasWrongType) context.report('too-many', keyMark(surplus), message, finding);
}

export function reportWrongType(node: FhirNode, slot: Slot, rule: ElementRule, context: CheckContext): void {
  const narrowed = slot.typeNames.filter((name) => rule.types.some(({ code }) => code === name));
  const types = narrowed.length > 0 ? narrowed : rule.types.map(({ code }) => code);
  const suggestions = slot.isChoice ? types.map((type) => slot.key(type)) : types;
  const message = slot.isChoice
    ? `${askedBy(rule)} does not allow ${quote(node.key)} here. Use ${listOf(suggestions.map((key) => quote(key)))}.`
    : `${askedBy(rule)} needs ${withArticle(listOf(types))} here, not ${withArticle(node.type.name)}.`;
  context.report('wrong-type', keyMark(node), message, { node, slot, suggestions, identity: '' });
}

import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { isSameSlice, traitsOf } from '../../validation/slicing/same-slice';

export { isSameSlice };

/** Every slice and reslice of an element, outermost first; one that several profiles declare occurs once for each. */
export function slicesOf(slot: Slot): ElementRule[] {
  const withReslices = (slice: ElementRule): ElementRule[] => [slice, ...slice.slices.flatMap(withReslices)];
  return slot.slicedRules.flatMap((rule) => rule.slices.flatMap(withReslices));
}

export function holdsExtensions(slot: Slot): boolean {
  return slot.baseTypeNames[0] === 'Extension';
}

/** Each slice once, as the most specific profile has it. */
export function distinctSlices(slot: Slot): ElementRule[] {
  const distinct: ElementRule[] = [];
  for (const slice of slicesOf(slot)) {
    const known = distinct.findIndex((other) => isSameSlice(other, slice));
    const other = distinct[known];
    if (!other) distinct.push(slice);
    else if (isMoreSpecific(slice, other)) distinct[known] = slice;
  }
  return distinct;
}

/** Of two that ask as much, a guide's wins over the specification's, and otherwise the later one. */
function isMoreSpecific(later: ElementRule, earlier: ElementRule): boolean {
  const isOwn = ({ profile }: ElementRule): number => Number(profile.source.origin !== 'core');
  return (
    (later.min - earlier.min || traitsOf(later).length - traitsOf(earlier).length || isOwn(later) - isOwn(earlier)) >= 0
  );
}

/** A slice, and the slices that it is a reslice of, outermost first. */
export function sliceLineage(slice: ElementRule): ElementRule[] {
  return slice.sliced ? [...sliceLineage(slice.sliced), slice] : [];
}

/** One entry for each item that the slices ask for; a required reslice counts towards the slice that it divides. */
export function requiredSliceItems(slot: Slot, most: number): ElementRule[] {
  const items: ElementRule[] = [];
  const slices = distinctSlices(slot);
  const innermostFirst = slices.toSorted((a, b) => sliceLineage(b).length - sliceLineage(a).length);
  for (const slice of innermostFirst) {
    let count = items.filter((item) => sliceLineage(item).some((outer) => isSameSlice(outer, slice))).length;
    for (; count < slice.min && items.length < most; count++) items.push(slice);
  }
  return items.sort((a, b) => slices.indexOf(a) - slices.indexOf(b));
}

export function isClosed(slot: Slot): boolean {
  return slot.slicedRules.some(({ definition }) => definition.slicing?.rules === 'closed');
}

/** The type to write for an element or a slice: for an abstract one such as `Resource`, that of its profile. */
export function typeNameOf(slot: Slot, slice?: ElementRule): string | undefined {
  const rule = slice?.types.length ? slice : slot.rules.findLast(({ types }) => types.length > 0);
  const name = slice?.types[0]?.code ?? slot.typeNames[0];
  if (slot.baseTypeNames[0] !== 'Resource') return slot.isChoice ? name : slot.baseTypeNames[0];
  const profile = rule?.types.find(({ code }) => code === name)?.profiles[0];
  return (profile && rule?.profile.resolve(profile)?.type) || name;
}

/** The shape of a new value: under the slice if there is one, and under the type slice of a choice. */
export function shapeOf(slot: Slot, typeName: string, slice?: ElementRule): Shape | undefined {
  const lineage = slice ? sliceLineage(slice) : [];
  const applies = (other: ElementRule): boolean =>
    lineage.some((own) => isSameSlice(own, other)) ||
    (!slice && slot.isChoice && other.types.length === 1 && other.types[0]?.code === typeName);
  const rules = [...slicesOf(slot).filter(applies), ...lineage];
  return rules.reduce<Shape | undefined>((shape, rule) => shape?.with(rule), slot.shape(typeName));
}

/** Of a choice's types, the one to write where nobody has said which. */
export function likeliestType(
  slot: Slot,
  requiredSlice: ElementRule | undefined = requiredSliceItems(slot, 1)[0],
): string {
  const ofValue = slot.rules.findLast(({ valueRule }) => valueRule)?.valueRule?.type.toLowerCase();
  const slice = requiredSlice ?? (slot.isChoice && isClosed(slot) ? distinctSlices(slot)[0] : undefined);
  const { typeNames } = slot;
  // Of the fifty types of an open choice, the first is base64Binary.
  const usual = typeNames[0] === 'base64Binary' && typeNames.includes('string') ? 'string' : undefined;
  const given = typeNames.find((name) => name.toLowerCase() === ofValue);
  return given ?? (slice ? undefined : usual) ?? typeNameOf(slot, slice) ?? slot.baseTypeNames[0] ?? '';
}

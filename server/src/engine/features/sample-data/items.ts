// Which items an element of a sample has, and what each must hold.
import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { Route } from '../scaffold/discriminators';
import { distinctSlices, holdsExtensions, isClosed, isSameSlice, requiredSliceItems } from '../scaffold/slices';
import { shapeOf, sliceLineage, typeNameOf } from '../scaffold/slices';
import type { CodePicker } from './codes';
import type { FillLevel } from './options';
import { askedSlices } from './selection';
import { dispensable, isJson, onlyIfNeeded, type Json, type Plan, type Site } from './site';

export interface Item {
  readonly slice?: ElementRule | undefined;
  readonly isOptional: boolean;
  patterns: unknown[];
  routes: Route[];
}

/** A definition can require a million. */
export const MOST_ITEMS = 50;

export class ItemPlanner {
  constructor(
    private readonly plan: Plan,
    private readonly codes: CodePicker,
  ) {}

  itemsOf(site: Site, slot: Slot, fill: FillLevel, patterns: unknown[], routes: Route[], isNeeded: boolean): Item[] {
    const itemOf = (slice: ElementRule | undefined, isOptional: boolean): Item => ({
      slice,
      isOptional,
      patterns: [],
      routes: [],
    });
    const required = requiredSliceItems(slot, MOST_ITEMS);
    if (slot.isChoice)
      return [
        { isOptional: !isNeeded && required.length === 0, patterns, routes: routes.map((route) => route.slice(1)) },
      ];
    const items = required.map((slice) => itemOf(slice, false));
    const adding = (item: Item): Item => (items.push(item), item);
    const has = (slice: ElementRule) => (item: Item) =>
      item.slice && sliceLineage(item.slice).some((own) => isSameSlice(own, slice));
    for (const [step, ...rest] of routes) {
      const slice = step?.slice;
      ((slice ? items.find(has(slice)) : items[0]) ?? adding(itemOf(slice, false))).routes.push(rest);
    }
    for (const pattern of patterns) {
      const fitting = items.find((item) => !slot.repeats || this.accepts(slot, item, pattern));
      if (!fitting && isJson(pattern) && onlyIfNeeded.has(pattern) && items.length >= slot.min) continue;
      (fitting ?? adding(itemOf(undefined, isJson(pattern) && dispensable.has(pattern)))).patterns.push(pattern);
    }
    const isKept = (slice: ElementRule): boolean => !this.plan.move('omit', keyOf(site, slot, slice, 0));
    const added = distinctSlices(slot).filter((slice) => this.plan.move('add', keyOf(site, slot, slice, 0)));
    for (const slice of [...added, ...askedSlices(slot, fill)].filter(isKept)) {
      const same = items.find((item) => !item.slice && item.patterns.length > 0 && this.isInSlice(slot, slice, item));
      if (same) items[items.indexOf(same)] = { ...same, slice };
      else if (items.length < slot.max && !items.some(has(slice))) items.push(itemOf(slice, true));
    }
    if (items.length === 0 && patterns.length > 0) return [];
    const needsSlice = isClosed(slot) || holdsExtensions(slot);
    const isWanted =
      site.shape.type.name === 'Extension' || slot.rules.some(({ definition }) => definition.mustSupport);
    const least = Math.min(Math.max(slot.min, 1), MOST_ITEMS);
    while (items.length < least) {
      const hasRoom = (slice: ElementRule): boolean => isKept(slice) && items.filter(has(slice)).length < slice.max;
      // An optional extension is written for a reason, and not to have one.
      if (holdsExtensions(slot) && !isNeeded && !isWanted) break;
      const slice = needsSlice ? distinctSlices(slot).find(hasRoom) : undefined;
      if (!slice && holdsExtensions(slot)) break;
      items.push(itemOf(slice, !isNeeded));
    }
    // A Questionnaire's items keep its order.
    const asked = ({ patterns: [first] }: Item): number => patterns.indexOf(first);
    if (patterns.some((one) => isJson(one) && dispensable.has(one))) return items.sort((a, b) => asked(a) - asked(b));
    const order = distinctSlices(slot);
    const placeOf = ({ slice }: Item): number => (slice ? order.indexOf(slice) : order.length);
    return items.sort((a, b) => placeOf(a) - placeOf(b));
  }

  /** Whether an item can also hold a pattern. */
  private accepts(slot: Slot, item: Item, pattern: unknown): boolean {
    const shape = shapeOf(slot, typeNameOf(slot, item.slice) ?? '', item.slice);
    if (!shape) return false;
    const known = [...item.patterns, ...shape.valueRules.map(({ value }) => value), fixedChildren(shape)];
    if (known.some((other) => contradicts(other, pattern))) return false;
    if (!isJson(pattern) || typeof pattern.code !== 'string') return true;
    return this.codes.allows(shape.bindings, pattern.system as string | undefined, pattern.code);
  }

  private isInSlice(slot: Slot, slice: ElementRule, item: Item): boolean {
    return item.patterns.every((pattern) => this.accepts(slot, { ...item, slice, patterns: [] }, pattern));
  }
}

export function keyOf(owner: Site, slot: Slot, slice: ElementRule | undefined, occurrence: number): string {
  return `${owner.key}.${slot.name}${slice ? `:${slice.sliceName}` : ''}${occurrence > 0 ? `#${occurrence}` : ''}`;
}

function fixedChildren(shape: Shape): Json {
  const fixed = shape.slots.map(({ name, rules }) => [
    name,
    rules.findLast(({ valueRule }) => valueRule)?.valueRule?.value,
  ]);
  return Object.fromEntries(fixed) as Json;
}

function contradicts(a: unknown, b: unknown): boolean {
  if (a === undefined || b === undefined) return false;
  if (!isJson(a) || !isJson(b)) return JSON.stringify(a) !== JSON.stringify(b);
  return Object.keys(a).some((key) => contradicts(a[key], b[key]));
}

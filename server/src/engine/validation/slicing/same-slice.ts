// Whether slices of two profiles mean the same item, though their names and discriminators may differ.
import { splitCanonical } from '../../definitions/canonical';
import type { ElementRule } from '../../definitions/element-rule';
import { remember } from '../../util/memo';
import { extensionUrlOf, sliceExpectations, type Condition } from './conditions';

/** One thing that a slice's discriminators ask of an item, such as `.code.coding.code` being `"8480-6"`. */
interface Trait {
  readonly place: string;
  readonly demand: string;
}

/** These only put a code into words. */
export const isWording = (name: string | undefined): boolean => name === 'display' || name === 'text';

const traitsBySlice = new WeakMap<ElementRule, readonly Trait[]>();

/** A pattern on `code` and values on `code.coding.system` and `code.coding.code` give the same traits. */
export function traitsOf(slice: ElementRule): readonly Trait[] {
  return remember(traitsBySlice, slice, () => {
    const all = sliceExpectations(slice).flatMap(traitsIn);
    const telling = all.filter(({ place }) => !isWording(place.slice(place.lastIndexOf('.') + 1)));
    return (telling.length > 0 ? telling : all).filter((trait, at, list) => !has(list.slice(0, at), trait));
  });
}

function traitsIn(condition: Condition): Trait[] {
  const place = condition.steps.map((step) => `.${step.kind === 'child' ? step.name : JSON.stringify(step)}`).join('');
  if (condition.kind === 'value') return leavesOf(condition.value, place);
  const demand = demandOf(condition);
  return demand === undefined ? [] : [{ place: `${place} ${condition.kind}`, demand }];
}

function demandOf(condition: Condition): string | undefined {
  switch (condition.kind) {
    case 'binding':
      return splitCanonical(condition.valueSet).url;
    case 'type':
      return condition.types.join();
    case 'profile':
      return [...condition.options.map(({ profile }) => profile.url), ...condition.missing].join();
    case 'exists':
      return String(condition.exists);
    case 'position':
      return `${condition.from} ${condition.to}`;
    default:
      return undefined;
  }
}

function leavesOf(value: unknown, place: string): Trait[] {
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, place));
  if (typeof value !== 'object' || value === null) return [{ place, demand: JSON.stringify(value) }];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${place}.${key}`));
}

const has = (traits: readonly Trait[], { place, demand }: Trait): boolean =>
  traits.some((other) => other.place === place && other.demand === demand);

/** Whether every item of `narrow` is one of `wide` too. */
function implies(narrow: ElementRule, wide: ElementRule): boolean {
  const traits = traitsOf(wide);
  return traits.length > 0 && traits.every((trait) => has(traitsOf(narrow), trait));
}

/** A derived profile may narrow a slice's type, profile or value set, and never changes one of its values. */
function asksOtherValue(a: ElementRule, b: ElementRule): boolean {
  return traitsOf(a).some(
    (trait) =>
      !trait.place.includes(' ') && !has(traitsOf(b), trait) && traitsOf(b).some(({ place }) => place === trait.place),
  );
}

export function isSameSlice(a: ElementRule, b: ElementRule): boolean {
  if (a === b) return true;
  const [outerA, outerB] = [a.sliced, b.sliced];
  if (!outerA || !outerB || outerA === outerB) return false;
  if ((outerA.sliced || outerB.sliced) && !isSameSlice(outerA, outerB)) return false;
  const url = outerA.types[0]?.code === 'Extension' && !outerA.sliced ? extensionUrlOf(a) : undefined;
  if (url !== undefined) return url === extensionUrlOf(b);
  if (a.sliceName === b.sliceName) return !(asksOtherValue(a, b) && asksOtherValue(b, a));
  const [isAInB, isBInA] = [implies(a, b), implies(b, a)];
  // Where the wider slice has room for one item, and the narrower needs one, that is the same item.
  return (isAInB && isBInA) || (isAInB && a.min > 0 && b.max === 1) || (isBInA && b.min > 0 && a.max === 1);
}

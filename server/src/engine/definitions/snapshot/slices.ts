import type { ElementDefinition } from '../resources';
import { change, copyOf, without, type Draft } from './draft';
import { lowerMax } from './merge';

export function sliceNamed({ slices }: Draft, name: string): Draft | undefined {
  return slices.find(({ element }) => element.sliceName === name);
}

export function sliceOfType({ slices }: Draft, code: string | undefined): Draft | undefined {
  return slices.find(({ element: { type } }) => type?.length === 1 && type[0]?.code === code);
}

/** The slice `a`, for the reslice `a/b`. */
function dividedBy(draft: Draft, sliceName = ''): Draft | undefined {
  return sliceName.includes('/') ? sliceNamed(draft, sliceName.slice(0, sliceName.lastIndexOf('/'))) : undefined;
}

/** A new slice is the element as `inherited`, or the slice that it divides, with the children as constrained so far. */
export function startSlice(
  draft: Draft,
  sliceName: string,
  inherited: ElementDefinition,
  own: ElementDefinition | undefined,
): Draft {
  const divided = dividedBy(draft, sliceName);
  const { element: current, children } = divided ?? draft;
  const element = without(divided ? current : inherited, 'slicing');
  Object.assign(element, { sliceName, min: 0, max: lowerMax(inherited.max, current.max) });
  const codes = ({ type = [] }: ElementDefinition): string => type.map(({ code }) => code).join();
  if (draft.name.endsWith('[x]') || codes(current) !== codes(element)) element.type = current.type;
  if (!current.contentReference) delete element.contentReference;
  // A slice with a profile of its own takes its children from there. Backbone elements have no other source.
  const profile = own?.type?.[0]?.profile?.[0];
  const isBackbone = /^(Backbone)?Element$/.test(codes(element));
  const startsAfresh = profile !== undefined && profile !== current.type?.[0]?.profile?.[0] && !isBackbone;
  return { name: draft.name, element, children: startsAfresh ? [] : children.map(copyOf), slices: [] };
}

/** Puts a slice last, and a reslice last among those of the slice that it divides. */
export function insertSlice(draft: Draft, slice: Draft): Draft {
  const divided = dividedBy(draft, slice.element.sliceName);
  const last = draft.slices.findLastIndex(
    (other) => !divided || other === divided || other.element.sliceName?.startsWith(`${divided.element.sliceName}/`),
  );
  draft.slices.splice(last + 1, 0, slice);
  return slice;
}

export function raiseMinToSlices(draft: Draft): void {
  const min = draft.slices
    .filter(({ element }) => !element.sliceName?.includes('/'))
    .reduce((sum, { element }) => sum + (element.min ?? 0), 0);
  if (min > (draft.element.min ?? 0)) change(draft, { min });
}

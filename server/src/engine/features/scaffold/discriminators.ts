import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import { extensionUrlOf, sliceExpectations } from '../../validation/slicing/conditions';
import type { Step } from '../../validation/slicing/path';
import { distinctSlices, shapeOf, sliceLineage, typeNameOf } from './slices';

/** An element that must be written even if it is optional, because it tells a slice from the others. */
export interface Waypoint {
  readonly name: string;
  readonly typeName: string;
  readonly slice: ElementRule | undefined;
}

export type Route = readonly Waypoint[];

/** The ways from an item to each element by which the validator recognises its slice. */
export function discriminatorRoutes(slice: ElementRule, shape: Shape): Route[] {
  return sliceLineage(slice)
    .flatMap(sliceExpectations)
    .filter((condition) => condition.steps.length > 0 && (condition.kind !== 'exists' || condition.exists))
    .map((condition) => follow(shape, condition.steps, condition.kind === 'type' ? condition.types[0] : undefined));
}

function follow(shape: Shape | undefined, [step, ...rest]: readonly Step[], lastType: string | undefined): Route {
  // What lies beyond a reference is the user's to supply.
  if (!shape || !step || step.kind === 'resolve') return [];
  if (step.kind === 'type') return follow(shape, rest, lastType);
  const name = step.kind === 'child' ? step.name : 'extension';
  const property = shape.properties.get(name);
  const slot = property?.slot ?? shape.slot(name);
  if (!slot) return [];
  const slice = distinctSlices(slot).find((own) =>
    step.kind === 'extension' ? extensionUrlOf(own) === step.url : own.min > 0,
  );
  const [next] = rest;
  const named = property?.typeName ?? (next ? next.kind === 'type' && next.name : lastType);
  const typeName = (slot.isChoice && named) || typeNameOf(slot, slice);
  if (typeName === undefined) return [];
  return [{ name: slot.name, typeName, slice }, ...follow(shapeOf(slot, typeName, slice), rest, lastType)];
}

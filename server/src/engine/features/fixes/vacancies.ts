// Finds the values that would put an unsliced item in a slice. Validation finds them only for required slices.
import { distance } from 'fastest-levenshtein';
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirNode } from '../../model/fhir-node';
import { sliceExpectations } from '../../validation/slicing/conditions';
import { nearestTo } from '../../validation/value-match';

export interface Vacancy {
  readonly slice: ElementRule;
  /** The names that lead from the item to the value that marks the slice. */
  readonly names: readonly string[];
  readonly value: unknown;
}

const MOST_SLIPS = 2;

export function vacanciesFor(item: FhirNode): Vacancy[] {
  const slices = item.slot?.slicedRules.flatMap((rule) => rule.slices) ?? [];
  if (slices.some((slice) => item.shape.rules.includes(slice))) return [];
  return slices.flatMap((slice) =>
    sliceExpectations(slice).flatMap((condition) => {
      const names = condition.steps.flatMap((step) => (step.kind === 'child' ? step.name : []));
      const isPlain = condition.kind === 'value' && names.length === condition.steps.length;
      return isPlain ? { slice, names, value: condition.value } : [];
    }),
  );
}

export function countIn(slice: ElementRule, item: FhirNode): number {
  return item.parent?.children.filter(({ shape }) => shape.rules.includes(slice)).length ?? 0;
}

/** The texts, close to a primitive's own, that are all that keeps an item around it out of a slice. */
export function sliceValuesNear(node: FhirNode): string[] {
  const found: { text: string; slips: number }[] = [];
  for (let item = node.parent; item && !item.type.isResource; item = item.parent) {
    for (const { names, value } of vacanciesFor(item)) {
      const marks = names.reduce((nodes, name) => nodes.flatMap((one) => one.all(name)), [item]);
      const [only, other] = nearestTo(marks, value, false)?.differences ?? [];
      if (only?.node !== node || other || typeof only.expected !== 'string') continue;
      found.push({ text: only.expected, slips: distance(only.expected, (node.value ?? '').slice(0, 200)) });
    }
  }
  const fewest = Math.min(MOST_SLIPS, ...found.map(({ slips }) => slips));
  return found.flatMap(({ text, slips }) => (slips === fewest ? text : []));
}

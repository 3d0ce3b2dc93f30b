// Fixes for an item that is in no slice, or in the wrong place among the others.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import { fixNearMiss } from './differences';
import type { Fixer } from './draft';
import { fixUnwanted } from './removal';

export const fixNoSlice: Fixer = (analysis, problem) => [
  ...fixNearMiss(analysis, problem),
  ...fixUnwanted(analysis, problem),
];

export const fixSliceOrder: Fixer = ({ document }, { detail: { node, slice } }) => {
  const slices = slice?.sliced?.slices;
  if (!node?.parent || !node.json || !slices) return [];
  const rankOf = ({ shape }: FhirNode): number => {
    const at = slices.findIndex((one) => shape.rules.includes(one));
    return at < 0 ? slices.length : at;
  };
  const items = node.parent.all(node.name);
  const sorted = items.toSorted((a, b) => rankOf(a) - rankOf(b));
  const edits = changesTo(document).reorder(items, sorted).edits();
  return [{ title: `Put ${node.key} in the profile's order`, edits, basis: 'required' }];
};

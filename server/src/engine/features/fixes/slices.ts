// Fixes for an item that is in no slice, or in the wrong place among the others.
import type { FhirNode } from '../../model/fhir-node';
import { fixNearMiss } from './differences';
import type { Fixer } from './draft';
import { fixUnwanted } from './removal';
import { twinOf } from './written';

export const fixNoSlice: Fixer = (analysis, problem) => [
  ...fixNearMiss(analysis, problem),
  ...fixUnwanted(analysis, problem),
];

export const fixSliceOrder: Fixer = ({ document }, { detail: { node, slice } }) => {
  const list = node?.json?.parent;
  const slices = slice?.sliced?.slices;
  if (!node?.parent || !list || !slices || twinOf(list)) return [];
  const rankOf = ({ shape }: FhirNode): number => {
    const at = slices.findIndex((one) => shape.rules.includes(one));
    return at < 0 ? slices.length : at;
  };
  const items = node.parent.all(node.name);
  const sorted = items.toSorted((a, b) => rankOf(a) - rankOf(b));
  const edits = items.flatMap(({ json }, at) => {
    const wanted = sorted[at]?.json;
    if (!json || !wanted || wanted === json) return [];
    return { start: json.start, end: json.end, text: document.text.slice(wanted.start, wanted.end) };
  });
  return [{ title: `Put ${node.key} in the profile's order`, edits, basis: 'required' }];
};

import type { ElementRule } from '../../definitions/element-rule';
import type { SnippetEdit } from '../../syntax/edits';
import type { Analysis } from '../../validation/analysis';
import { insertAt } from '../profile-view';
import { rootRow, rowsIn, typeNameIn, type Row } from '../profile-view/rows';
import { isSameSlice, sliceLineage } from '../scaffold/slices';
import { profilesOf, resourcesIn } from '.';

export interface ElementToAdd {
  /** The profile's URL. */
  readonly profile: string;
  /** The element's id in that profile. */
  readonly element: string;
  /** The path of the example, which may lie inside the document's resource. */
  readonly path: string;
}

/** Adds a profile's element to an example, with blanks. There are no edits where the example has no room for it. */
export function addElement(analysis: Analysis, { profile, element, path }: ElementToAdd): SnippetEdit[] {
  const root = analysis.root && resourcesIn(analysis.root).find((resource) => resource.path === path);
  const lineage = root ? profilesOf(root).flatMap((own) => own.lineage) : [];
  const rule = lineage.find(({ url }) => url === profile)?.rule(element);
  if (!root || !rule) return [];
  // What is written comes first, so that the element joins an item and does not start another.
  const rows = rowsOf(rule, rootRow(root)).sort((a, b) => absentAround(a) - absentAround(b));
  for (const { id } of rows) {
    const edits = insertAt({ ...analysis, root }, id, typeOfChoice(rule));
    if (edits.length > 0) return edits;
  }
  return [];
}

const typeOfChoice = ({ isChoice, sliced, types }: ElementRule): string | undefined =>
  isChoice && sliced ? types[0]?.code : undefined;

const absentAround = ({ parent }: Row): number =>
  parent ? Number(parent.items.length === 0) + absentAround(parent) : 0;

/** The rows of the profile view that stand for an element or a slice, one in each value that could hold it. */
function rowsOf(rule: ElementRule, root: Row): Row[] {
  const { parent, name } = rule;
  if (!parent) return [root];
  const ownerType = typeOfChoice(parent);
  const elementsIn = (row: Row): Row[] =>
    rowsIn(row).flatMap((inner) => (inner.kind === 'element' ? inner : elementsIn(inner)));
  const elements = rowsOf(parent, root)
    .filter((row) => ownerType === undefined || typeNameIn(row) === ownerType)
    .flatMap(elementsIn)
    .filter(({ slot }) => slot?.name === name);
  if (!elements[0]?.slot?.repeats) return elements;
  return sliceLineage(rule).reduce(
    (rows, wanted) =>
      rows.flatMap(rowsIn).filter(({ kind, slice }) => kind === 'slice' && slice && isSameSlice(slice, wanted)),
    elements,
  );
}

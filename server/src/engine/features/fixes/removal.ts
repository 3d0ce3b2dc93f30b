// Fixes that take something away: what is empty, forbidden, surplus or written twice.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import { removal } from '../../syntax/edits';
import type { JsonNode } from '../../syntax/tree';
import { hasComment, isEmpty, outermostEmptied, propertyOf, twinOf } from '../../syntax/tree-queries';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import { fhirNodeOf } from '../find-node';
import { scaffoldSlot } from '../scaffold';
import type { Draft, Fixer } from './draft';

export const fixEmptyValue: Fixer = (analysis, { detail: { json } }) => {
  if (!json) return [];
  const { document, terminology } = analysis;
  const { key = '', parent } = propertyOf(json);
  const owner = ownerOf(analysis, json);
  const property = owner?.shape.properties.get(key);
  // An extension without its value says nothing, but it may be a blank that is still to be filled in.
  if (owner?.type.is('Extension') && property?.slot.isChoice && parent?.children.length === 2) {
    const edits = changesTo(document).removeElement(owner).edits();
    return [{ title: 'Remove the empty extension', edits, basis: 'drops-data' }];
  }
  const gone = outermostEmptied(json);
  const isNeeded = leavesGap(analysis, json, gone);
  const removal: Draft = {
    title: json.key === undefined ? `Remove the empty item of ${quote(key)}` : `Remove the empty ${quote(key)}`,
    edits: changesTo(document).removeValue(json).edits(),
    basis: hasComment(document, gone) ? 'drops-data' : isNeeded ? 'option' : 'no-content',
  };
  if (!isNeeded || !property || json.key === undefined) return [removal];
  const { value } = scaffoldSlot(property.slot, terminology, property.typeName);
  if (value.kind === 'blank') return [removal];
  const edits = changesTo(document).replace(json, value).edits();
  return [{ title: `Fill in ${quote(key)}`, edits, basis: 'required' }, removal];
};

/** For what is forbidden or surplus: the whole property where its key is marked, else the one item. */
export const fixUnwanted: Fixer = ({ document }, { start, detail: { node } }) => {
  const json = node?.json ?? node?.underscore;
  if (!node?.parent || !json) return [];
  const property = propertyOf(json);
  const changes = changesTo(document);
  // In XML the first item's name is the property's too.
  const isKeyMarked = start === property.keyStart && (start !== json.keyStart || node.slot?.max === 0);
  if (node.index >= 0 && !isKeyMarked) {
    return [
      { title: `Remove ${node.key}[${node.index}]`, edits: changes.removeElement(node).edits(), basis: 'drops-data' },
    ];
  }
  return [{ title: `Remove ${quote(node.key)}`, edits: changes.removeProperty(property).edits(), basis: 'drops-data' }];
};

function ownerOf({ root }: Analysis, json: JsonNode): FhirNode | undefined {
  const { parent } = propertyOf(json);
  return root && parent && fhirNodeOf(root, parent);
}

/** Whether the removal would take away a required element or slice, which the user has yet to fill in. */
function leavesGap(analysis: Analysis, json: JsonNode, gone: JsonNode): boolean {
  if (gone.key !== undefined && !isEmpty(twinOf(gone) ?? json)) return false;
  const owner = ownerOf(analysis, gone);
  const slot = owner?.shape.properties.get(propertyOf(gone).key ?? '')?.slot;
  if (!slot) return false;
  if (gone.key === undefined) return (gone.parent?.children.length ?? 0) <= slot.min;
  return slot.min > 0 || slot.slicedRules.some(({ slices }) => slices.some(({ min }) => min > 0));
}

/** Never safe: an XML editor may need the attribute. */
export const fixSchemaLocation: Fixer = ({ document }, { start, end }) => {
  const edit = removal(document.text.slice(0, start).trimEnd().length, end);
  return [{ title: 'Remove the schema location', edits: [edit], basis: 'drops-data' }];
};

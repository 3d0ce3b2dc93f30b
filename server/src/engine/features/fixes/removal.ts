// Fixes that take something away: what is empty, forbidden, surplus or written twice.
import { childIndexAt } from '../../syntax/locate';
import type { JsonNode } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import { fhirNodeOf } from '../find-node';
import { scaffoldSlot } from '../scaffold';
import { templateOf } from '../../syntax/template';
import { Changes } from '../../syntax/json/changes';
import type { Draft, Fixer } from './draft';
import { hasComment, isEmpty, isGiven, propertyOf, siblingNamed, templateOfJson, twinOf } from './written';

const givenCounts = new WeakMap<JsonNode, number>();

export const fixEmptyValue: Fixer = (analysis, { detail: { json } }) => {
  if (!json) return [];
  const { document, terminology } = analysis;
  const { key = '', parent } = propertyOf(json);
  const owner = ownerOf(analysis, json);
  const property = owner?.shape.properties.get(key);
  // An extension without its value says nothing, but it may be a blank that is still to be filled in.
  if (owner?.type.is('Extension') && property?.slot.isChoice && parent?.children.length === 2) {
    const edits = removeElement(new Changes(document), owner).edits();
    return [{ title: 'Remove the empty extension', edits, basis: 'drops-data' }];
  }
  const gone = outermostEmptied(json);
  const isNeeded = leavesGap(analysis, json, gone);
  const removal: Draft = {
    title: json.key === undefined ? `Remove the empty item of ${quote(key)}` : `Remove the empty ${quote(key)}`,
    edits: removeValue(new Changes(document), json).edits(),
    basis: hasComment(document, gone) ? 'drops-data' : isNeeded ? 'option' : 'no-content',
  };
  if (!isNeeded || !property || json.key === undefined) return [removal];
  const { value } = scaffoldSlot(property.slot, terminology, property.typeName);
  if (value.kind === 'blank') return [removal];
  const edits = new Changes(document).replace(json, value).edits();
  return [{ title: `Fill in ${quote(key)}`, edits, basis: 'required' }, removal];
};

/** For what is forbidden or surplus: the whole property where its key is marked, else the one item. */
export const fixUnwanted: Fixer = ({ document }, { start, detail: { node } }) => {
  const json = node?.json ?? node?.underscore;
  if (!node?.parent || !json) return [];
  const property = propertyOf(json);
  const changes = new Changes(document);
  if (node.index >= 0 && start !== property.keyStart) {
    return [
      { title: `Remove ${node.key}[${node.index}]`, edits: removeElement(changes, node).edits(), basis: 'drops-data' },
    ];
  }
  return [
    { title: `Remove ${quote(node.key)}`, edits: removeProperty(changes, property).edits(), basis: 'drops-data' },
  ];
};

export const fixDuplicateKey: Fixer = ({ document }, { detail: { json } }) => {
  const first = json && siblingNamed(json, json.key ?? '');
  if (!json || !first || first === json) return [];
  const key = quote(json.key ?? '');
  const without = (one: JsonNode): Changes => new Changes(document).remove(one);
  const isSame = JSON.stringify(templateOfJson(first)) === JSON.stringify(templateOfJson(json));
  if (isSame || isEmpty(json)) {
    const basis = hasComment(document, json) ? 'drops-data' : 'no-content';
    return [{ title: `Remove the repeated ${key}`, edits: without(json).edits(), basis }];
  }
  const drafts: Draft[] = [
    { title: `Keep the first ${key}`, edits: without(json).edits(), basis: 'drops-data' },
    { title: `Keep this ${key}`, edits: without(first).edits(), basis: 'drops-data' },
  ];
  if (first.kind !== 'array' || json.kind !== 'array' || twinOf(json)) return drafts;
  const joined = without(json);
  for (const item of json.children) joined.append(first, templateOfJson(item));
  return [{ title: `Join the two ${key} lists`, edits: joined.edits(), basis: 'translation' }, ...drafts];
};

/** Removes a property together with its `_name` form. */
export function removeProperty(changes: Changes, property: JsonNode): Changes {
  const twin = twinOf(property);
  return twin ? changes.remove(property).remove(twin) : removeValue(changes, property);
}

/** Removes one repetition of an element: its value and its `_name` part. */
export function removeElement(changes: Changes, node: FhirNode): Changes {
  const json = node.json ?? node.underscore;
  if (!json) return changes;
  return json.parent?.kind === 'array' ? removeItem(changes, json) : removeProperty(changes, json);
}

/** Removes one value. Where the parallel array has something at that place, a null keeps the two in line. */
export function removeValue(changes: Changes, value: JsonNode): Changes {
  const json = outermostEmptied(value);
  const { parent } = json;
  if (parent?.kind !== 'array') return changes.remove(json);
  if (!isGiven(twinOf(parent)?.children[childIndexAt(parent, json.start)])) return removeItem(changes, json);
  return hasOthers(parent, json) ? changes.replace(json, templateOf(null)) : changes.remove(parent);
}

function removeItem(changes: Changes, item: JsonNode): Changes {
  const { parent } = item;
  const twin = parent && twinOf(parent);
  if (!parent || twin?.kind !== 'array') {
    return outermostEmptied(item) === item ? changes.remove(item) : removeValue(changes, item);
  }
  const index = childIndexAt(parent, item.start);
  for (const list of [parent, twin]) {
    const own = list.children[index];
    if (!hasOthers(list, own)) changes.remove(list);
    else if (own) changes.remove(own);
  }
  return changes;
}

function hasOthers(list: JsonNode, item: JsonNode | undefined): boolean {
  return remember(givenCounts, list, () => list.children.filter(isGiven).length) > (isGiven(item) ? 1 : 0);
}

/** The value, or the outermost container that holds nothing else. */
function outermostEmptied(json: JsonNode): JsonNode {
  const { parent } = json;
  if (!parent?.parent || parent.children.length > 1) return json;
  return parent.kind === 'array' && twinOf(parent) ? json : outermostEmptied(parent);
}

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

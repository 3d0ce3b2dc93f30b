import type { Slot } from '../../definitions/slot';
import { canEdit, changesTo } from '../../syntax';
import type { SnippetEdit } from '../../syntax/edits';
import type { Template, TemplateProperty } from '../../syntax/template';
import { isEmpty } from '../../syntax/tree-queries';
import type { Terminology } from '../../terminology/terminology';
import type { Analysis } from '../../validation/analysis';
import { objectOf } from '../find-node';
import { firstOfLaterSlice } from '../fixes/missing';
import { propertiesOf, scaffoldSlice, scaffoldSlot } from '../scaffold';
import { hasRoom, rowById, typeNameIn, type Row } from './rows';

/**
 * Adds one more of a node of the profile view, with whatever is absent around it. `typeName` picks the type of a
 * choice. There are no edits where the rules leave no room, or where something written would be lost.
 */
export function insertAt(analysis: Analysis, nodeId: string, typeName?: string): SnippetEdit[] {
  const { root, document, terminology } = analysis;
  let row = root && canEdit(document) ? rowById(root, nodeId) : undefined;
  if (!row?.slot || !hasRoom(row, terminology)) return [];
  const chosen = row.slot.typeNames.find((name) => name === typeName);
  let properties =
    row.slice || row.items.length > 0
      ? [propertyOf(row.slot, row, scaffoldSlice(row.slot, row.slice, terminology))]
      : propertiesOf(scaffoldSlot(row.slot, terminology, chosen));
  while (!row.owner) {
    row = holderOf(row);
    if (!row?.slot || !hasRoom(row, terminology)) return [];
    properties = around(row.slot, row, properties, terminology);
  }

  const { owner, slice, slot } = row;
  const changes = changesTo(document);
  const object = objectOf(owner);
  for (const [key, value] of properties) {
    const written = object?.get(key);
    const present = owner.all(slot?.name ?? '');
    if (!written && present.length === 0) changes.add(owner, key, value);
    else if (written && isEmpty(written) && present.length === 0) changes.replace(written, value);
    else if (written?.kind === 'array' && value.kind === 'array' && properties.length === 1) {
      const before = slice && firstOfLaterSlice(present, slice)?.json;
      for (const item of value.items) changes.append(written, item, before);
    } else return [];
  }
  return changes.edits();
}

/** The row of the value that this row's element lies in. */
function holderOf(row: Row): Row | undefined {
  return row.kind === 'element' ? row.parent : row.parent && holderOf(row.parent);
}

function propertyOf(slot: Slot, row: Row, value: Template, prefix = ''): TemplateProperty {
  return [prefix + slot.key(typeNameIn(row) ?? ''), slot.repeats ? { kind: 'array', items: [value] } : value];
}

/** A new value for a row, which holds these properties and whatever else it requires. */
function around(
  slot: Slot,
  row: Row,
  inner: readonly TemplateProperty[],
  terminology: Terminology,
): TemplateProperty[] {
  const typeName = typeNameIn(row) ?? '';
  const shape = slot.shape(typeName);
  if (shape?.type.isPrimitive) return [propertyOf(slot, row, { kind: 'object', properties: inner }, '_')];
  const scaffold =
    row.slice || slot.repeats
      ? scaffoldSlice(slot, row.slice, terminology)
      : scaffoldSlot(slot, terminology, typeName).value;
  const slotOf = (key: string): Slot | undefined => shape?.properties.get(key.replace(/^_/, ''))?.slot;
  const own = scaffold.kind === 'object' ? scaffold.properties : [];
  // What the scaffold has of the same element may carry a pattern from further out, so it wins.
  const added = inner.filter(([key]) => !own.some(([other, value]) => other === key && value.kind !== 'array'));
  const joined = added.map(([key, value]): TemplateProperty => {
    const required = own.find(([other]) => other === key)?.[1];
    if (required?.kind !== 'array' || value.kind !== 'array') return [key, value];
    const known = new Set(required.items.map((item) => JSON.stringify(item)));
    const items = [...required.items, ...value.items.filter((item) => !known.has(JSON.stringify(item)))];
    return [key, items.length > (slotOf(key)?.max ?? Infinity) ? required : { kind: 'array', items }];
  });
  const isReplaced = (key: string): boolean =>
    joined.some(([other]) => other === key || (slotOf(key)?.isChoice && slotOf(key) === slotOf(other)));
  const placeOf = ([key]: TemplateProperty): number =>
    key === 'url' && typeName === 'Extension' ? -1 : (slotOf(key)?.index ?? -1);
  const properties = [...own.filter(([key]) => !isReplaced(key)), ...joined].sort((a, b) => placeOf(a) - placeOf(b));
  return [propertyOf(slot, row, { kind: 'object', properties })];
}

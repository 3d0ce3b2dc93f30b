// The rules on an instance and its content, joined into one tree that is worked out a level at a time.
import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Terminology } from '../../terminology/terminology';
import { isRuledOut } from '../completion/slices';
import { scaffoldSlice } from '../scaffold';
import { distinctSlices, isSameSlice, likeliestType, shapeOf, sliceLineage, typeNameOf } from '../scaffold/slices';

export interface Row {
  readonly id: string;
  readonly kind: 'resource' | 'element' | 'slice' | 'item';
  readonly parent?: Row;
  /** Undefined for the root. */
  readonly slot?: Slot;
  readonly slice?: ElementRule;
  /** The node that holds, or would hold, the element; undefined where that is absent too. */
  readonly owner?: FhirNode;
  readonly items: readonly FhirNode[];
}

export function rootRow(root: FhirNode): Row {
  return { id: root.type.name, kind: 'resource', items: [root] };
}

export function rowById(root: FhirNode, id: string): Row | undefined {
  const isOnTheWay = (row: Row): boolean => id === row.id || id.startsWith(`${row.id}.`);
  let row = [rootRow(root)].find(isOnTheWay);
  while (row && row.id !== id) row = rowsIn(row).find(isOnTheWay);
  return row;
}

export function typeNameIn({ slot, slice, items }: Row): string | undefined {
  return items[0]?.type.name ?? (slot && (slice ? typeNameOf(slot, slice) : likeliestType(slot)));
}

/** The slices and items of a list; otherwise the elements of its one value, whether that is there or not. */
export function rowsIn(row: Row): Row[] {
  const { id, kind, slot, slice, owner, items } = row;
  if (slot?.repeats && kind !== 'item') {
    const isOwnSlice = ({ sliced }: ElementRule): boolean =>
      slice ? sliced?.sliced !== undefined && isSameSlice(sliced, slice) : !sliced?.sliced;
    const shared = { parent: row, slot, owner };
    const slices = distinctSlices(slot)
      .filter(isOwnSlice)
      .map((one, at, all): Row => {
        // Two profiles may give one name to different slices.
        const isNameTaken = all.slice(0, at).some(({ sliceName }) => sliceName === one.sliceName);
        const members = items.filter(({ shape }) => shape.slices.some((own) => isSameSlice(own, one)));
        return {
          ...shared,
          id: `${id}.:${one.sliceName}${isNameTaken ? `:${at}` : ''}`,
          kind: 'slice',
          slice: one,
          items: members,
        };
      });
    if (slices.length > 0 || items.length > 1) {
      const sliced = new Set(slices.flatMap((one) => one.items));
      const rest = items
        .filter((item) => !sliced.has(item))
        .map((item): Row => ({ ...shared, id: `${id}.${item.index}`, kind: 'item', slice, items: [item] }));
      return [...slices.filter(isShown), ...rest];
    }
  }
  const [node] = items;
  const typeName = typeNameIn(row);
  const shape = node?.shape ?? (slot && typeName ? shapeOf(slot, typeName, slice) : undefined);
  return shape && !(shape.type.isResource && shape.type.isAbstract) ? elementRows(row, shape, node) : [];
}

function elementRows(parent: Row, shape: Shape, owner: FhirNode | undefined): Row[] {
  return shape.slots
    .map((slot): Row => {
      const items = owner?.all(slot.name) ?? [];
      return { id: `${parent.id}.${slot.name}`, kind: 'element', parent, slot, owner, items };
    })
    .filter((row) => isShown(row) && !isBoilerplate(row, shape));
}

function isShown({ items, slot, slice }: Row): boolean {
  return items.length > 0 || (slice ?? slot)?.max !== 0;
}

/** What every element can have, where the profile says nothing of it and the instance has none. */
function isBoilerplate({ slot, items }: Row, { type }: Shape): boolean {
  if (!slot || items.length > 0 || slot.min > 0 || slot.slicedRules.length > 0 || isMustSupport(slot.rules))
    return false;
  return (
    ['extension', 'modifierExtension', 'implicitRules'].includes(slot.name) || (slot.name === 'id' && !type.isResource)
  );
}

export function isMustSupport(rules: readonly ElementRule[]): boolean {
  return rules.some(({ definition }) => definition.mustSupport);
}

/** Whether the rules allow one more. */
export function hasRoom({ kind, slot, slice, owner }: Row, terminology: Terminology): boolean {
  if (!slot || kind === 'item') return false;
  if (slice && isRuledOut(slice, scaffoldSlice(slot, slice, terminology), terminology)) return false;
  const all = owner?.all(slot.name) ?? [];
  const countIn = (outer: ElementRule): number =>
    all.filter(({ shape }) => shape.slices.some((own) => isSameSlice(own, outer))).length;
  return all.length < slot.max && (!slice || sliceLineage(slice).every((outer) => countIn(outer) < outer.max));
}

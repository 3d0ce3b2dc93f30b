import { isAccepted } from '../definitions/leniencies';
import { FhirNode } from '../model/fhir-node';
import { NodeStore } from '../model/node-store';
import { remember } from '../util/memo';
import { Decimal } from './decimal';
import { FhirPathError } from './error';
import { isNumeric, TypeInfo, typeOf, valueOf, type Item, type Items, type SystemValue } from './items';
import { Quantity } from './quantity';
import { Temporal } from './temporal';

/** Up to this many items, comparing is quicker than hashing. */
const FEW = 8;

/** `=`; undefined where it cannot be told. */
export function areEqual(a: Item, b: Item): boolean | undefined {
  if (a === b) return true;
  const left = valueOf(a);
  const right = valueOf(b);
  if (typeof left === 'string' || typeof left === 'boolean') {
    if (right !== undefined) return left === right;
  } else if (left !== undefined && right !== undefined) {
    if (left instanceof TypeInfo) return keyOf(left) === keyOf(right);
    if (a instanceof FhirNode && b instanceof FhirNode && a.text('comparator') !== b.text('comparator')) return false;
    const order = orderOf(left, right);
    return order === undefined ? undefined : order === 0;
  }
  return a instanceof FhirNode && b instanceof FhirNode && haveSameContent(a, b);
}

function haveSameContent(a: FhirNode, b: FhirNode): boolean {
  if (a.children.length !== b.children.length || a.value !== b.value) return false;
  // Spares reading all of a large resource for each one that it contains.
  if (a.type.isResource && (a.type !== b.type || a.text('id') !== b.text('id'))) return false;
  return keyOf(a) === keyOf(b);
}

/** Undefined where the precisions or the units do not allow an answer; NaN for types that have no common order. */
function orderOf(a: SystemValue, b: SystemValue): number | undefined {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a > b ? 1 : 0;
  if (isNumeric(a) && isNumeric(b)) return Decimal.of(a).compare(Decimal.of(b));
  if (a instanceof Temporal && b instanceof Temporal && (a.kind === 'Time') === (b.kind === 'Time'))
    return a.compare(b);
  const [left, right] = [asQuantity(a), asQuantity(b)];
  return left && right ? left.compare(right) : NaN;
}

export function asQuantity(value: SystemValue | undefined): Quantity | undefined {
  return value instanceof Quantity ? value : isNumeric(value) ? new Quantity(Decimal.of(value), '1') : undefined;
}

/** For `<` and its kin. */
export function compareItems(a: Item, b: Item): number | undefined {
  const left = valueOf(a);
  const right = valueOf(b);
  if (left === undefined || right === undefined) return undefined;
  const order = orderOf(readLike(left, right), readLike(right, left));
  if (Number.isNaN(order)) throw new FhirPathError(`Cannot compare ${typeOf(a).name} with ${typeOf(b).name}`);
  return order;
}

/** A string that is compared with a date or a time is read as one. */
function readLike(value: SystemValue, other: SystemValue): SystemValue {
  if (typeof value !== 'string' || !(other instanceof Temporal) || !isAccepted('quoted-date')) return value;
  return Temporal.parse(value, other.kind === 'Time' ? 'Time' : 'DateTime') ?? value;
}

/** `~` on collections, in any order. */
export function areEquivalent(left: Items, right: Items): boolean {
  if (left.length !== right.length) return false;
  const unmatched = new Map<string, Item[]>();
  for (const item of right) remember(unmatched, looseKeyOf(item), () => []).push(item);
  return left.every((item) => {
    const candidates = unmatched.get(looseKeyOf(item)) ?? [];
    const at = candidates.findIndex((other) => areItemsEquivalent(item, other));
    return at >= 0 && candidates.splice(at, 1).length > 0;
  });
}

/** Equivalent items share this key, though items that share it may differ. */
function looseKeyOf(item: Item): string {
  const value = valueOf(item);
  if (typeof value === 'string') return normalized(value);
  if (value !== undefined) return asQuantity(value) ? '' : keyOf(value);
  if (!(item instanceof FhirNode)) return '';
  return [...new Set(comparedChildren(item).map(looseKeyOf))].sort().join();
}

function areItemsEquivalent(a: Item, b: Item): boolean {
  const [left, right] = [valueOf(a), valueOf(b)];
  if (typeof left === 'string' && typeof right === 'string') return normalized(left) === normalized(right);
  const quantity = asQuantity(left);
  const other = quantity && asQuantity(right)?.in(quantity.unit);
  if (quantity && other) {
    const places = Math.min(quantity.value.trimmed().places, other.value.trimmed().places);
    return quantity.value.rounded(places).compare(other.value.rounded(places)) === 0;
  }
  if (left !== undefined || !(a instanceof FhirNode && b instanceof FhirNode)) return areEqual(a, b) === true;
  const names = new Set([...comparedChildren(a), ...comparedChildren(b)].map(({ name }) => name));
  return [...names].every((name) => areEquivalent(a.all(name), b.all(name)));
}

/** FHIR leaves ids out of equivalence, and from a Coding or CodeableConcept all that is not the code. */
function comparedChildren({ type, children }: FhirNode): FhirNode[] {
  if (type.name === 'Coding') return children.filter(({ name }) => name === 'system' || name === 'code');
  return children.filter(({ name }) => (type.name === 'CodeableConcept' ? name === 'coding' : name !== 'id'));
}

function normalized(text: string): string {
  return text.trim().replace(/\s+/g, ' ').toLowerCase();
}

/** Text that equal items share. Quantities in different units count as different. */
function keyOf(item: Item): string {
  const value = item instanceof FhirNode && !item.type.isPrimitive ? undefined : valueOf(item);
  if (typeof value === 'string') return `'${value}`;
  if (value instanceof Temporal) return `@${value.key}`;
  if (value instanceof Quantity) return `${keyOf(value.value)} ${value.ucumCode}`;
  if (value instanceof Decimal) return value.text.length < 16 ? String(value.value) : value.trimmed().text;
  if (value !== undefined || !(item instanceof FhirNode)) return String(value);
  const children = item.children.toSorted((a, b) => (a.baseSlot?.index ?? 0) - (b.baseSlot?.index ?? 0));
  const parts = children.map((child) => {
    const key = keyOf(child);
    return `${child.name}:${key.length}:${key}`;
  });
  return `{${item.value ?? ''}${parts.join()}}`;
}

const keys = new NodeStore<string>();

/** A loop may put the same large element in a set on each turn. */
const keptKeyOf = (item: Item): string =>
  item instanceof FhirNode && item.children.length > 0 ? remember(keys, item, keyOf) : keyOf(item);

/** Items without equal ones. */
export class ItemSet {
  /** Apart from the rest, since they need no key. */
  private readonly strings = new Set<string>();
  private readonly keys = new Set<string>();

  constructor(items: Items = []) {
    for (const item of items) this.add(item);
  }

  get size(): number {
    return this.strings.size + this.keys.size;
  }

  /** Whether the item is new. */
  add(item: Item): boolean {
    const text = stringOf(item);
    const set = text === undefined ? this.keys : this.strings;
    return set.size < set.add(text ?? keptKeyOf(item)).size;
  }

  has(item: Item): boolean {
    const text = stringOf(item);
    return text === undefined ? this.keys.has(keptKeyOf(item)) : this.strings.has(text);
  }
}

function stringOf(item: Item): string | undefined {
  const value = item instanceof FhirNode && !item.type.isPrimitive ? undefined : valueOf(item);
  return typeof value === 'string' ? value : undefined;
}

export function distinct(items: Items): Items {
  if (items.length < 2) return items;
  const seen = new ItemSet();
  return items.filter((item) => seen.add(item));
}

/** A hoisted collection is the same array on each turn of a loop, and so is hashed once. */
const sets = new WeakMap<Items, ItemSet>();

export function includes(items: Items, item: Item): boolean {
  if (items.length > FEW) {
    const isListed = remember(sets, items, setOf).has(item);
    if (isListed || !isQuantity(item)) return isListed;
  }
  for (let at = 0; at < items.length; at++) if (areEqual(item, items[at] as Item) === true) return true;
  return false;
}

/** Equal quantities may have different units, and so different keys. */
const isQuantity = (item: Item): boolean =>
  item instanceof FhirNode ? item.type.is('Quantity') : item instanceof Quantity;

const setOf = (items: Items): ItemSet => new ItemSet(items);

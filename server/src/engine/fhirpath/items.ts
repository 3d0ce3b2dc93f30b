import { toValue } from '../syntax/flat-tree';
import { FhirNode } from '../model/fhir-node';
import { Decimal } from './decimal';
import { FhirPathError } from './error';
import { Quantity } from './quantity';
import { Temporal } from './temporal';
import { UCUM } from './ucum';

/** What `type()` gives. */
export class TypeInfo {
  constructor(
    readonly namespace: 'FHIR' | 'System',
    readonly name: string,
  ) {}

  toString(): string {
    return `${this.namespace}.${this.name}`;
  }
}

/** A value that is not a node of an instance. A `number` is always an integer. */
export type SystemValue = string | boolean | number | Decimal | Temporal | Quantity | TypeInfo;
export type Item = FhirNode | SystemValue;
export type Items = readonly Item[];

export const EMPTY: Items = [];
const TRUE: Items = [true];
const FALSE: Items = [false];

export function itemsOf(item: Item | undefined): Items {
  return item === undefined ? EMPTY : item === true ? TRUE : item === false ? FALSE : [item];
}

/** `filter`, which makes no new list of one item or none. */
export function filtered(items: Items, test: (item: Item, index: number) => unknown): Items {
  if (items.length > 1) return items.filter(test);
  return items.length === 1 && test(items[0] as Item, 0) ? items : EMPTY;
}

/** An invariant's verdict. As in HL7's validator, an empty result fails, and any other but a lone `false` passes. */
export function holds(items: Items): boolean {
  return items.length > 1 || truthOf(items) === true;
}

/** A collection where a Boolean is due. */
export function truthOf(items: Items): boolean | undefined {
  const item = only(items);
  if (item === undefined || typeof item === 'boolean') return item;
  if (!(item instanceof FhirNode) || item.type.jsonForm !== 'boolean') return true;
  return item.value === undefined ? undefined : item.value === 'true';
}

export function only(items: Items): Item | undefined {
  if (items.length > 1) throw new FhirPathError(`Expected one value, but found ${items.length}`);
  return items[0];
}

export function onlyValue(items: Items): SystemValue | undefined {
  const item = only(items);
  return item === undefined ? undefined : valueOf(item);
}

/** The text of a lone primitive of any type. */
export function onlyText(items: Items): string | undefined {
  const item = only(items);
  return item instanceof FhirNode ? item.value : item?.toString();
}

export function onlyInteger(items: Items): number | undefined {
  const value = onlyValue(items);
  if (value === undefined || typeof value === 'number') return value;
  throw new FhirPathError(`Expected an integer, but found a value of type ${typeOf(value).name}`);
}

/** The value of a primitive or a Quantity. Undefined for other nodes, and for one whose value is absent or unreadable. */
export function valueOf(item: Item): SystemValue | undefined {
  if (!(item instanceof FhirNode)) return item;
  const { value, type } = item;
  if (value === undefined) return type.is('Quantity') ? quantityOf(item) : undefined;
  switch (type.name) {
    case 'boolean':
      return value === 'true';
    case 'decimal':
      return Decimal.parse(value);
    case 'integer':
    case 'integer64':
    case 'positiveInt':
    case 'unsignedInt':
      return Number.isSafeInteger(Number(value)) ? Number(value) : Decimal.parse(value);
    case 'date':
      return Temporal.parse(value, 'Date');
    case 'dateTime':
    case 'instant':
      return Temporal.parse(value, 'DateTime');
    case 'time':
      return Temporal.parse(value, 'Time');
    default:
      return value;
  }
}

function quantityOf(node: FhirNode): Quantity | undefined {
  const value = Decimal.parse(node.text('value') ?? '');
  const code = node.text('code');
  const origin = code !== undefined && node.text('system') === UCUM ? 'ucum-element' : 'other-element';
  return value && new Quantity(value, code ?? node.text('unit') ?? '1', origin);
}

export function isNumeric(value: unknown): value is number | Decimal {
  return typeof value === 'number' || value instanceof Decimal;
}

export function typeOf(item: Item): TypeInfo {
  if (item instanceof FhirNode) return new TypeInfo('FHIR', item.type.name);
  if (item instanceof Temporal) return new TypeInfo('System', item.kind);
  if (item instanceof Decimal) return new TypeInfo('System', 'Decimal');
  if (item instanceof Quantity) return new TypeInfo('System', 'Quantity');
  if (item instanceof TypeInfo) return new TypeInfo('System', 'TypeInfo');
  return new TypeInfo('System', typeof item === 'string' ? 'String' : typeof item === 'number' ? 'Integer' : 'Boolean');
}

/** An item as plain JSON data, for output. A decimal loses its written digits; `textOf` keeps them. */
export function jsonOf(item: Item): unknown {
  if (item instanceof FhirNode) return item.json ? toValue(item.json) : null;
  if (item instanceof TypeInfo) return { namespace: item.namespace, name: item.name };
  return item instanceof Decimal ? item.value : typeof item === 'object' ? item.toString() : item;
}

/** A primitive as written, or the JSON of anything else. */
export function textOf(item: Item): string {
  return item instanceof FhirNode ? (item.value ?? JSON.stringify(jsonOf(item))) : item.toString();
}

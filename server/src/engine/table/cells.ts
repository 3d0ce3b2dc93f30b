import { isNumeric, typeOf, type Item, type Items } from '../fhirpath/items';
import type { JsonNode } from '../syntax/tree';
import { FhirNode } from '../model/fhir-node';
import { quote } from '../util/text';
import { RowError, type Column } from './view';

/** A number, an object or a list is held as its JSON text, in which a decimal keeps its digits. */
export type Cell = string | boolean | null | { readonly json: string };
export type Row = readonly Cell[];

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const INTEGER_TYPES = ['integer', 'integer64', 'positiveInt', 'unsignedInt'];

export function cellOf(column: Column, items: Items): Cell {
  const cells: Cell[] = [];
  for (const item of items) {
    const cell = cellOfItem(item);
    if (cell === null) continue;
    checkType(column, item, cell);
    cells.push(cell);
  }
  if (column.isCollection) return { json: `[${cells.map(jsonOfCell).join()}]` };
  if (cells.length < 2) return cells[0] ?? null;
  const advice = 'Take one with first(), make rows of them with "forEach", or set "collection": true.';
  throw new RowError(`${column.label} has several values. ${advice}`);
}

/** Null for a primitive that has only extensions. */
export function cellOfItem(item: Item): Cell {
  if (!(item instanceof FhirNode)) {
    return typeof item === 'boolean' ? item : isNumeric(item) ? numberCell(item.toString()) : item.toString();
  }
  const { type, value, json } = item;
  if (!type.isPrimitive) return json ? { json: compactJson(json) } : null;
  if (value === undefined) return null;
  if (type.jsonForm === 'boolean' && (value === 'true' || value === 'false')) return value === 'true';
  return type.jsonForm === 'number' ? numberCell(value) : value;
}

export function jsonOfCell(cell: Cell): string {
  return cell !== null && typeof cell === 'object' ? cell.json : JSON.stringify(cell);
}

export function textOfCell(cell: Cell): string {
  return cell === null ? '' : typeof cell === 'object' ? cell.json : String(cell);
}

/** FHIRPath and XML allow a plus and leading zeros, and JSON does not. What is no number at all stays text. */
function numberCell(text: string): Cell {
  const json = JSON_NUMBER.test(text) ? text : text.replace(/^\+?(-?)0*(?=\d)/, '$1');
  return JSON_NUMBER.test(json) ? { json } : text;
}

function compactJson({ kind, text, children }: JsonNode): string {
  if (kind === 'array') return `[${children.map(compactJson).join()}]`;
  if (kind === 'object')
    return `{${children.map((child) => `${JSON.stringify(child.key)}:${compactJson(child)}`).join()}}`;
  return kind === 'string' ? JSON.stringify(text) : kind === 'number' ? jsonOfCell(numberCell(text)) : text || 'null';
}

function checkType({ type, label }: Column, item: Item, cell: Cell): void {
  const isComplex = item instanceof FhirNode && !item.type.isPrimitive;
  if (type === undefined) {
    if (!isComplex) return;
    const { name } = item.type;
    throw new RowError(`${label} gives a whole ${name}. Pick a part of it, or set "type": "${name}" to get its JSON.`);
  }
  // What an element's id or a foreign URL stands for is not known here.
  if (/[./:]/.test(type) || (isComplex ? item.type.is(type) : fitsPrimitive(type, cell))) return;
  throw new RowError(`${label} has the type ${quote(type)}, but gives a value of type ${typeOf(item).name}.`);
}

/** The types that are written as text stand in for each other: a code is a string, and a date a dateTime. */
function fitsPrimitive(type: string, cell: Cell): boolean {
  if (type === 'boolean') return typeof cell === 'boolean';
  if (type === 'decimal') return typeof cell === 'object';
  if (!INTEGER_TYPES.includes(type)) return typeof cell === 'string' && /^[a-z]|^Quantity$/.test(type);
  return (typeof cell === 'object' || type === 'integer64') && /^[+-]?\d+$/.test(textOfCell(cell));
}

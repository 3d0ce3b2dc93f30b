import { FhirPathError, type Environment, type Item, type Items } from '../fhirpath/compile';
import { EMPTY, typeOf } from '../fhirpath/items';
import type { FhirNode } from '../model/fhir-node';
import { cellOf, cellOfItem, type Row } from './cells';
import { ROW_INDEX, RowError, type Selection, type View, type ViewPath } from './view';

const MOST_ROWS = 1_000_000;
const DEEPEST_REPEAT = 500;

/** The rows of one resource. Throws `RowError`. */
export function rowsOf(view: View, resource: FhirNode, surroundings: Environment): Row[] {
  const maker = new RowMaker(view, resource, surroundings);
  const isWanted = view.where.every((condition) => maker.meets(condition, resource));
  return isWanted ? maker.rows(view.selection, resource, 0) : [];
}

class RowMaker {
  private readonly variables: Record<string, Items>;
  private readonly environment: Environment;

  constructor(view: View, resource: FhirNode, surroundings: Environment) {
    this.variables = { ...view.constants, resource: [resource], rootResource: [resource] };
    this.environment = { ...surroundings, variables: this.variables, emptyJoin: '' };
  }

  meets(condition: ViewPath, resource: FhirNode): boolean {
    const items = this.evaluate(condition, [resource], 0);
    const [item] = items;
    if (item === undefined) return false;
    const cell = cellOfItem(item);
    if (items.length === 1 && (cell === null || typeof cell === 'boolean')) return cell === true;
    const found = items.length > 1 ? 'several values' : `a value of type ${typeOf(item).name}`;
    throw new RowError(`${condition.label} must give true or false, and gives ${found}.`);
  }

  /** `rowIndex` is that of the nearest iteration around the selection. */
  rows(selection: Selection, focus: Item, rowIndex: number): Row[] {
    const { iteration, paths } = selection;
    if (!iteration) return this.rowsOfItem(selection, focus, rowIndex);
    const items =
      iteration === 'repeat'
        ? this.descend(paths, focus, rowIndex, [], 0)
        : paths.flatMap((path) => this.evaluate(path, [focus], rowIndex));
    if (items.length === 0 && iteration === 'forEachOrNull') return [this.nullRow(selection)];
    return concatenated(items, (item, index) => this.rowsOfItem(selection, item, index));
  }

  private rowsOfItem({ columns, selects, unionAll }: Selection, item: Item, rowIndex: number): Row[] {
    const focus = [item];
    let rows: Row[] = [columns.map((column) => cellOf(column, this.evaluate(column, focus, rowIndex)))];
    for (const select of selects) rows = crossed(rows, this.rows(select, item, rowIndex));
    if (unionAll.length === 0) return rows;
    const united = concatenated(unionAll, (branch) => this.rows(branch, item, rowIndex));
    return crossed(rows, united);
  }

  /** The row that stands in for no items still has its index. */
  private nullRow({ allColumns }: Selection): Row {
    return allColumns.map((column) => (column.usesRowIndex ? cellOf(column, this.evaluate(column, EMPTY, 0)) : null));
  }

  /** Depth first, each item before those inside it. */
  private descend(paths: readonly ViewPath[], from: Item, rowIndex: number, found: Item[], depth: number): Item[] {
    for (const path of paths) {
      for (const item of this.evaluate(path, [from], rowIndex)) {
        if (depth > DEEPEST_REPEAT || found.push(item) > MOST_ROWS) {
          throw new RowError(`${path.label} does not come to an end.`);
        }
        this.descend(paths, item, rowIndex, found, depth + 1);
      }
    }
    return found;
  }

  private evaluate({ expression, label }: ViewPath, focus: Items, rowIndex: number): Items {
    this.variables[ROW_INDEX] = [rowIndex];
    try {
      return expression.evaluate(focus, this.environment);
    } catch (error) {
      throw error instanceof FhirPathError ? new RowError(`${label} fails: ${error.message}.`) : error;
    }
  }
}

function concatenated<Part>(parts: readonly Part[], rowsOfPart: (part: Part, index: number) => Row[]): Row[] {
  const rows: Row[] = [];
  parts.forEach((part, index) => {
    for (const row of rowsOfPart(part, index)) rows.push(row);
    checkCount(rows.length);
  });
  return rows;
}

function crossed(left: readonly Row[], right: readonly Row[]): Row[] {
  checkCount(left.length * right.length);
  const rows: Row[] = [];
  for (const first of left) for (const second of right) rows.push(first.concat(second));
  return rows;
}

function checkCount(count: number): void {
  if (count > MOST_ROWS) throw new RowError('The view makes more than a million rows of one resource.');
}

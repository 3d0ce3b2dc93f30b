// A SQL on FHIR ViewDefinition, checked and compiled.
import type { CompiledExpression, Items } from '../fhirpath/compile';
import type { Span } from '../syntax/tree';
import type { Focus } from './unknown-elements';

/** Something to say of a place in a view or in an input. */
export interface Notice extends Span {
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

export const ROW_INDEX = 'rowIndex';

export interface ViewPath {
  readonly expression: CompiledExpression;
  /** How a message names it, such as `The column "id"`. */
  readonly label: string;
  readonly leadsTo: Focus;
}

export interface Column extends ViewPath {
  readonly name: string;
  readonly isCollection: boolean;
  /** A type's name, an element's id or a URL; undefined where the view leaves it open. */
  readonly type: string | undefined;
  readonly usesRowIndex: boolean;
}

export const ITERATIONS = ['forEach', 'forEachOrNull', 'repeat'] as const;

export interface Selection {
  readonly iteration: (typeof ITERATIONS)[number] | undefined;
  /** What it iterates over. Only `repeat` has more than one. */
  readonly paths: readonly ViewPath[];
  readonly columns: readonly Column[];
  readonly selects: readonly Selection[];
  readonly unionAll: readonly Selection[];
  /** In the table's order: its own, those of its selects, then those of its union. */
  readonly allColumns: readonly Column[];
}

export interface View {
  readonly resource: string;
  readonly columns: readonly string[];
  readonly constants: Readonly<Record<string, Items>>;
  readonly where: readonly ViewPath[];
  readonly selection: Selection;
}

/** The view cannot make rows of one resource. The message is a whole sentence. */
export class RowError extends Error {}

// Flint's requests for converting, querying and tabulating. The VS Code client imports this file, so it imports only types.
import type { Position, Range } from 'vscode-languageserver';
import type { BundleOptions, Format, QueryError, QueryResult, TablePreview } from '../engine';
import type { Bundled } from '../host';
import type { DocumentParams, Refusal } from './authoring-protocol';

export type { Format };

/** Takes the text itself, so that a client need not open its XML documents in the server. */
export const CONVERT_REQUEST = 'flint/convert';

export interface ConvertParams {
  readonly textDocument: { readonly uri: string; readonly languageId: string; readonly text: string };
  readonly to: Format;
}

export type Converted =
  { readonly text: string; readonly dropsComments: boolean } | (Refusal & { readonly position: Position });

/** Says that an untitled document holds a conversion, so that it keeps its source's project and FHIR version. */
export const CONVERTED_NOTIFICATION = 'flint/converted';

export interface ConvertedParams {
  readonly uri: string;
  /** The URI of the document that was converted. Left out once the untitled one is closed. */
  readonly source?: string;
}

/** Bundles a resource with those of its project that it refers to, in its own format. Null for a document that is not FHIR. */
export const BUNDLE_REQUEST = 'flint/bundle';

export interface BundleParams extends DocumentParams, Pick<BundleOptions, 'method'> {
  /** In FSH, a place in the Instance. */
  readonly position: Position;
}

export type BundleAnswer = Bundled | Refusal;

/** Gives `Evaluated`, or null for a document that is not FHIR. */
export const EVALUATE_REQUEST = 'flint/evaluateFhirPath';

export interface EvaluateParams extends DocumentParams {
  readonly expression: string;
}

export type Evaluated =
  | {
      readonly results: readonly (Omit<QueryResult, 'span'> & { readonly range?: Range })[];
      /** With those past the limit. */
      readonly total: number;
      readonly notes: readonly string[];
    }
  | { readonly error: QueryError };

/** Takes a document and a position, and gives an expression or null. */
export const FHIRPATH_AT_REQUEST = 'flint/fhirPathAt';

/** Takes a document, and says whether it is a ViewDefinition. */
export const IS_VIEW_REQUEST = 'flint/isView';

/** Gives `Table` or `Refusal`. */
export const PREVIEW_TABLE_REQUEST = 'flint/previewTable';

/** The document is the view. */
export interface TableParams extends DocumentParams {
  /** The URI of a folder of data. By default the view's project, or else its workspace folder. */
  readonly folder?: string;
}

export interface TableNotice {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** From the folder of data; absent for the view itself. */
  readonly name?: string;
  /** From 0. */
  readonly line: number;
}

/** Its texts come from documents, and must be shown as text. */
export interface Table extends Pick<TablePreview, 'columns' | 'rows' | 'isCut'> {
  /** The path of the folder that was read. */
  readonly folder: string;
  readonly notices: readonly TableNotice[];
}

/** Writes every row as CSV. Gives `SavedTable` or `Refusal`. */
export const SAVE_TABLE_REQUEST = 'flint/saveTable';

export interface SaveTableParams extends TableParams {
  /** A file's URI. */
  readonly target: string;
}

export interface SavedTable {
  readonly rows: number;
  /** In the data. Each may have cost rows. */
  readonly errors: number;
}

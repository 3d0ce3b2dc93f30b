import type { ClientCapabilities, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Analysis, DocumentKind, Span } from '../../engine';
import type { DocumentContext, TerminologyClient, Workspace } from '../../host';
import type { Setup } from './changes';
import type { FshFile } from './fsh-file';
import type { TerminologyServer } from './terminology-server';

/** What every thread needs to know of the editor. */
export interface EditorInfo {
  readonly client: ClientCapabilities;
}

/** One version of a document, with the one analysis that all features share. */
export interface DocumentView {
  readonly text: TextDocument;
  readonly analysis: Analysis;
  readonly context: DocumentContext;
  readonly client: ClientCapabilities;
  /** Each thread has a workspace of its own. */
  readonly workspace: Workspace;
  /** The workspace folder that holds the document, or else the first. */
  readonly folder?: string;
  readonly setup: Setup;
  readonly terminologyServer?: TerminologyServer;
}

/**
 * Work on one document. It runs on the thread that holds the analysis, so its parameters and its result are plain data.
 */
export interface DocumentTask<Params, Result> {
  readonly name: string;
  /** Also runs on a document whose `resourceType` is only begun. */
  readonly servesUndecided?: boolean;
  run(view: DocumentView, params: Params): Result;
  /** Also runs on FSH: on the Instance at the request's place, or on the file's definitions alone. */
  readonly servesFsh?: 'instance' | 'definitions';
  /** In place of `run`, for work on a whole FSH file. */
  runOnFsh?(file: FshFile, params: Params): Promise<Awaited<Result> | undefined>;
}

/** Work that needs no open document. */
export interface WorkspaceTask<Params, Result> {
  readonly name: string;
  runOnWorkspace(workspace: Workspace, params: Params, tx?: TerminologyClient): Promise<Result>;
}

export interface Job {
  readonly uri: string;
  readonly languageId: string;
  readonly version: number;
  readonly text: string;
  readonly wasFhir: boolean;
  readonly task: string;
  readonly params: unknown;
}

export interface Outcome<Result = unknown> {
  readonly kind: DocumentKind | 'excluded';
  /** Undefined where the task does not serve a document of this kind. */
  readonly result?: Awaited<Result>;
}

export function rangeOf(text: TextDocument, { start, end }: Span): Range {
  return { start: text.positionAt(start), end: text.positionAt(end) };
}

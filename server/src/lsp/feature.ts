import type {
  CancellationToken,
  ClientCapabilities,
  Connection,
  ServerCapabilities,
  TextDocumentIdentifier,
} from 'vscode-languageserver';
import type { DocumentTask, WorkspaceTask } from './analysis/task';
import type { OpenDocuments } from './open-documents';
import type { ChosenSettings } from './project-protocol';
import type { EditorSettings } from './protocol';

/** What a feature is given once the client has introduced itself. */
export interface Session {
  readonly connection: Connection;
  readonly client: ClientCapabilities;
  readonly documents: OpenDocuments;
  readonly settings: () => EditorSettings;
  /** Changes settings until the client sends others, for a client that cannot save them. */
  readonly overrideSettings: (chosen: ChosenSettings) => void;
  /** Settles when the client is ready for requests from the server. */
  readonly initialized: Promise<void>;
  readonly logFailure: (what: string, error: unknown) => void;
  /** Answers a request with a task: null where the document gets no help, or the task failed. */
  readonly answer: <Params extends { textDocument: TextDocumentIdentifier }, Result>(
    task: DocumentTask<Params, Result>,
    params: Params,
    token: CancellationToken,
  ) => Promise<Awaited<Result> | null>;
}

export type Command = (session: Session, args: readonly unknown[], token: CancellationToken) => Promise<unknown>;

export interface Feature {
  /** Every task that the feature runs, so that the worker thread can find it by name. */
  readonly tasks: readonly DocumentTask<never, unknown>[];
  readonly workspaceTasks?: readonly WorkspaceTask<never, unknown>[];
  /** Installs the handlers, and returns what to tell the client about them. */
  register(session: Session): ServerCapabilities;
  /** What `workspace/executeCommand` runs, by name. */
  readonly commands?: Readonly<Record<string, Command>>;
}

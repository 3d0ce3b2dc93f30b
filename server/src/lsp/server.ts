import {
  createConnection,
  TextDocumentSyncKind,
  type Connection,
  type InitializeParams,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { version } from '../../../package.json';
import { BackgroundAnalyzer, isStale } from './analysis/background-analyzer';
import { createAnalyzer } from './create-analyzer';
import { setupOf, watchFolders } from './editor-setup';
import type { Session } from './feature';
import { FEATURES } from './features';
import { WORKER_FILE } from './installation';
import { OpenDocuments } from './open-documents';
import type { EditorSettings, ExperimentalCapabilities } from './protocol';

/** Serves LSP on the transport that the process's arguments name: `--stdio` or `--node-ipc`. */
export function startServer(): void {
  const connection = createConnection();
  process.on('unhandledRejection', (error) => logFailure(connection, 'Background work', error));
  connection.onInitialize((params) => {
    const session = openSession(connection, params);
    const capabilities: ServerCapabilities = {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    };
    for (const feature of FEATURES) {
      const own = feature.register(session);
      Object.assign(capabilities, own, { workspace: { ...capabilities.workspace, ...own.workspace } });
    }
    watchFolders(connection, params, session.initialized, (folders) => configure(session, session.settings(), folders));
    const commands = new Map(FEATURES.flatMap((feature) => Object.entries(feature.commands ?? {})));
    connection.onExecuteCommand(({ command, arguments: args = [] }, token) =>
      commands.get(command)?.(session, args, token),
    );
    capabilities.executeCommandProvider = { commands: [...commands.keys()] };
    return { capabilities, serverInfo: { name: 'flint', version } };
  });
  connection.listen();
}

function openSession(connection: Connection, params: InitializeParams): Session {
  const client = params.capabilities;
  const editor = { client };
  const documents = new OpenDocuments(connection, createAnalyzer(editor), new BackgroundAnalyzer(WORKER_FILE, editor));

  let settings = (params.initializationOptions ?? {}) as EditorSettings;
  connection.onDidChangeConfiguration((change) => {
    settings = (change.settings as { flint?: EditorSettings } | null)?.flint ?? settings;
    configure({ documents, client }, settings, documents.setup.folders);
    documents.invalidate();
  });

  return {
    connection,
    client,
    documents,
    settings: () => settings,
    overrideSettings(chosen) {
      settings = { ...settings, ...chosen };
      configure({ documents, client }, settings, documents.setup.folders);
    },
    initialized: new Promise((resolve) => connection.onInitialized(() => resolve())),
    logFailure: (what, error) => logFailure(connection, what, error),
    async answer(task, request, token) {
      try {
        return (await documents.run(task, request.textDocument.uri, request, token)).result ?? null;
      } catch (error) {
        if (isStale(error)) throw error;
        logFailure(connection, task.name, error);
        return null;
      }
    },
  };
}

/** A new set-up loads everything again, so most changes of settings must not make one. */
function configure(
  { documents, client }: Pick<Session, 'documents' | 'client'>,
  settings: EditorSettings,
  folders: readonly string[],
): void {
  const isInExtension = (client.experimental as ExperimentalCapabilities | undefined)?.flintStatus;
  const setup = { ...setupOf(settings, folders), isInExtension };
  if (JSON.stringify(setup) !== JSON.stringify(documents.setup)) documents.tell({ kind: 'setup', setup });
}

function logFailure(connection: Connection, what: string, error: unknown): void {
  connection.console.error(`${what} failed: ${(error instanceof Error && error.stack) || String(error)}`);
}

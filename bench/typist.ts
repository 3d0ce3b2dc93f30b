import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  StreamMessageReader,
  StreamMessageWriter,
  createMessageConnection,
  type MessageConnection,
} from 'vscode-languageserver/node';

/** Drives a language server as an editor does: an edit, then a request. */
export class Typist {
  private readonly server: ChildProcessWithoutNullStreams;
  private readonly connection: MessageConnection;
  private document = TextDocument.create('', 'json', 0, '');
  private version = 0;

  constructor(args: readonly string[], env: NodeJS.ProcessEnv) {
    this.server = spawn(process.execPath, args, { env });
    this.connection = createMessageConnection(
      new StreamMessageReader(this.server.stdout),
      new StreamMessageWriter(this.server.stdin),
    );
    this.connection.listen();
  }

  get pid(): number | undefined {
    return this.server.pid;
  }

  async start(): Promise<this> {
    const markup = ['markdown'];
    const completionItem = {
      snippetSupport: true,
      documentationFormat: markup,
      resolveSupport: { properties: ['documentation'] },
    };
    const capabilities = {
      textDocument: { diagnostic: {}, hover: { contentFormat: markup }, completion: { completionItem } },
    };
    await this.connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities });
    await this.connection.sendNotification('initialized', {});
    return this;
  }

  async open(file: string, text: string, languageId = 'json'): Promise<void> {
    const uri = pathToFileURL(file).href;
    this.document = TextDocument.create(uri, languageId, 0, text);
    await this.connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId, version: ++this.version, text },
    });
  }

  async filesAppeared(files: readonly string[]): Promise<void> {
    const changes = files.map((file) => ({ uri: pathToFileURL(file).href, type: 1 }));
    await this.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  }

  /** Types over the letter at `editAt`, and waits for the answer to a request at `askAt`. */
  async editThenAsk(editAt: number, method: string, askAt: number, letter?: string): Promise<unknown> {
    const { document, connection } = this;
    const { uri } = document;
    const range = { start: document.positionAt(editAt), end: document.positionAt(editAt + 1) };
    const version = ++this.version;
    void connection.sendNotification('textDocument/didChange', {
      textDocument: { uri, version },
      contentChanges: [{ range, text: letter ?? 'abc'[version % 3] }],
    });
    return connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri },
      position: document.positionAt(askAt),
    });
  }

  stop(): void {
    this.connection.dispose();
    this.server.kill();
  }
}

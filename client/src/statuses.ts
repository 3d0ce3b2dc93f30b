import { Disposable, EventEmitter, workspace, type TextDocument } from 'vscode';
import { State, type LanguageClient } from 'vscode-languageclient/node';
import { STATUS_NOTIFICATION, type DocumentStatus, type StatusParams } from '../../server/src/lsp/protocol';

/** What the server last said of each open document. */
export class Statuses {
  private readonly byUri = new Map<string, DocumentStatus>();
  private readonly changes = new EventEmitter<void>();
  readonly onDidChange = this.changes.event;

  of(document: TextDocument | undefined): DocumentStatus | undefined {
    return document && this.byUri.get(document.uri.toString());
  }

  follow(client: LanguageClient): Disposable {
    return Disposable.from(
      this.changes,
      workspace.onDidCloseTextDocument(({ uri }) => {
        this.byUri.delete(uri.toString());
        this.changes.fire();
      }),
      client.onNotification(STATUS_NOTIFICATION, ({ uri, status }: StatusParams) => {
        this.byUri.set(uri, status);
        this.changes.fire();
      }),
      client.onDidChangeState(({ newState }) => {
        if (newState !== State.Stopped) return;
        const stopped: DocumentStatus = { state: 'failed', reason: 'its language server has stopped.' };
        for (const [uri, { state }] of this.byUri) if (state !== 'not-fhir') this.byUri.set(uri, stopped);
        this.changes.fire();
      }),
    );
  }
}

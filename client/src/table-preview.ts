import { posix } from 'node:path';
import {
  CancellationTokenSource,
  commands,
  Disposable,
  ProgressLocation,
  Uri,
  ViewColumn,
  window,
  workspace,
  type WebviewPanel,
} from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { Refusal } from '../../server/src/lsp/authoring-protocol';
import {
  PREVIEW_TABLE_REQUEST,
  SAVE_TABLE_REQUEST,
  type SavedTable,
  type SaveTableParams,
  type Table,
  type TableParams,
} from '../../server/src/lsp/data-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';
import { isServed } from './ask';
import { FOLDER_COMMAND, SAVE_COMMAND, tablePage } from './table-page';

const PAUSE_MS = 300;

export interface PreviewOptions {
  /** Holds the resources. */
  readonly folder?: Uri;
  /** Under the view, where there is no room for one more column. */
  readonly isBelow?: boolean;
}

/** There is one preview at a time. */
export function registerTablePreview(client: LanguageClient): Disposable {
  let preview: TablePreview | undefined;
  return Disposable.from(
    commands.registerCommand('flint.previewTable', async ({ folder, isBelow }: PreviewOptions = {}) => {
      const view = window.activeTextEditor?.document.uri;
      if (!view) return void window.showInformationMessage('Open a ViewDefinition first.');
      if (preview?.view.toString() === view.toString()) return preview.reveal();
      preview?.dispose();
      if (isBelow) await commands.executeCommand('workbench.action.newGroupBelow');
      const column = isBelow ? ViewColumn.Active : ViewColumn.Beside;
      preview = new TablePreview(client, view, folder, column, () => (preview = undefined));
    }),
    commands.registerCommand(SAVE_COMMAND, () => preview?.save()),
    commands.registerCommand(FOLDER_COMMAND, () => preview?.chooseFolder()),
    { dispose: () => preview?.dispose() },
  );
}

class TablePreview {
  private readonly panel: WebviewPanel;
  private readonly name: string;
  private timer: NodeJS.Timeout | undefined;
  private running: CancellationTokenSource | undefined;

  constructor(
    private readonly client: LanguageClient,
    readonly view: Uri,
    private folder: Uri | undefined,
    viewColumn: ViewColumn,
    onClose: () => void,
  ) {
    this.name = posix.basename(view.path);
    this.panel = window.createWebviewPanel(
      'flint.table',
      `Table: ${this.name}`,
      { viewColumn, preserveFocus: true },
      { enableCommandUris: [SAVE_COMMAND, FOLDER_COMMAND], enableFindWidget: true, localResourceRoots: [] },
    );
    const watcher = workspace.createFileSystemWatcher('**/*.{json,jsonc,ndjson,jsonl,xml}');
    const listeners = Disposable.from(
      watcher,
      ...[watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete].map((on) => on(() => this.refreshSoon())),
      workspace.onDidChangeTextDocument(({ document }) => isServed(client, document) && this.refreshSoon()),
      // A click on another file closes a view that was only previewed. The server then reads it from the disk.
      workspace.onDidCloseTextDocument(({ uri }) => {
        if (uri.toString() !== view.toString()) return;
        if (uri.scheme === 'untitled') this.dispose();
        else this.refreshSoon();
      }),
    );
    this.panel.onDidDispose(() => {
      this.stop();
      listeners.dispose();
      onClose();
    });
    void this.refresh();
  }

  dispose(): void {
    this.panel.dispose();
  }

  reveal(): void {
    this.panel.reveal(undefined, true);
    this.refreshSoon();
  }

  async chooseFolder(): Promise<void> {
    const title = 'The folder that holds the resources';
    const [folder] = (await window.showOpenDialog({ title, canSelectFolders: true, canSelectFiles: false })) ?? [];
    if (!folder) return;
    this.folder = folder;
    this.reveal();
  }

  async save(): Promise<void> {
    const beside =
      this.view.scheme === 'untitled' ? workspace.workspaceFolders?.[0]?.uri : Uri.joinPath(this.view, '..');
    const defaultUri = beside && Uri.joinPath(beside, `${posix.parse(this.name).name}.csv`);
    const target = await window.showSaveDialog({ defaultUri, filters: { CSV: ['csv'] } });
    if (!target) return;
    const params: SaveTableParams = { ...this.params(), target: target.toString() };
    const answer = await window.withProgress(
      { location: ProgressLocation.Notification, title: 'Saving the table', cancellable: true },
      (_, token) =>
        this.client.sendRequest<SavedTable | Refusal>(SAVE_TABLE_REQUEST, params, token).catch((error: unknown) => {
          if (!token.isCancellationRequested) throw error;
        }),
    );
    if (!answer) return;
    if ('refusal' in answer) return void window.showErrorMessage(plainNotice(`Cannot save. ${answer.refusal}`));
    const { rows, errors } = answer;
    const saved = plainNotice(`Saved ${rows} ${rows === 1 ? 'row' : 'rows'} in ${posix.basename(target.path)}.`);
    if (errors === 0) return void window.showInformationMessage(saved);
    void window.showWarningMessage(`${saved} It leaves out the resources that had errors; flint table lists them all.`);
  }

  private params(): TableParams {
    return { textDocument: { uri: this.view.toString() }, folder: this.folder?.toString() };
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.running?.cancel();
  }

  private refreshSoon(): void {
    this.stop();
    this.timer = setTimeout(() => void this.refresh(), PAUSE_MS);
  }

  private async refresh(): Promise<void> {
    const { token } = (this.running = new CancellationTokenSource());
    const answer = await window.withProgress({ location: ProgressLocation.Window, title: 'Making the table' }, () =>
      this.client
        .sendRequest<Table | Refusal>(PREVIEW_TABLE_REQUEST, this.params(), token)
        .catch((error: unknown) => ({ refusal: `Flint failed. ${String(error)}` })),
    );
    if (!token.isCancellationRequested) this.panel.webview.html = tablePage(answer, this.name);
  }
}

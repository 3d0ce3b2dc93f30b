import { commands, Disposable, EventEmitter, languages, Uri, ViewColumn, window, workspace } from 'vscode';
import type { LanguageClient, TextDocumentPositionParams } from 'vscode-languageclient/node';
import { FSH_JSON_REQUEST } from '../../server/src/lsp/authoring-protocol';
import { ask } from './ask';

const PREVIEW = Uri.from({ scheme: 'flint-fsh', path: '/FSH preview.json' });
const PAUSE_MS = 200;

/** A read-only document with the JSON of the entity that the cursor is in. */
export function registerFshPreview(client: LanguageClient): Disposable {
  const changed = new EventEmitter<Uri>();
  let json = '';
  let timer: NodeJS.Timeout | undefined;

  const refresh = async (): Promise<void> => {
    const editor = window.activeTextEditor;
    if (editor?.document.languageId !== 'fsh') return;
    const { document, selection } = editor;
    const position = client.code2ProtocolConverter.asPosition(selection.active);
    const { version } = document;
    const answer = await ask<string, TextDocumentPositionParams>(client, FSH_JSON_REQUEST, document, { position });
    if (version !== document.version || !editor.selection.isEqual(selection)) return;
    json = answer ?? '"SUSHI makes no resource of what the cursor is in."\n';
    changed.fire(PREVIEW);
  };
  const refreshSoon = (): void => {
    clearTimeout(timer);
    const isShown = window.visibleTextEditors.some(({ document }) => document.uri.scheme === PREVIEW.scheme);
    if (isShown) timer = setTimeout(() => void refresh(), PAUSE_MS);
  };

  return Disposable.from(
    changed,
    new Disposable(() => clearTimeout(timer)),
    workspace.registerTextDocumentContentProvider(PREVIEW.scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: () => json,
    }),
    commands.registerCommand('flint.previewFsh', async () => {
      await refresh();
      await window.showTextDocument(PREVIEW, { viewColumn: ViewColumn.Beside, preserveFocus: true, preview: false });
    }),
    window.onDidChangeVisibleTextEditors(refreshSoon),
    window.onDidChangeActiveTextEditor(refreshSoon),
    window.onDidChangeTextEditorSelection(refreshSoon),
    workspace.onDidChangeTextDocument(({ document }) => document.languageId === 'fsh' && refreshSoon()),
    // A change to the project shows as a new check of the document.
    languages.onDidChangeDiagnostics(({ uris }) => uris.some(({ path }) => path.endsWith('.fsh')) && refreshSoon()),
  );
}

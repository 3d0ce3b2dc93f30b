import {
  commands,
  Disposable,
  EventEmitter,
  languages,
  window,
  workspace,
  type Range,
  type TextDocument,
  type TextEditor,
} from 'vscode';
import type { LanguageClient, Position, WorkspaceEdit } from 'vscode-languageclient/node';
import {
  INSERT_REQUEST,
  PROFILE_TREE_REQUEST,
  type InsertParams,
  type ProfileRow,
  type ProfileTreeParams,
} from '../../server/src/lsp/authoring-protocol';
import { ask } from './ask';
import { INSERT_COMMAND, REVEAL_COMMAND, treeItemOf, type ProfileEntry } from './profile-item';

const VIEW = 'flint.profileView';
/** Set while the active document is a FHIR resource. */
const IS_FHIR = 'flint.isFhir';
const PAUSE_MS = 200;

/** The tree of what the active document's profile asks for, beside what the document has. */
export function registerProfileView(client: LanguageClient): Disposable {
  const changed = new EventEmitter<void>();
  let root: ProfileEntry | undefined;
  let timer: NodeJS.Timeout | undefined;

  /** A FSH file holds several resources, and the cursor says which is meant. */
  const positionIn = (document: TextDocument): Position | undefined => {
    const editor = window.visibleTextEditors.find((one) => one.document === document);
    return editor && client.code2ProtocolConverter.asPosition(editor.selection.active);
  };
  const rowOf = (document: TextDocument, nodeId?: string): Promise<ProfileRow | undefined> =>
    ask<ProfileRow, ProfileTreeParams>(client, PROFILE_TREE_REQUEST, document, {
      nodeId,
      position: positionIn(document),
    });

  const view = window.createTreeView<ProfileEntry>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: treeItemOf,
      async getChildren(parent = root) {
        if (!parent) return [];
        const { document, row } = parent;
        const children = row.children ?? (await rowOf(document, row.id))?.children ?? [];
        return children.map((child) => ({ document, row: child }));
      },
    },
  });

  const refresh = async (): Promise<void> => {
    const document = window.activeTextEditor?.document;
    const version = document?.version;
    const row = document && (await rowOf(document));
    if (document !== window.activeTextEditor?.document || version !== document?.version) return;
    root = document && row && { document, row };
    view.title = row?.label ?? 'Profile';
    changed.fire();
    await commands.executeCommand('setContext', IS_FHIR, root !== undefined);
  };
  const refreshSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => void refresh(), PAUSE_MS);
  };
  const isActive = (uri: { toString(): string }): boolean =>
    uri.toString() === window.activeTextEditor?.document.uri.toString();

  const reveal = async ({ document, row }: ProfileEntry): Promise<void> => {
    const range = (await rowOf(document, row.id))?.range;
    if (range) await show(document, client.protocol2CodeConverter.asRange(range));
  };

  const insert = async ({ document, row }: ProfileEntry): Promise<void> => {
    const isChoice = row.kind === 'element' && row.types.length > 1;
    const placeHolder = `The type of ${row.label}`;
    const typeName = isChoice ? await window.showQuickPick(row.types, { placeHolder }) : undefined;
    if (isChoice && !typeName) return;
    // Tab stops work only in the editor that has the focus.
    await show(document);
    const edit = await ask<WorkspaceEdit, InsertParams>(client, INSERT_REQUEST, document, {
      nodeId: row.id,
      typeName,
      position: positionIn(document),
    });
    if (edit) await workspace.applyEdit(await client.protocol2CodeConverter.asWorkspaceEdit(edit));
    else void window.showWarningMessage('This cannot be added without changing what is written in its place.');
  };

  return Disposable.from(
    view,
    changed,
    new Disposable(() => clearTimeout(timer)),
    commands.registerCommand('flint.showProfileView', () => commands.executeCommand(`${VIEW}.focus`)),
    commands.registerCommand(REVEAL_COMMAND, reveal),
    commands.registerCommand(INSERT_COMMAND, insert),
    window.onDidChangeActiveTextEditor(refreshSoon),
    window.onDidChangeTextEditorSelection(
      ({ textEditor }) => textEditor.document.languageId === 'fsh' && refreshSoon(),
    ),
    workspace.onDidChangeTextDocument(({ document }) => isActive(document.uri) && refreshSoon()),
    // A change to the project shows as a new check of the document.
    languages.onDidChangeDiagnostics(({ uris }) => uris.some(isActive) && refreshSoon()),
    client.onDidChangeState(() => client.isRunning() && refreshSoon()),
  );
}

function show(document: TextDocument, selection?: Range): Thenable<TextEditor> {
  const viewColumn = window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
  return window.showTextDocument(document, { viewColumn, selection });
}

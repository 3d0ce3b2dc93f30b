import { commands, Disposable, window, workspace, type TextDocument, type TextEditor } from 'vscode';
import {
  CompletionItemKind,
  CompletionRequest,
  type CompletionList,
  type CompletionParams,
  type LanguageClient,
} from 'vscode-languageclient/node';
import { ask } from './ask';
import { valueAt } from './languages';

/** Gives a code that was typed in full the system and display that choosing it would have written. */
export function registerTypedCode(client: LanguageClient): Disposable {
  // By the time that the command runs, Tab has taken the cursor away.
  let lastEdit: { document: TextDocument; end: number } | undefined;
  return Disposable.from(
    workspace.onDidChangeTextDocument(({ document, contentChanges: [change, ...others] }) => {
      if (!change || document !== window.activeTextEditor?.document) return;
      lastEdit = others.length === 0 ? { document, end: change.rangeOffset + change.text.length } : undefined;
    }),
    commands.registerTextEditorCommand('flint.finishTypedCode', (editor) => {
      if (lastEdit?.document === editor.document) void finish(client, editor, lastEdit.end);
      lastEdit = undefined;
    }),
  );
}

async function finish(client: LanguageClient, editor: TextEditor, offset: number): Promise<void> {
  const { document } = editor;
  const typed = valueAt(document, offset)?.text;
  if (!typed?.startsWith('"')) return;
  const position = client.code2ProtocolConverter.asPosition(document.positionAt(offset));
  const list = await ask<CompletionList, CompletionParams>(client, CompletionRequest.method, document, { position });
  const [code, ...rivals] = (list?.items ?? []).filter(
    // The edit is compared too: a code that is typed into a display is not yet that display.
    ({ kind, label, textEdit }) =>
      kind === CompletionItemKind.EnumMember && `"${label}"` === typed && `${textEdit?.newText}"` === typed,
  );
  if (!code?.additionalTextEdits || rivals.length > 0) return;
  const edits = code.additionalTextEdits.map((edit) => client.protocol2CodeConverter.asTextEdit(edit));
  if (edits.some(({ range }) => !['', '""'].includes(document.getText(range)))) return;
  await editor.edit((builder) => edits.forEach(({ range, newText }) => builder.replace(range, newText)));
}

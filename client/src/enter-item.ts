import { commands, Range, SnippetString, window, type Disposable } from 'vscode';
import type { EnterItemParams } from '../../server/src/lsp/authoring-protocol';

export const ENTER_ITEM_COMMAND = 'flint.enterItem';

/** A completion has tab stops only at the cursor. So an item that it wrote elsewhere is written again, as a snippet. */
export function registerEnterItem(): Disposable {
  return commands.registerCommand(ENTER_ITEM_COMMAND, async (item: EnterItemParams) => {
    const editor = window.activeTextEditor;
    if (!editor) return;
    const { document } = editor;
    const range = new Range(document.positionAt(item.offset), document.positionAt(item.offset + item.text.length));
    if (document.getText(range) !== item.text) return;
    // VS Code adds the first line's indentation to the others.
    const line = document.lineAt(range.start);
    const snippet = item.snippet.replaceAll(`\n${line.text.slice(0, line.firstNonWhitespaceCharacterIndex)}`, '\n');
    await editor.insertSnippet(new SnippetString(snippet), range, { undoStopBefore: false, undoStopAfter: true });
    if (item.suggestsAgain) await commands.executeCommand('editor.action.triggerSuggest');
  });
}

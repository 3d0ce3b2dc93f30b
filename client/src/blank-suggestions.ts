import {
  commands,
  Range,
  TextEditorSelectionChangeKind,
  window,
  workspace,
  type Disposable,
  type Position,
  type TextDocument,
} from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { HAS_CHOICES_REQUEST, type HasChoicesParams } from '../../server/src/lsp/authoring-protocol';
import { ask } from './ask';
import { isNullSelected, mayBeFhir, valueAt } from './languages';

const FIRST_LETTERS = 3;

/** Opens the completion list when a tab stop turns out to want a code, a reference or a question. */
export function registerBlankSuggestions(client: LanguageClient): Disposable {
  const versions = new WeakMap<TextDocument, number>();
  return window.onDidChangeTextEditorSelection(async ({ textEditor, selections: [selection], kind }) => {
    const { document } = textEditor;
    const isNull = isNullSelected(textEditor);
    if (!selection || (!selection.isEmpty && !isNull) || selection.active.character === 0) return;
    const { active } = selection;
    // A move between tab stops is told apart only by being none of the user's own.
    const isOwnMove = kind === TextEditorSelectionChangeKind.Keyboard || kind === TextEditorSelectionChangeKind.Mouse;
    const around = document.getText(new Range(active.translate(0, -1), active.translate(0, 1)));
    const isBlank =
      !isOwnMove && (isNull || around === '""' || (document.languageId === 'fsh' && /^([ #]|\(\))$/.test(around)));
    const isTyped = kind === TextEditorSelectionChangeKind.Keyboard && versions.get(document) !== document.version;
    versions.set(document, document.version);
    if (!isBlank && !(isTyped && isStartOfXmlValue(document, active))) return;
    if (!workspace.getConfiguration('editor', document).get('suggestOnTriggerCharacters')) return;
    const position = client.code2ProtocolConverter.asPosition(active);
    const hasChoices = await ask<boolean, HasChoicesParams>(client, HAS_CHOICES_REQUEST, document, { position });
    if (hasChoices && window.activeTextEditor === textEditor && textEditor.selection.isEqual(selection)) {
      await commands.executeCommand('editor.action.triggerSuggest');
    }
  });
}

/** VS Code suggests while a string is typed only in JSON, and its setting for that would reach all other XML too. */
function isStartOfXmlValue(document: TextDocument, position: Position): boolean {
  if (document.languageId !== 'xml' || !mayBeFhir(document)) return false;
  const offset = document.offsetAt(position);
  const typed = offset - 1 - (valueAt(document, offset)?.start ?? offset);
  return typed > 0 && typed <= FIRST_LETTERS;
}

// Fits a completion's edits to what the client can do with snippets and indentation.
import {
  InsertTextFormat,
  InsertTextMode,
  type ClientCapabilities,
  type Command,
  type CompletionItem,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { DEFAULT_LAYOUT, type Completion } from '../engine';
import type { EnterItemParams } from './authoring-protocol';
import { indentBefore, textEditOf } from './edits';
import type { ExperimentalCapabilities } from './protocol';

const DEFAULT_LEVELS = new RegExp(`(?<=\\n)(?:${DEFAULT_LAYOUT.indent})+`, 'g');

export function inserterFor(
  text: TextDocument,
  client: ClientCapabilities,
): (item: Completion) => Partial<CompletionItem> {
  const offered = client.textDocument?.completion;
  const modes = offered?.completionItem?.insertTextModeSupport?.valueSet ?? [];
  // In FSH, indentation has a meaning.
  const hasOwnIndentation = text.languageId === 'fsh' || /^[ \t]+\S/m.test(text.getText());
  return (item) => {
    const { edit, additionalEdits } = item;
    const snippet = offered?.completionItem?.snippetSupport ? edit.snippet : undefined;
    // An editor turns the tabs in a snippet into its own indentation.
    const usesTabs = !!snippet && !hasOwnIndentation;
    const mode = modes.find((one) => one === (usesTabs ? InsertTextMode.adjustIndentation : InsertTextMode.asIs));
    // A client that names no mode indents snippets, and leaves plain text alone.
    const usualMode = offered?.insertTextMode ?? (snippet ? InsertTextMode.adjustIndentation : InsertTextMode.asIs);
    let newText = snippet ?? edit.text;
    if ((mode ?? usualMode) === InsertTextMode.adjustIndentation) {
      newText = newText.replaceAll(`\n${indentBefore(text, edit.start)}`, '\n');
      if (usesTabs) newText = newText.replace(DEFAULT_LEVELS, (all) => all.replaceAll(DEFAULT_LAYOUT.indent, '\t'));
    }
    const command = commandAfter(item, !!snippet, client.experimental as ExperimentalCapabilities | undefined);
    return {
      textEdit: textEditOf(text, { ...edit, text: newText }),
      ...(snippet && { insertTextFormat: InsertTextFormat.Snippet }),
      ...(mode && { insertTextMode: mode }),
      ...(additionalEdits?.length && { additionalTextEdits: additionalEdits.map((each) => textEditOf(text, each)) }),
      ...(command && { command }),
    };
  };
}

function commandAfter(
  { addedItem, suggestsAgain }: Completion,
  isSnippet: boolean,
  offered: ExperimentalCapabilities | undefined,
): Command | undefined {
  const { flintEnterCommand, flintSuggestCommand } = offered ?? {};
  if (addedItem && flintEnterCommand) {
    const params: EnterItemParams = { ...addedItem, suggestsAgain };
    return { title: 'Go to the new item', command: flintEnterCommand, arguments: [params] };
  }
  return isSnippet && suggestsAgain && flintSuggestCommand
    ? { title: 'Suggest', command: flintSuggestCommand }
    : undefined;
}

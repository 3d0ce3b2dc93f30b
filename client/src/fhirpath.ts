import {
  commands,
  Disposable,
  env,
  Selection,
  TextEditorRevealType,
  ThemeColor,
  window,
  type QuickPickItem,
  type Range,
  type TextEditor,
} from 'vscode';
import type { LanguageClient, TextDocumentPositionParams } from 'vscode-languageclient/node';
import {
  EVALUATE_REQUEST,
  FHIRPATH_AT_REQUEST,
  type Evaluated,
  type EvaluateParams,
} from '../../server/src/lsp/data-protocol';
import { ask, isServed } from './ask';
import { plainLabel } from './plain-label';

type Item = QuickPickItem & { readonly range?: Range };

const TITLE = 'Evaluate FHIRPath';
const PAUSE_MS = 60;
const NO_RESOURCE = 'Open a FHIR resource first.';

export function registerFhirPath(client: LanguageClient): Disposable {
  let expression = '';
  const register = (command: string, run: (editor: TextEditor) => unknown): Disposable =>
    commands.registerCommand(command, () => {
      // From the walkthrough, no text editor is active.
      const editor = window.activeTextEditor ?? window.visibleTextEditors.find((one) => isServed(client, one.document));
      return editor ? run(editor) : void window.showInformationMessage(NO_RESOURCE);
    });
  return Disposable.from(
    register('flint.copyFhirPath', (editor) => copyPath(client, editor)),
    register('flint.evaluateFhirPath', (editor) => evaluate(client, editor, expression, (last) => (expression = last))),
  );
}

async function copyPath(client: LanguageClient, { document, selection }: TextEditor): Promise<void> {
  const position = client.code2ProtocolConverter.asPosition(selection.active);
  const path = await ask<string, TextDocumentPositionParams>(client, FHIRPATH_AT_REQUEST, document, { position });
  if (!path) return void window.showInformationMessage('The cursor is not in a FHIR resource.');
  await env.clipboard.writeText(path);
  window.setStatusBarMessage(plainLabel(`Copied ${path}`), 4000);
}

/** Moving through the results selects each in the file. Enter stays there, and Escape goes back. */
function evaluate(client: LanguageClient, editor: TextEditor, initial: string, keep: (last: string) => void): void {
  const pick = window.createQuickPick<Item>();
  let returnTo: Selection | undefined = editor.selection;
  let timer: NodeJS.Timeout | undefined;
  let isOpen = true;
  // A selection is faint while its editor lacks the focus.
  const highlight = window.createTextEditorDecorationType({
    backgroundColor: new ThemeColor('editor.findMatchBackground'),
  });
  const select = ({ start, end }: Range): void => {
    editor.selection = new Selection(start, end);
    editor.revealRange(editor.selection, TextEditorRevealType.InCenter);
  };
  const refresh = async (): Promise<void> => {
    const expression = pick.value;
    const answer = await ask<Evaluated, EvaluateParams>(client, EVALUATE_REQUEST, editor.document, { expression });
    if (!isOpen || expression !== pick.value) return;
    pick.title = answer && 'total' in answer && expression.trim() ? `${TITLE}: ${countOf(answer)}` : TITLE;
    pick.items = itemsOf(client, answer).map((item) => ({ ...item, alwaysShow: true }));
  };

  // The input is no filter, so results that happen to match it must not move up.
  Object.assign(pick, { sortByLabel: false });
  pick.title = TITLE;
  pick.placeholder = "An expression, such as name.where(use = 'official').family";
  pick.value = initial;
  pick.onDidChangeValue(() => {
    clearTimeout(timer);
    timer = setTimeout(() => void refresh(), PAUSE_MS);
  });
  pick.onDidChangeActive(([item]) => {
    editor.setDecorations(highlight, item?.range ? [item.range] : []);
    if (item?.range) select(item.range);
  });
  pick.onDidAccept(() => {
    const range = pick.selectedItems[0]?.range;
    if (!range) return;
    select(range);
    returnTo = undefined;
    pick.hide();
  });
  pick.onDidHide(() => {
    isOpen = false;
    clearTimeout(timer);
    keep(pick.value);
    if (returnTo) {
      editor.selection = returnTo;
      editor.revealRange(returnTo);
    }
    highlight.dispose();
    pick.dispose();
  });
  pick.show();
  void refresh();
}

function countOf({ results, total }: Extract<Evaluated, { total: number }>): string {
  if (total > results.length) return `the first ${results.length} of ${total} results`;
  return total === 1 ? '1 result' : `${total || 'no'} results`;
}

function itemsOf(client: LanguageClient, answer: Evaluated | undefined): Item[] {
  if (!answer) return [{ label: `$(info) ${NO_RESOURCE}` }];
  if ('error' in answer) {
    const { message, offset } = answer.error;
    return [{ label: `$(error) ${plainLabel(message)}`, description: `at character ${offset + 1}` }];
  }
  return [
    ...answer.results.map(({ text, type, path, range }) => ({
      label: plainLabel(text.replace(/\s+/g, ' ')),
      description: plainLabel(path ? `${type} · ${path}` : type),
      range: client.protocol2CodeConverter.asRange(range),
    })),
    ...answer.notes.map((note) => ({ label: `$(warning) ${plainLabel(note)}` })),
  ];
}

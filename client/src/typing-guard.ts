import {
  commands,
  CompletionItem,
  CompletionItemKind,
  CompletionList,
  Disposable,
  Range,
  TextEditorSelectionChangeKind,
  window,
  workspace,
  type Position,
  type ProviderResult,
  type TextDocument,
} from 'vscode';
import { isNullSelected, mayBeFhir, valueAt } from './languages';
import type { Statuses } from './statuses';

const BLANK = '""';
/** No typed text matches this, so an item that has it as its filter never shows. */
const HIDDEN = '\0';

/**
 * Keeps Tab and Enter from accepting a suggestion that the user did not choose. VS Code has a setting for that, but
 * only for a whole language. So the keybindings in package.json do it, by context keys that this class keeps:
 *
 * - `flint.value` is `blank` or `typed` while the cursor is in a value of a FHIR document.
 * - `flint.inQuotes` holds between that value's quotes, where a line break would cut off the closing one.
 * - `flint.suggestionChosen` holds from an arrow key or Ctrl+Space until the cursor moves. Those keys also set it
 *   themselves, since an Enter that follows may be quicker than the way here and back.
 */
export class TypingGuard {
  private readonly context = new Map<string, unknown>();
  private isChosen = false;
  /** Has just become FHIR, as a list for one of its values shows. Its status comes only after a pause in typing. */
  private newlyFhir: TextDocument | undefined;

  constructor(private readonly statuses: Statuses) {}

  register(): Disposable {
    const moved = (): void => {
      this.setChosen(false);
      this.refresh();
    };
    return Disposable.from(
      commands.registerCommand('flint.markSuggestionChosen', () => this.setChosen(true)),
      window.onDidChangeActiveTextEditor(moved),
      window.onDidChangeTextEditorSelection(({ textEditor, kind }) => {
        // Tab clears this key itself, so that a quick Enter at the next stop is not taken for one in quotes.
        if (kind !== TextEditorSelectionChangeKind.Keyboard) this.context.delete('flint.inQuotes');
        if (textEditor === window.activeTextEditor) moved();
      }),
      workspace.onDidChangeTextDocument(
        ({ document, contentChanges }) =>
          contentChanges.length > 0 && document === window.activeTextEditor?.document && moved(),
      ),
      this.statuses.onDidChange(() => {
        if (this.hasFhirStatus(this.newlyFhir)) this.newlyFhir = undefined;
        this.refresh();
      }),
    );
  }

  /**
   * Puts the typed text at the head of Flint's list, so that the highlighted row is what Tab leaves, and one arrow key
   * reaches the best match. In a key, or with nothing to choose from, the row is hidden. It then still keeps VS Code
   * from falling back on its word list, whose items overwrite a quote.
   */
  async withTypedRow(
    document: TextDocument,
    position: Position,
    listing: ProviderResult<CompletionItem[] | CompletionList>,
  ): Promise<CompletionItem[] | CompletionList | null | undefined> {
    // Read before the wait, as the user types on.
    const isGuarded = this.isFhir(document) || mayBeFhir(document);
    const value = isGuarded ? valueAt(document, document.offsetAt(position)) : undefined;
    const start = value ? document.positionAt(value.start) : document.getWordRangeAtPosition(position)?.start;
    const range = new Range(start ?? position, position);
    const written = document.getText(range);
    const list = await listing;
    if (value && list && !this.isFhir(document)) {
      this.newlyFhir = document;
      this.refresh();
    }
    if (written === '' || !this.isFhir(document)) return list;
    const items = (Array.isArray(list) ? list : list?.items) ?? [];
    if (!value && items.length > 0) return list;
    const label = written.replace(/^["']|"$/g, '');
    const isShown = value && items.length > 0 && label !== '' && written !== 'null' && !this.isChosen;
    const row = new CompletionItem({ label: label || BLANK, description: 'as typed' }, CompletionItemKind.Text);
    Object.assign(row, {
      range,
      insertText: written,
      filterText: isShown ? written : HIDDEN,
      sortText: '!',
      preselect: true,
    });
    return new CompletionList([row, ...items], true);
  }

  private isFhir(document: TextDocument): boolean {
    return this.hasFhirStatus(document) || (document === this.newlyFhir && mayBeFhir(document));
  }

  private hasFhirStatus(document: TextDocument | undefined): boolean {
    const state = this.statuses.of(document)?.state;
    return state !== undefined && state !== 'not-fhir' && state !== 'excluded';
  }

  private refresh(): void {
    const editor = window.activeTextEditor;
    const isGuarded = editor && (editor.selection.isEmpty || isNullSelected(editor)) && this.isFhir(editor.document);
    const offset = editor?.document.offsetAt(editor.selection.active) ?? 0;
    const value = isGuarded ? valueAt(editor.document, offset) : undefined;
    const isInside = value !== undefined && offset > value.start && offset < value.start + value.text.length;
    this.setContext('flint.value', value && ([BLANK, '', 'null'].includes(value.text) ? 'blank' : 'typed'));
    this.setContext('flint.inQuotes', isInside && /^["']/.test(value.text));
  }

  private setContext(key: string, value: unknown): void {
    if (this.context.get(key) !== value) void commands.executeCommand('setContext', key, value);
    this.context.set(key, value);
  }

  private setChosen(isChosen: boolean): void {
    if (isChosen || this.isChosen) void commands.executeCommand('setContext', 'flint.suggestionChosen', isChosen);
    this.isChosen = isChosen;
  }
}

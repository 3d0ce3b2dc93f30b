import { commands, Disposable, window, type Position, type TextDocument } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { AWAIT_SEARCH_REQUEST, SEARCH_PENDING_NOTIFICATION } from '../../server/src/lsp/project-protocol';
import type { SearchParams } from '../../server/src/lsp/project-protocol';
import { ask } from './ask';

/** Opens the completion list again when the terminology server answers the search that the list said was pending. */
export function registerPendingSearch(client: LanguageClient): Disposable {
  let awaited: SearchParams | undefined;
  const setAwaited = (search: SearchParams | undefined): void => {
    awaited = search;
    void commands.executeCommand('setContext', 'flint.isSearching', search !== undefined);
  };
  const isAt = (document: TextDocument, position: Position): boolean =>
    window.activeTextEditor?.document === document && window.activeTextEditor.selection.active.isEqual(position);

  const fillIn = async (search: SearchParams): Promise<void> => {
    const document = window.activeTextEditor?.document;
    if (document?.uri.toString() !== search.textDocument.uri) return;
    const { position } = search;
    const isWanted = (): boolean =>
      awaited === search && isAt(document, client.protocol2CodeConverter.asPosition(position));
    setAwaited(search);
    let isPending: boolean | undefined = true;
    while (isPending && isWanted()) {
      isPending = await ask<boolean, SearchParams>(client, AWAIT_SEARCH_REQUEST, document, { position });
    }
    const hasAnswer = isPending === false && isWanted();
    if (awaited === search) setAwaited(undefined);
    if (!hasAnswer) return;
    // An open list cannot be refreshed.
    await commands.executeCommand('hideSuggestWidget');
    await commands.executeCommand('editor.action.triggerSuggest');
  };

  return Disposable.from(
    client.onNotification(SEARCH_PENDING_NOTIFICATION, (search: SearchParams) => void fillIn(search)),
    // Escape runs this, since an extension is not told that the list was closed.
    commands.registerCommand('flint.stopSearch', () => {
      setAwaited(undefined);
      return commands.executeCommand('hideSuggestWidget');
    }),
  );
}

import { commands, Disposable, Range, window, workspace } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { fhirRootOf } from '../../server/src/engine';
import { IS_VIEW_REQUEST } from '../../server/src/lsp/data-protocol';
import { ask } from './ask';

const PAUSE_MS = 200;
const HEAD = new Range(0, 0, 1000, 0);

/** Keeps the context keys that show commands only on FHIR's XML and on ViewDefinitions. */
export function registerDocumentKinds(client: LanguageClient): Disposable {
  let timer: NodeJS.Timeout | undefined;
  const refresh = async (): Promise<void> => {
    const document = window.activeTextEditor?.document;
    const isXml = document?.languageId === 'xml' && fhirRootOf(document.getText(HEAD)) !== undefined;
    const isView = document && (await ask<boolean>(client, IS_VIEW_REQUEST, document, {}));
    if (document !== window.activeTextEditor?.document) return;
    await commands.executeCommand('setContext', 'flint.isFhirXml', isXml);
    await commands.executeCommand('setContext', 'flint.isView', isView === true);
  };
  const refreshSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => void refresh(), PAUSE_MS);
  };
  return Disposable.from(
    client.onDidChangeState(() => client.isRunning() && refreshSoon()),
    window.onDidChangeActiveTextEditor(refreshSoon),
    // A change of language opens the document anew.
    workspace.onDidOpenTextDocument(refreshSoon),
    workspace.onDidChangeTextDocument(
      ({ document }) => document === window.activeTextEditor?.document && refreshSoon(),
    ),
    { dispose: () => clearTimeout(timer) },
  );
}

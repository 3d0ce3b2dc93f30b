import { commands, window, type Disposable, type QuickPickItem } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { BUNDLE_REQUEST, type BundleAnswer, type BundleParams } from '../../server/src/lsp/data-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';
import { ask } from './ask';
import { showDerived } from './convert';

const KINDS: readonly (QuickPickItem & Pick<BundleParams, 'method'>)[] = [
  { label: 'Collection', description: 'The resources alone, to keep or to send' },
  { label: 'Transaction with POST', description: 'A server creates each resource, with a new id', method: 'POST' },
  { label: 'Transaction with PUT', description: 'A server creates or overwrites each, by its id', method: 'PUT' },
];

export function registerBundle(client: LanguageClient): Disposable {
  return commands.registerCommand('flint.bundle', async () => {
    const editor = window.activeTextEditor;
    if (!editor) return void window.showInformationMessage('Open a FHIR resource first.');
    const kind = await window.showQuickPick(KINDS, { placeHolder: 'Which kind of Bundle?' });
    if (!kind) return;
    const { document, selection } = editor;
    const params = { position: client.code2ProtocolConverter.asPosition(selection.active), method: kind.method };
    const answer = await ask<BundleAnswer, BundleParams>(client, BUNDLE_REQUEST, document, params);
    if (!answer || 'refusal' in answer) {
      return void window.showErrorMessage(
        plainNotice(`Cannot bundle. ${answer?.refusal ?? 'Open a FHIR resource first.'}`),
      );
    }
    await showDerived(client, document, document.languageId, answer.text);
    if (answer.warning) void window.showWarningMessage(plainNotice(answer.warning));
  });
}

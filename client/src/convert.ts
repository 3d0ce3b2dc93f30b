import { commands, Disposable, languages, Selection, ViewColumn, window, workspace, type TextDocument } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  CONVERT_REQUEST,
  CONVERTED_NOTIFICATION,
  type Converted,
  type ConvertedParams,
  type ConvertParams,
  type Format,
} from '../../server/src/lsp/data-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';

const COMMANDS: Readonly<Record<string, Format>> = {
  'flint.convertToJson': 'json',
  'flint.convertToXml': 'xml',
  'flint.convertToTurtle': 'turtle',
};

export function registerConvert(client: LanguageClient): Disposable {
  return Disposable.from(
    ...Object.entries(COMMANDS).map(([command, to]) => commands.registerCommand(command, () => convert(client, to))),
    // The next untitled document may get the same name. A change of language fires this too, and closes nothing.
    workspace.onDidCloseTextDocument(({ uri, isClosed }) => {
      if (uri.scheme !== 'untitled' || !isClosed || !client.isRunning()) return;
      const params: ConvertedParams = { uri: client.code2ProtocolConverter.asUri(uri) };
      void client.sendNotification(CONVERTED_NOTIFICATION, params);
    }),
  );
}

async function convert(client: LanguageClient, to: Format): Promise<void> {
  const editor = window.activeTextEditor;
  if (!editor) return void window.showInformationMessage('Open a FHIR resource first.');
  const textDocument = client.code2ProtocolConverter.asTextDocumentItem(editor.document);
  const answer = await client.sendRequest<Converted>(CONVERT_REQUEST, { textDocument, to } satisfies ConvertParams);
  if ('refusal' in answer) {
    const place = client.protocol2CodeConverter.asPosition(answer.position);
    editor.selection = new Selection(place, place);
    editor.revealRange(editor.selection);
    return void window.showErrorMessage(plainNotice(`Cannot convert line ${place.line + 1}: ${answer.refusal}`));
  }
  // VS Code knows Turtle only through another extension.
  const language = (await languages.getLanguages()).includes(to) ? to : 'plaintext';
  await showDerived(client, editor.document, language, answer.text);
  if (answer.dropsComments) void window.showWarningMessage('The comments are left out.');
}

/** Opens new text beside the document that it was made from, in that document's project. */
export async function showDerived(
  client: LanguageClient,
  source: TextDocument,
  language: string,
  content: string,
): Promise<void> {
  const derived = await workspace.openTextDocument({ language, content });
  const uriOf = ({ uri }: TextDocument): string => client.code2ProtocolConverter.asUri(uri);
  const params: ConvertedParams = { uri: uriOf(derived), source: uriOf(source) };
  await client.sendNotification(CONVERTED_NOTIFICATION, params);
  await window.showTextDocument(derived, ViewColumn.Beside);
}

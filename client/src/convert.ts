import { commands, Disposable, languages, Selection, ViewColumn, window, workspace } from 'vscode';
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
  const converted = await workspace.openTextDocument({ language, content: answer.text });
  const params: ConvertedParams = { uri: client.code2ProtocolConverter.asUri(converted.uri), source: textDocument.uri };
  await client.sendNotification(CONVERTED_NOTIFICATION, params);
  await window.showTextDocument(converted, ViewColumn.Beside);
  if (answer.dropsComments) void window.showWarningMessage('The comments are left out.');
}

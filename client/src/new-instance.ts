import { commands, Disposable, Range, Selection, SnippetString, window, workspace } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  NEW_INSTANCE_REQUEST,
  PROFILES_REQUEST,
  type NewInstance,
  type NewInstanceParams,
  type ProfileListing,
  type Refusal,
} from '../../server/src/lsp/authoring-protocol';
import { NEW_SAMPLE_REQUEST, type NewSample, type NewSampleParams } from '../../server/src/lsp/examples-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';
import { ask, isServed } from './ask';
import { columnForNewEditor } from './getting-started';
import { mayBeFhir } from './languages';
import { pickProfile, pickSampleRequest } from './pick-profile';

export const NEW_SAMPLE_COMMAND = 'flint.newSample';

export function registerNewInstance(client: LanguageClient): Disposable {
  return Disposable.from(
    commands.registerCommand('flint.newInstance', () => newInstance(client, false)),
    commands.registerCommand(NEW_SAMPLE_COMMAND, (url?: unknown) =>
      newInstance(client, true, typeof url === 'string' ? url : undefined),
    ),
  );
}

async function newInstance(client: LanguageClient, isSample: boolean, url?: string): Promise<void> {
  await client.start();
  const active = window.activeTextEditor?.document;
  const isEmpty = active && isServed(client, active) && active.getText().trim() === '';
  const language =
    active && ['xml', 'fsh'].includes(active.languageId) && mayBeFhir(active) ? active.languageId : 'json';
  // The document comes first, since its project decides which profiles there are.
  const document = isEmpty ? active : await workspace.openTextDocument({ language });
  const picked = url
    ? { url, wantsSample: true }
    : await pickProfile(ask<ProfileListing[]>(client, PROFILES_REQUEST, document, {}), !isSample);
  if (!picked) return;
  const wantsSample = isSample || picked.wantsSample;
  const request = wantsSample ? await pickSampleRequest() : undefined;
  if (wantsSample && !request) return;

  const editor = await window.showTextDocument(document, isEmpty ? undefined : columnForNewEditor());
  const profile = picked.url;
  const { insertSpaces, indentSize } = editor.options;
  const indent = insertSpaces ? ' '.repeat(Number(indentSize)) : '\t';
  const instance = await (request
    ? ask<NewSample | Refusal, NewSampleParams>(client, NEW_SAMPLE_REQUEST, document, { profile, indent, ...request })
    : ask<NewInstance | Refusal, NewInstanceParams>(client, NEW_INSTANCE_REQUEST, document, { profile, indent }));
  if (!instance || 'refusal' in instance || document.getText().trim() !== '') {
    const reason = instance && 'refusal' in instance ? instance.refusal : 'The document changed, or Flint failed.';
    return void window.showErrorMessage(`Cannot make the instance. ${plainNotice(reason)}`);
  }
  await editor.insertSnippet(new SnippetString(instance.snippet), new Range(0, 0, document.lineCount, 0));
  if (!request) return;
  editor.selection = new Selection(0, 0, 0, 0);
  editor.revealRange(editor.selection);
  const { errors, notes } = instance as NewSample;
  if (errors.length > 0)
    void window.showWarningMessage('Flint could not satisfy all of the profile. The errors are marked.');
  if (notes.length > 0) void window.showInformationMessage(plainNotice(notes.join(' ')));
}

import { commands, Range, SnippetString, window, workspace, type Disposable, type QuickPickItem } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  NEW_INSTANCE_REQUEST,
  PROFILES_REQUEST,
  type NewInstance,
  type NewInstanceParams,
  type ProfileListing,
  type Refusal,
} from '../../server/src/lsp/authoring-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';
import { ask, isServed } from './ask';
import { mayBeFhir } from './languages';
import { plainLabel } from './plain-label';

export function registerNewInstance(client: LanguageClient): Disposable {
  return commands.registerCommand('flint.newInstance', async () => {
    await client.start();
    const active = window.activeTextEditor?.document;
    const isEmpty = active && isServed(client, active) && active.getText().trim() === '';
    const language =
      active && ['xml', 'fsh'].includes(active.languageId) && mayBeFhir(active) ? active.languageId : 'json';
    // The document comes first, since its project decides which profiles there are.
    const document = isEmpty ? active : await workspace.openTextDocument({ language });
    const listing = ask<ProfileListing[]>(client, PROFILES_REQUEST, document, {});
    const items: Thenable<ReturnType<typeof itemOf>[]> = listing.then((profiles = []) => profiles.map(itemOf));
    const picked = await window.showQuickPick(items, {
      placeHolder: 'A profile, resource type or Questionnaire, by name or title',
      matchOnDescription: true,
      matchOnDetail: true,
    });
    if (!picked) return;

    const editor = await window.showTextDocument(document);
    const instance = await ask<NewInstance | Refusal, NewInstanceParams>(client, NEW_INSTANCE_REQUEST, document, {
      profile: picked.url,
    });
    if (!instance || 'refusal' in instance || document.getText().trim() !== '') {
      const reason = instance && 'refusal' in instance ? instance.refusal : 'The document changed, or Flint failed.';
      return void window.showErrorMessage(`Cannot make the instance. ${plainNotice(reason)}`);
    }
    // As the instance is written, so that the lines typed later match it.
    editor.options = { insertSpaces: true, tabSize: 2 };
    await editor.insertSnippet(new SnippetString(instance.snippet), new Range(0, 0, document.lineCount, 0));
  });
}

function itemOf(profile: ProfileListing): QuickPickItem & { url: string } {
  const { url, name, title, resourceType, isStarter } = profile;
  return {
    url,
    label: plainLabel(name),
    description: title === name ? undefined : title && plainLabel(title),
    detail: plainLabel(
      `${resourceType}${profile.isQuestionnaire ? ' to this Questionnaire' : ''} · ${profile.package}${isStarter ? ' (starter)' : ''}`,
    ),
  };
}

import { ConfigurationTarget, Disposable, workspace } from 'vscode';
import { DidChangeConfigurationNotification, type LanguageClient } from 'vscode-languageclient/node';
import { SAVE_SETTINGS_REQUEST, type ChosenSettings } from '../../server/src/lsp/project-protocol';
import type { EditorSettings } from '../../server/src/lsp/protocol';

/** For a setting that says where data goes: no workspace's value counts, however it is written. */
function usersOwn<Value>(name: string): Value | undefined {
  return workspace.getConfiguration().inspect<Value>(name)?.globalValue;
}

export function currentSettings(): EditorSettings {
  const flint = workspace.getConfiguration('flint');
  return {
    validate: flint.get('validate'),
    inlayHints: flint.get('inlayHints'),
    registries: usersOwn('flint.registries'),
    terminologyServer: usersOwn('flint.terminologyServer'),
    keepTerminologyAnswers: usersOwn('flint.keepTerminologyAnswers'),
    proxy: usersOwn('http.proxy'),
    noProxy: usersOwn('http.noProxy'),
    isTrusted: workspace.isTrusted,
  };
}

export function registerSettings(client: LanguageClient): Disposable {
  const send = (): void => {
    // A server that starts later is given them then.
    if (!client.needsStop()) return;
    void client.sendNotification(DidChangeConfigurationNotification.type, { settings: { flint: currentSettings() } });
  };
  return Disposable.from(
    client.onRequest(SAVE_SETTINGS_REQUEST, async (chosen: ChosenSettings) => {
      for (const [name, value] of Object.entries(chosen)) {
        await workspace.getConfiguration('flint').update(name, value || undefined, ConfigurationTarget.Global);
      }
    }),
    workspace.onDidGrantWorkspaceTrust(send),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('flint') || change.affectsConfiguration('http')) send();
    }),
  );
}

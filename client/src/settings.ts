import { ConfigurationTarget, Disposable, workspace, type LogOutputChannel } from 'vscode';
import {
  DidChangeConfigurationNotification,
  generateRandomPipeName,
  type LanguageClient,
} from 'vscode-languageclient/node';
import { startRelay, type Relay } from '../../server/src/host';
import { SAVE_SETTINGS_REQUEST, type ChosenSettings } from '../../server/src/lsp/project-protocol';
import type { EditorSettings } from '../../server/src/lsp/protocol';

/** For a setting that says where data goes: no workspace's value counts, however it is written. */
function usersOwn<Value>(name: string): Value | undefined {
  return workspace.getConfiguration().inspect<Value>(name)?.globalValue;
}

let relay: Relay | undefined;

/** Lets the language server's requests use VS Code's proxy and certificates. Without it they still use `http.proxy`. */
export async function openRelay(output: LogOutputChannel): Promise<Disposable> {
  try {
    relay = await startRelay(generateRandomPipeName());
  } catch (error) {
    output.warn(`Requests cannot use the system's proxy and certificates: ${String(error)}`);
  }
  return new Disposable(() => relay?.close());
}

export function currentSettings(): EditorSettings {
  const flint = workspace.getConfiguration('flint');
  const proxy = usersOwn<string>('http.proxy');
  return {
    validate: flint.get('validate'),
    inlayHints: flint.get('inlayHints'),
    registries: usersOwn('flint.registries'),
    terminologyServer: usersOwn('flint.terminologyServer'),
    keepTerminologyAnswers: usersOwn('flint.keepTerminologyAnswers'),
    proxy,
    noProxy: usersOwn('http.noProxy'),
    // With proxy support off, the extension host would ignore `http.proxy` too.
    relay: proxy && workspace.getConfiguration('http').get('proxySupport') === 'off' ? undefined : relay?.address,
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

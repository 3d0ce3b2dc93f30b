// The editor's folders and settings, as the engine and the installer need them.
import { homedir } from 'node:os';
import type { Connection, InitializeParams } from 'vscode-languageserver';
import { keptAnswersFolder, registriesFrom, type ProxySettings, type RegistrySetting } from '../host';
import type { Setup } from './analysis/changes';
import type { UserSettings } from './project-protocol';
import { fileOf } from './uris';

/** Settings come as the user wrote them, of any type. */
const textsIn = (value: unknown): string[] =>
  [value].flat().flatMap((item) => (typeof item === 'string' && item.trim()) || []);

export function proxyOf({ proxy, noProxy, relay }: UserSettings): ProxySettings {
  return { proxy: textsIn(proxy)[0], noProxy: textsIn(noProxy), relay };
}

export function registriesOf({ registries }: UserSettings): readonly RegistrySetting[] {
  const { FLINT_REGISTRY = '', FLINT_REGISTRY_TOKEN } = process.env;
  const named = textsIn(registries);
  return registriesFrom(named.length > 0 ? named : textsIn(FLINT_REGISTRY.split(/[\s,]+/)), FLINT_REGISTRY_TOKEN);
}

export function setupOf(settings: UserSettings, folders: readonly string[]): Setup {
  const isTrusted = settings.isTrusted !== false;
  const [url] = isTrusted ? textsIn(settings.terminologyServer) : [];
  const answers = {
    answersFolder: keptAnswersFolder(homedir(), process.env),
    keepsAnswers: settings.keepTerminologyAnswers === true,
  };
  const terminologyServer = url
    ? { url, token: process.env.FLINT_TX_TOKEN, ...answers, ...proxyOf(settings) }
    : undefined;
  return { folders, isTrusted, registries: registriesOf(settings).map(({ url }) => url), terminologyServer };
}

/** Gives the workspace folders that are on disk, now and whenever they change. */
export function watchFolders(
  connection: Connection,
  { workspaceFolders, rootUri, capabilities }: InitializeParams,
  initialized: Promise<void>,
  onFolders: (folders: string[]) => void,
): void {
  const onDisk = (folders: readonly { uri: string }[]): string[] => folders.flatMap(({ uri }) => fileOf(uri) ?? []);
  let folders = onDisk(workspaceFolders ?? [{ uri: rootUri ?? '' }]);
  onFolders(folders);
  if (!capabilities.workspace?.workspaceFolders) return;
  void initialized.then(() =>
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = onDisk(removed);
      folders = [...folders.filter((folder) => !gone.includes(folder)), ...onDisk(added)];
      onFolders(folders);
    }),
  );
}

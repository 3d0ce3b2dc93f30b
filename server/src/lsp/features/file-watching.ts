import { DidChangeWatchedFilesNotification, WatchKind } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { packageCacheFolder } from '../../host';
import type { Feature } from '../feature';
import { fileOf } from '../uris';

const WATCHERS = [
  // Project files, and the definitions and packages that they may name.
  { globPattern: '**/*.{json,jsonc,ndjson,jsonl,xml,yaml,yml,ini,tgz,gz,fsh}' },
  // A folder that is moved or deleted is reported alone, without its files.
  { globPattern: '**', kind: WatchKind.Create | WatchKind.Delete },
];
/** A build or a checkout changes many files at once. */
const GATHER_MS = 100;

export const fileWatching: Feature = {
  tasks: [],
  register({ connection, client, documents, initialized, logFailure }) {
    const changed = new Set<string>();
    const flush = (): void => {
      const files = [...changed];
      changed.clear();
      try {
        documents.filesChanged(files);
      } catch (error) {
        logFailure('Reading changed files', error);
      }
    };
    const note = (uri: string): void => {
      const file = fileOf(uri);
      if (file === undefined) return;
      if (changed.size === 0) setTimeout(flush, GATHER_MS);
      changed.add(file);
    };

    connection.onDidChangeWatchedFiles(({ changes }) => changes.forEach(({ uri }) => note(uri)));
    // For a client that watches no files, and for a project outside the folders that it watches.
    documents.onDidSave(({ document }) => note(document.uri));
    if (client.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      // Other FHIR tools fill the package cache too.
      const cache = { globPattern: { baseUri: URI.file(packageCacheFolder()).toString(), pattern: '*' } };
      const watchers = client.workspace.didChangeWatchedFiles.relativePatternSupport ? [...WATCHERS, cache] : WATCHERS;
      initialized
        .then(() => connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }))
        .catch((error: unknown) => logFailure('Watching files', error));
    }
    return {};
  },
};

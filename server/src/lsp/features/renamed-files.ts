// What was said of a file by its name follows the file when the editor renames or moves it.
import { dirname, join, relative } from 'node:path';
import { flintJson, flintJsonEdits, foldersAround, isWithin, statOf } from '../../host';
import type { Feature, Session } from '../feature';
import { editFlintJson } from '../flint-json-file';
import { fileOf } from '../uris';

interface Rename {
  readonly from: string;
  readonly to: string;
}

export const renamedFiles: Feature = {
  tasks: [],
  register(session) {
    const { connection, documents, logFailure } = session;
    const choices = new Map<string, string>();
    documents.onDidTell((change) => {
      if (change.kind !== 'choice') return;
      if (change.canonical === undefined) choices.delete(change.uri);
      else choices.set(change.uri, change.canonical);
    });
    // One at a time, since each reads what the one before it wrote.
    let pending = Promise.resolve();
    connection.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) {
        for (const [uri, canonical] of [...choices]) {
          if (!`${uri}/`.startsWith(`${oldUri}/`)) continue;
          documents.tell({ kind: 'choice', uri, canonical: undefined });
          documents.tell({ kind: 'choice', uri: newUri + uri.slice(oldUri.length), canonical });
        }
        const [from, to] = [fileOf(oldUri), fileOf(newUri)];
        if (from === undefined || to === undefined) continue;
        pending = pending
          .then(() => followInFlintJson(session, { from, to }))
          .catch((error: unknown) => logFailure('Following a renamed file', error));
      }
    });
    return { workspace: { fileOperations: { didRename: { filters: [{ scheme: 'file', pattern: { glob: '**' } }] } } } };
  },
};

async function followInFlintJson(session: Session, { from, to }: Rename): Promise<void> {
  const config = foldersAround(from)
    .map((folder) => join(folder, flintJson.fileName))
    .find((file) => statOf(file));
  if (config === undefined) return;
  const root = dirname(config);
  // A pattern cannot name a file outside its project.
  if (!isWithin(root, to)) return;
  await editFlintJson(session, config, (text) =>
    flintJsonEdits.followRename(text, relative(root, from), relative(root, to)),
  );
}

// What is being typed in one document counts for the others: a definition, a flint.json, the target of a reference.
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { mayBeEditedAsFhir } from '../../engine';
import { textOfFile } from '../../host';
import type { Feature } from '../feature';
import { flintJsonOf } from '../flint-json-file';
import { fileOf } from '../uris';

/** The pause in typing that is waited for, since a changed definition is compiled again. */
const PAUSE_MS = 300;
const LARGE_PAUSE_MS = 1500;

export const unsavedFiles: Feature = {
  tasks: [],
  register({ documents, logFailure }) {
    const timers = new Map<string, NodeJS.Timeout>();
    const told = new Set<string>();
    const share = (file: string, text: string | undefined): void => {
      if (text !== undefined) told.add(file);
      else if (!told.delete(file)) return;
      try {
        documents.tell({ kind: 'unsaved', file, text });
      } catch (error) {
        logFailure('Reading an unsaved file', error);
      }
    };
    const shareEdits = (document: TextDocument, file: string): void => {
      const text = document.getText();
      if (!flintJsonOf(document.uri) && !mayBeEditedAsFhir(text, document, told.has(file))) return;
      share(file, text === textOfFile({ file }) ? undefined : text);
    };

    documents.onDidChange(({ document }) => {
      const file = fileOf(document.uri);
      if (file === undefined) return;
      clearTimeout(timers.get(document.uri));
      const pause = documents.isLarge(document) ? LARGE_PAUSE_MS : PAUSE_MS;
      timers.set(document.uri, setTimeout(shareEdits, pause, document, file));
    });
    // The notice of a save may arrive after further edits, so the text is compared with the disk again.
    documents.onDidSave(({ document }) => {
      const file = fileOf(document.uri);
      if (file !== undefined) shareEdits(document, file);
    });
    documents.onDidClose(({ document: { uri } }) => {
      clearTimeout(timers.get(uri));
      timers.delete(uri);
      share(fileOf(uri) ?? '', undefined);
    });
    return {};
  },
};

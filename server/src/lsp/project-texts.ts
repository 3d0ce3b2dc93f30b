// Other files of a project, as the user sees them: the text in the editor wins over the disk.
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { textOfFile } from '../host';
import type { OpenDocuments } from './open-documents';
import { fileOf } from './uris';

/** Plain data, so that it can go to the worker thread. */
export interface FileText {
  readonly file: string;
  readonly uri: string;
  readonly text: string;
  /** Null for a file that is not open. */
  readonly version: number | null;
}

export function openTexts(documents: OpenDocuments): FileText[] {
  return documents.all().flatMap((document) => {
    const { uri, version } = document;
    const file = fileOf(uri);
    return file === undefined ? [] : { file, uri, version, text: document.getText() };
  });
}

export function savedText(file: string, text = textOfFile({ file }) ?? ''): FileText {
  return { file, uri: URI.file(file).toString(), text, version: null };
}

export function currentText(file: string, open: readonly FileText[]): FileText {
  return open.find((one) => one.file === file) ?? savedText(file);
}

/** For turning offsets into positions. */
export function linesOf({ uri, text }: Pick<FileText, 'uri' | 'text'>): TextDocument {
  return TextDocument.create(uri, 'json', 0, text);
}

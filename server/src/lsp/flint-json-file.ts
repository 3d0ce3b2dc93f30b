import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { applyEdits, type TextEdit } from '../engine';
import { decodeText, encodeText, flintJson, isWithin, statOf, writeUserFile } from '../host';
import type { DocumentView } from './analysis/task';
import { workspaceEditOf } from './edits';
import type { Session } from './feature';
import { plainNotice } from './plain-notice';
import { fileOf } from './uris';

/** The path of a document that is a flint.json on disk. */
export function flintJsonOf(uri: string): string | undefined {
  const file = uri.endsWith(flintJson.fileName) ? fileOf(uri) : undefined;
  return file && basename(file) === flintJson.fileName ? file : undefined;
}

/** Outside a project, one is begun in the workspace folder, or else beside the file. */
export function configFileOf({ text, context, folder }: DocumentView): string | undefined {
  const file = fileOf(text.uri);
  const root = context.project?.root ?? (!file || (folder && isWithin(folder, file)) ? folder : dirname(file));
  return root && join(root, flintJson.fileName);
}

/** As the user sees it, saved or not. Empty where there is none. */
export function textOfFlintJson({ documents }: Session, config: string): string {
  const open = documents.all().find(({ uri }) => fileOf(uri) === config);
  return open?.getText() ?? (statOf(config) ? decodeText(readFileSync(config)).text : '');
}

/** Changes or makes a flint.json. It goes to the disk, since an editor would leave the file unsaved. */
export async function editFlintJson(
  { connection, client, documents }: Session,
  config: string,
  edit: (text: string) => TextEdit[] | undefined,
): Promise<void> {
  const refusal = new ResponseError(
    LSPErrorCodes.RequestFailed,
    `Mend ${plainNotice(config)} first: it has a mistake.`,
  );
  const editsTo = (text: string): TextEdit[] => {
    const edits = edit(text);
    if (!edits) throw refusal;
    return edits;
  };
  const stats = statOf(config);
  const { text, encoding, fault } = decodeText(stats ? readFileSync(config) : new Uint8Array());
  const open = documents.all().find(({ uri }) => fileOf(uri) === config);
  // Unsaved changes are the user's to keep or drop.
  const isUnsaved = open !== undefined && open.getText() !== text;
  const edits = editsTo(isUnsaved ? open.getText() : text);
  if (edits.length === 0) return;
  if (isUnsaved) return void (await connection.workspace.applyEdit(workspaceEditOf(open, edits, client)));
  if (fault) throw refusal;
  await writeUserFile(config, encodeText(applyEdits(text, edits), encoding));
  documents.filesChanged([config]);
}

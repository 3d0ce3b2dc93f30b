import { window, type Disposable } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { CHOOSE_DOWNLOAD_REQUEST, type ChosenDownload } from '../../server/src/lsp/import-protocol';

/** On Windows and Linux, one dialog cannot take both files and folders. */
const KINDS = [
  {
    label: 'A file',
    detail: 'A zip of SNOMED CT, LOINC or RxNorm; ClaML or ICD-10-CM in XML; or a table in CSV, TSV or .xlsx',
    isFolder: false,
  },
  { label: 'A folder', detail: 'A release that is unpacked already', isFolder: true },
];

export function registerChooseDownload(client: LanguageClient): Disposable {
  return client.onRequest(CHOOSE_DOWNLOAD_REQUEST, async (): Promise<ChosenDownload | null> => {
    const active = window.activeTextEditor?.document.uri;
    const kind = await window.showQuickPick(KINDS, { placeHolder: 'Import a download. It stays on this machine.' });
    if (!kind) return null;
    const chosen = await window.showOpenDialog({
      title: 'Import Terminology',
      openLabel: 'Import',
      canSelectFiles: !kind.isFolder,
      canSelectFolders: kind.isFolder,
      canSelectMany: true,
    });
    if (!chosen) return null;
    return { paths: chosen.map(({ fsPath }) => fsPath), uri: active && client.code2ProtocolConverter.asUri(active) };
  });
}

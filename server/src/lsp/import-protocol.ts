// Flint's additions to LSP for importing a terminology.

/** For `workspace/executeCommand`. Its one argument is optional. */
export const IMPORT_COMMAND = 'flint.importTerminology';

export interface ImportParams {
  /** Files and folders. Without them, the user is asked. */
  readonly paths?: readonly string[];
  /** The code system to offer first, where the download names none. */
  readonly system?: string;
}

/** From the server, to a client that has `flintPick`. The answer is a `ChosenDownload`, or null. */
export const CHOOSE_DOWNLOAD_REQUEST = 'flint/chooseDownload';

export interface ChosenDownload {
  readonly paths: readonly string[];
  /** The document in the active editor, whose guides may name the code system. */
  readonly uri?: string;
}

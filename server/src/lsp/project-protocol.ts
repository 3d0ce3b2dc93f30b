// Flint's additions to LSP for packages, projects and terminology servers. The VS Code client imports this file too.
import type { TextDocumentPositionParams } from 'vscode-languageserver';
import type { RelayAddress } from '../host';

/** Part of `EditorSettings`. A client must take these from the user alone, never from a project's files. */
export interface UserSettings {
  /** In place of the public registries, for which `default` stands. */
  readonly registries?: readonly string[];
  readonly terminologyServer?: string;
  readonly keepTerminologyAnswers?: boolean;
  readonly proxy?: string;
  readonly noProxy?: readonly string[];
  /** Where set, the client makes every request, and the proxy is its concern. */
  readonly relay?: RelayAddress;
  /** False keeps projects from naming files outside the open folders, and turns the terminology server off. */
  readonly isTrusted?: boolean;
}

/** Takes `InstallParams`. */
export const INSTALL_COMMAND = 'flint.installPackage';
/** Takes `ChooseProfileParams`. */
export const CHOOSE_PROFILE_COMMAND = 'flint.chooseProfile';
export const VALIDATE_WORKSPACE_COMMAND = 'flint.validateWorkspace';
export const CLEAR_WORKSPACE_COMMAND = 'flint.clearWorkspaceProblems';
/** Asks which terminology server to use, after saying what is sent to it. Takes nothing. */
export const USE_TERMINOLOGY_SERVER_COMMAND = 'flint.useTerminologyServer';
export const CLEAR_ANSWERS_COMMAND = 'flint.clearTerminologyAnswers';

/** From the server, to a client with `experimental.flintSettings`, which writes them to the user's settings. */
export const SAVE_SETTINGS_REQUEST = 'flint/saveSettings';

export type ChosenSettings = Pick<UserSettings, 'terminologyServer' | 'keepTerminologyAnswers'>;

/** From the server, when a completion list goes out before the terminology server has answered. */
export const SEARCH_PENDING_NOTIFICATION = 'flint/searchPending';
/** Waits a moment for that answer, and gives true if it is still pending. */
export const AWAIT_SEARCH_REQUEST = 'flint/awaitSearch';

export type SearchParams = TextDocumentPositionParams;

export interface InstallParams {
  /** What `flint install` takes. With neither this nor `canonical`, the user is asked. */
  readonly package?: string;
  /** The URL of a definition, whose package the registries are to find. */
  readonly canonical?: string;
  readonly fhirVersion?: string;
  /** The document that it is for. */
  readonly uri?: string;
  /** Adds the package to the flint.json of the document's project. */
  readonly declares?: boolean;
}

export interface ChooseProfileParams {
  readonly uri: string;
}

/** From the server, to a client with `experimental.flintPick`. Answered by a row's index, typed text, or null. */
export const PICK_REQUEST = 'flint/pick';

export interface PickRow {
  readonly label: string;
  readonly description?: string;
  readonly detail?: string;
}

export interface PickParams {
  readonly prompt: string;
  readonly rows: readonly PickRow[];
  /** Where set, what the user types is an answer too, and this describes it. */
  readonly typed?: string;
}

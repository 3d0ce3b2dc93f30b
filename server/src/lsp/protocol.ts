// What Flint adds to LSP. The VS Code client imports this file too, so it imports only types.
import type { CheckSummary, ProfileStatus } from '../host';
import type { UserSettings } from './project-protocol';

/** The `flint.*` settings, sent as `initializationOptions` and under `flint` in `workspace/didChangeConfiguration`. */
export interface EditorSettings extends UserSettings {
  readonly validate?: { readonly enable?: boolean };
  readonly inlayHints?: { readonly slices?: boolean; readonly displays?: boolean };
}

/** What a client may declare under `capabilities.experimental`. */
export interface ExperimentalCapabilities {
  /** The client shows `flint/status`, and with it the set-up warnings. */
  readonly flintStatus?: boolean;
  /** The client answers `flint/pick` with a list that can be searched. */
  readonly flintPick?: boolean;
  /** The client answers `flint/saveSettings`, so a choice of terminology server outlasts the session. */
  readonly flintSettings?: boolean;
  /** The client holds flint.json to its JSON schema, so what that finds is not reported again. */
  readonly flintSchema?: boolean;
  /** The client command that opens the completion list, for an item whose first tab stop has completions too. */
  readonly flintSuggestCommand?: string;
  /** The client command that takes `EnterItemParams`, and moves the cursor into an item that was added elsewhere. */
  readonly flintEnterCommand?: string;
}

export type { ProfileStatus };

export type DocumentStatus =
  | { readonly state: 'not-fhir' | 'excluded' | 'disabled' }
  | { readonly state: 'failed'; readonly reason: string }
  | ({ readonly state: 'checked' } & CheckSummary);

/** From the server, when a check finds that a document's status has changed. */
export const STATUS_NOTIFICATION = 'flint/status';

export interface StatusParams {
  readonly uri: string;
  readonly status: DocumentStatus;
}

export const DIAGNOSTIC_SOURCE = 'flint';

/** The page that explains each rule code, from the root of the installed extension or package. */
export const RULES_PAGE = 'docs/rules.md';

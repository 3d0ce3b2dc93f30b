// What Flint adds to LSP for writing instances. The VS Code client imports this file too, so it imports only types.
import type { Position, Range, TextDocumentIdentifier } from 'vscode-languageserver';
import type { ProfileNode } from '../engine';

export type { NewInstance, ProfileListing, Refusal } from '../engine';

export const FIX_ALL_KIND = 'source.fixAll.flint';
export const TIDY_KIND = 'source.tidy.flint';

export interface DocumentParams {
  readonly textDocument: TextDocumentIdentifier;
}

/** True where completion has codes, references or questions for the value at a position. */
export const HAS_CHOICES_REQUEST = 'flint/hasChoices';

export interface HasChoicesParams extends DocumentParams {
  readonly position: Position;
}

/** An item that a completion has just written away from the cursor. */
export interface EnterItemParams {
  /** Where `text` begins, in UTF-16 units. */
  readonly offset: number;
  readonly text: string;
  /** The same text with tab stops. */
  readonly snippet: string;
  /** The first tab stop has completions. */
  readonly suggestsAgain?: boolean;
}

/** The `ProfileListing`s that a document, which may be empty, can be an instance of, with the Questionnaires that it can answer. */
export const PROFILES_REQUEST = 'flint/listProfiles';

/** A `NewInstance` for a document that is empty, or a `Refusal`. */
export const NEW_INSTANCE_REQUEST = 'flint/newInstance';

export interface NewInstanceParams extends DocumentParams {
  /** A URL, id, name or title. */
  readonly profile: string;
  /** One level of indentation. Two spaces by default. */
  readonly indent?: string;
}

/** One `ProfileRow` with its children; null where the document is not FHIR. */
export const PROFILE_TREE_REQUEST = 'flint/profileTree';

export interface ProfileTreeParams extends DocumentParams {
  /** The resource by default. */
  readonly nodeId?: string;
  /** In FSH, a place in the Instance. The file's first by default. */
  readonly position?: Position;
}

export interface ProfileRow extends Omit<ProfileNode, 'span' | 'children'> {
  readonly range?: Range;
  readonly children?: readonly ProfileRow[];
}

/** The `WorkspaceEdit` that adds one more of a row; null where there is no room. */
export const INSERT_REQUEST = 'flint/insertElement';

export interface InsertParams extends DocumentParams {
  readonly nodeId: string;
  /** In FSH, a place in the Instance. */
  readonly position?: Position;
  /** For a choice. */
  readonly typeName?: string;
}

/** The JSON that SUSHI makes of the FSH entity at a position, as text. */
export const FSH_JSON_REQUEST = 'flint/fshJson';

import type { Cursor } from '../../syntax/json/cursor';
import type { Label, Request } from './offer';
import type { CursorWriter, Edits } from '../../syntax/json/cursor-writer';

/** One request for completion, at its cursor. */
export interface Site {
  readonly request: Request;
  readonly cursor: Cursor;
  readonly writer: CursorWriter;
}

/** An offer, fitted to the cursor. */
export type Item = Label & Edits;

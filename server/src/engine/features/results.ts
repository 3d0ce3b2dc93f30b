// What the features return: offsets and plain data, which the doors turn into their own terms.
import type { SnippetEdit } from '../syntax/edits';
import type { Position } from '../syntax/lines';
import type { CursorEdits } from '../syntax/syntax';
import type { Span } from '../syntax/tree';

export type { SnippetEdit };

export type CompletionKind =
  'property' | 'slice' | 'extension' | 'code' | 'value' | 'reference' | 'profile' | 'question' | 'notice';

export interface Completion extends CursorEdits {
  readonly label: string;
  readonly kind: CompletionKind;
  /** Short plain text, right after the label. */
  readonly detail?: string;
  /** Short plain text, at the end of the row. */
  readonly description?: string;
  /** Safe Markdown, made on demand. */
  readonly documentation?: () => string;
  /** What the editor matches the text from `edit.start` to the cursor against. */
  readonly filterText: string;
}

export interface Completions {
  /** Best first. */
  readonly items: readonly Completion[];
  readonly isIncomplete: boolean;
}

export interface Hover extends Span {
  /** Text from documents and packages is escaped or sanitised already. */
  readonly markdown: string;
}

/**
 * `safe` cannot change the meaning, and may be applied unasked. `likely` may be marked as preferred. `possible` is only
 * offered.
 */
export type Grade = 'safe' | 'likely' | 'possible';

export interface Fix {
  readonly title: string;
  /** They do not overlap, and each snippet numbers its own tab stops. */
  readonly edits: readonly SnippetEdit[];
  readonly grade: Grade;
}

/** One thing that Fix All or Tidy did. */
export interface TextChange {
  readonly title: string;
  /** FHIRPath with indices and JSON names. */
  readonly path: string;
  /** In the original text. */
  readonly position: Position;
  /** Where one fix builds on another, this is what the earlier one wrote. */
  readonly oldText: string;
  readonly newText: string;
}

/** Why a request was not carried out, as a sentence for the user. */
export interface Refusal {
  readonly refusal: string;
  /** Where the cause lies, if it lies in the document. */
  readonly offset?: number;
}

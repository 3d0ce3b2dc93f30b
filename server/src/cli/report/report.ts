import type { Severity } from '../../engine';
import type { CheckedDocument, StaleEntry } from '../../host';

/**
 * Counts of files by what became of them, of documents in those that were checked, and of issues.
 * Issues that a baseline knows count only as `known`. Those below the least severity count as `unlisted` too.
 */
export type Totals = Record<
  'files' | 'skipped' | 'superseded' | 'excluded' | 'unreadable' | 'documents' | Severity | 'known' | 'unlisted',
  number
>;

/** Writes each result as it comes, so that memory does not grow with the input. A file has one document or more. */
export interface Report {
  startFile(name: string): void;
  add(document: CheckedDocument): void;
  endFile(): void;
  finish(totals: Totals, stale?: readonly StaleEntry[]): void;
}

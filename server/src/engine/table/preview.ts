import { LineMap } from '../syntax/lines';
import type { ParsedDocument } from '../syntax/tree';
import { textOfCell } from './cells';
import { readView } from './read-view';
import type { Engine } from './reading';
import { tabulate } from './tabulate';
import type { Notice } from './view';

const MOST_NOTICES = 50;
const SECONDS_FOR_A_RESOURCE = 1;

/** A file, or a line of NDJSON. */
export interface TableSource {
  readonly name: string;
  readonly document: ParsedDocument;
  /** The file's line on which the document begins, from 0. */
  readonly firstLine?: number;
}

/** Plain data. Its texts come from documents, and must be shown as text. */
export interface TablePreview {
  /** Empty where the view has an error. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | null)[])[];
  /** Reading stopped early, at the limit of rows or of errors. */
  readonly isCut: boolean;
  /** With offsets into the view. */
  readonly viewNotices: readonly Notice[];
  /** The first of each message. Lines count from 0. */
  readonly inputNotices: readonly (Pick<Notice, 'severity' | 'message'> & { name: string; line: number })[];
}

/** The first rows of a table. It takes no more of `sources` than it needs. */
export async function previewTable(
  viewDocument: ParsedDocument,
  sources: Iterable<TableSource> | AsyncIterable<TableSource>,
  engine: Engine,
  mostRows = 500,
): Promise<TablePreview> {
  const { view, notices: viewNotices } = readView(viewDocument, engine.definitions);
  if (!view) return { columns: [], rows: [], isCut: false, viewNotices, inputNotices: [] };
  const rows: (string | null)[][] = [];
  const told = new Map<string, TablePreview['inputNotices'][number]>();
  let errors = 0;
  for await (const { name, document, firstLine = 0 } of sources) {
    const table = tabulate(view, document, engine, { seconds: SECONDS_FOR_A_RESOURCE });
    for (const row of table.rows.slice(0, mostRows + 1 - rows.length)) {
      rows.push(row.map((cell) => (cell === null ? null : textOfCell(cell))));
    }
    const lines = new LineMap(document.text);
    for (const { severity, message, start } of table.notices) {
      if (severity === 'error') errors++;
      if (told.has(message) || (severity === 'error' ? errors : told.size) > MOST_NOTICES) continue;
      told.set(message, { severity, message, name, line: firstLine + lines.positionAt(start).line });
    }
    if (rows.length > mostRows || errors > MOST_NOTICES) break;
  }
  const isCut = rows.length > mostRows || errors > MOST_NOTICES;
  return { columns: view.columns, rows: rows.slice(0, mostRows), isCut, viewNotices, inputNotices: [...told.values()] };
}

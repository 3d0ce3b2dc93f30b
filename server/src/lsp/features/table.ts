import { existsSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ResponseError, type CancellationToken } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import {
  isViewDefinition,
  LineMap,
  messageOf,
  parseDocument,
  previewTable,
  readView,
  tableWriter,
  tabulate,
  type ParsedDocument,
  type Service,
} from '../../engine';
import { beginUserFile, isDataFile, isWithin, readConfigText } from '../../host';
import type { DocumentParams, Refusal } from '../authoring-protocol';
import {
  IS_VIEW_REQUEST,
  PREVIEW_TABLE_REQUEST,
  SAVE_TABLE_REQUEST,
  type SavedTable,
  type SaveTableParams,
  type Table,
  type TableParams,
} from '../data-protocol';
import type { Feature, Session } from '../feature';
import { TableData } from '../table-data';
import { fileOf } from '../uris';

interface TableJob {
  readonly view: ParsedDocument;
  readonly data: TableData;
  readonly service: Service;
}

export const tables: Feature = {
  tasks: [],
  register(session) {
    const { connection, documents } = session;
    connection.onRequest(IS_VIEW_REQUEST, ({ textDocument }: DocumentParams) => {
      const document = documents.get(textDocument.uri);
      if (!document || documents.isLarge(document) || !/"select"|ViewDefinition"/.test(document.getText()))
        return false;
      return isViewDefinition(parse(document));
    });
    connection.onRequest(PREVIEW_TABLE_REQUEST, (params: TableParams, token: CancellationToken) =>
      jobOf(session, params)
        .then((job) => preview(job, token))
        .catch(refusalOf),
    );
    connection.onRequest(SAVE_TABLE_REQUEST, (params: SaveTableParams, token: CancellationToken) =>
      jobOf(session, params)
        .then((job) => save(job, params.target, token))
        .catch(refusalOf),
    );
    return {};
  },
};

function parse(document: TextDocument): ParsedDocument {
  return parseDocument(document.getText(), document);
}

function parseSaved(file: string | undefined): ParsedDocument {
  if (file === undefined) throw new Error('The view is not open.');
  if (!existsSync(file)) throw new Error(`${basename(file)} has been moved or deleted.`);
  const { text, warnings } = readConfigText(file);
  if (warnings.length > 0) throw new Error(warnings.join(' '));
  return parseDocument(text, { name: file });
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof ResponseError) throw error;
  return { refusal: messageOf(error) };
}

async function jobOf({ documents }: Session, params: TableParams): Promise<TableJob> {
  const { workspace, setup } = documents;
  const [document, file] = [documents.get(params.textDocument.uri), fileOf(params.textDocument.uri)];
  const view = document ? parse(document) : parseSaved(file);
  const folder = setup.folders.find((one) => file && isWithin(one, file)) ?? setup.folders[0];
  const root =
    params.folder === undefined
      ? ((await workspace.contextFor(file, view, folder)).project?.root ?? folder ?? (file && dirname(file)))
      : fileOf(params.folder);
  if (root === undefined) throw new Error('Choose a folder on disk that holds the resources.');
  const data =
    params.folder === undefined ? await TableData.ofProject(root, documents) : TableData.ofFolder(root, documents);
  // The data's project says which FHIR version the view is checked against.
  const { service } = await workspace.contextFor(data.files[0], view, root);
  return { view, data, service };
}

async function preview({ view, data, service }: TableJob, token: CancellationToken): Promise<Table> {
  const { viewNotices, inputNotices, ...table } = await previewTable(view, data.read(token), service);
  const lines = new LineMap(view.text);
  const own = viewNotices.map(({ severity, message, start }) => ({
    severity,
    message,
    line: lines.positionAt(start).line,
  }));
  return { ...table, folder: data.folder, notices: [...own, ...data.notices, ...inputNotices] };
}

async function save(job: TableJob, target: string, token: CancellationToken): Promise<SavedTable> {
  const { data, service } = job;
  const file = fileOf(target);
  if (file === undefined) throw new Error('Choose a file on disk.');
  if (isDataFile(file, true)) throw new Error(`${relative(data.folder, file)} is named like a resource. Name it .csv.`);
  const { view, notices } = readView(job.view, service.definitions);
  if (!view) throw new Error(`The view has an error. ${notices.find(({ severity }) => severity === 'error')?.message}`);
  let [rows, errors] = [0, 0];
  const writer = tableWriter('csv', view.columns);
  const text = async function* (): AsyncGenerator<string> {
    yield writer.start;
    for await (const { document } of data.read(token)) {
      const table = tabulate(view, document, service);
      rows += table.rows.length;
      errors += table.notices.filter(({ severity }) => severity === 'error').length;
      if (table.rows.length > 0) yield table.rows.map((row) => writer.row(row)).join('');
    }
  };
  // A run that is cancelled leaves an earlier table as it was.
  const pending = await beginUserFile(file);
  try {
    await pipeline(text, pending.stream, { end: false });
    await pending.save();
  } finally {
    pending.close();
  }
  return { rows, errors: errors + data.unreadable };
}

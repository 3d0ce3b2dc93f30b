import { relative, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LSPErrorCodes, ResponseError, type CancellationToken } from 'vscode-languageserver';
import { isNdjson, isOtherJson, LineMap, mayBeFhir, parseLeniently, type TableSource } from '../engine';
import { foundInput, isDataFile, listFiles, readDocuments } from '../host';
import type { TableNotice } from './data-protocol';
import type { OpenDocuments } from './open-documents';
import { openTexts } from './project-texts';

/** Tables are made on the main thread, so the work pauses this often to let other requests run. */
const TURN_MS = 10;
const MOST_NOTICES = 50;

/** The resources under a folder, for one run of a view. The text in the editor wins over the disk. */
export class TableData {
  /** The files and lines that could not be read, up to `MOST_NOTICES`. */
  readonly notices: TableNotice[] = [];
  unreadable = 0;

  private constructor(
    readonly folder: string,
    readonly files: readonly string[],
    private readonly documents: OpenDocuments,
  ) {}

  /** Without the files that the project excludes or builds. */
  static async ofProject(root: string, documents: OpenDocuments): Promise<TableData> {
    return new TableData(root, await documents.workspace.projectFiles(root), documents);
  }

  static ofFolder(folder: string, documents: OpenDocuments): TableData {
    const files = listFiles(folder).flatMap((file) => (isDataFile(file, true) ? resolve(folder, file) : []));
    return new TableData(folder, files, documents);
  }

  async *read(token: CancellationToken): AsyncGenerator<TableSource> {
    const open = new Map(openTexts(this.documents).map((text) => [text.file, text]));
    let turnEnds = 0;
    const giveWay = async (): Promise<void> => {
      if (performance.now() < turnEnds) return;
      await nextTurn();
      if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.');
      turnEnds = performance.now() + TURN_MS;
    };
    for (const path of this.files) {
      await giveWay();
      const name = relative(this.folder, path);
      const text = isNdjson(path) ? undefined : open.get(path);
      if (text) {
        const document = mayBeFhir(text.text) ? parseLeniently(text.text) : undefined;
        if (document && !isOtherJson(document)) yield { name, document };
        continue;
      }
      const input = foundInput(path, name);
      for await (const { document, firstLine, problem } of readDocuments(input, (why) => this.fail(name, 0, why))) {
        if (!problem) yield { name, document, firstLine };
        else this.fail(name, firstLine + new LineMap(document.text).positionAt(problem.start).line, problem.message);
        await giveWay();
      }
    }
  }

  private fail(name: string, line: number, message: string): void {
    if (this.unreadable++ < MOST_NOTICES) this.notices.push({ severity: 'error', message, name, line });
  }
}

import { Emitter, TextDocuments, type CancellationToken, type Connection } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { mayBeEditedAsFhir } from '../engine';
import type { Workspace } from '../host';
import type { Analyzer } from './analysis/analyzer';
import { staleError, type BackgroundAnalyzer } from './analysis/background-analyzer';
import type { Change, Setup } from './analysis/changes';
import type { DocumentTask, Job, Outcome, WorkspaceTask } from './analysis/task';

/** In UTF-16 units. Checking a longer document here would hold up requests for the others. */
const LARGE_DOCUMENT = 200_000;

/** The documents that the client has open, and the choice of the thread that works on each. */
export class OpenDocuments {
  private readonly texts = new TextDocuments(TextDocument);
  /** Those that were FHIR when last read. */
  private readonly fhir = new WeakSet<TextDocument>();
  private readonly invalidated = new Emitter<void>();
  private looseTexts = 0;
  private readonly told = new Emitter<Change>();

  readonly onDidOpen = this.texts.onDidOpen;
  /** Fires on opening too. */
  readonly onDidChange = this.texts.onDidChangeContent;
  readonly onDidSave = this.texts.onDidSave;
  readonly onDidClose = this.texts.onDidClose;
  /** Something outside the documents has changed, and any of them may now have other results. */
  readonly onDidInvalidate = this.invalidated.event;
  readonly onDidTell = this.told.event;

  constructor(
    connection: Connection,
    private readonly foreground: Analyzer,
    private readonly background: BackgroundAnalyzer,
  ) {
    this.onDidChange(({ document: { uri } }) => background.supersede(uri));
    this.onDidClose(({ document: { uri } }) => {
      foreground.forget(uri);
      background.forget(uri);
    });
    for (const analyzer of [foreground, background]) analyzer.onDidInvalidate(() => this.invalidate());
    this.texts.listen(connection);
  }

  /** The main thread's workspace. Do not keep it: a change of set-up replaces it. */
  get workspace(): Workspace {
    return this.foreground.state.workspace;
  }

  get setup(): Setup {
    return this.foreground.state.setup;
  }

  get(uri: string): TextDocument | undefined {
    return this.texts.get(uri);
  }

  all(): TextDocument[] {
    return this.texts.all();
  }

  isLarge(document: TextDocument): boolean {
    return document.getText().length > LARGE_DOCUMENT;
  }

  /** Runs a task on the document as it is now. Rejects where the task throws, or the work went stale. */
  async run<Params, Result>(
    task: DocumentTask<Params, Result>,
    uri: string,
    params: Params,
    token: CancellationToken,
  ): Promise<Outcome<Result>> {
    if (token.isCancellationRequested) throw staleError();
    const document = this.get(uri);
    if (!document) return { kind: 'other' };
    const { languageId, version } = document;
    const wasFhir = this.fhir.has(document);
    const job: Job = { uri, languageId, version, text: document.getText(), wasFhir, task: task.name, params };
    if (!mayBeEditedAsFhir(job.text, { name: uri, languageId }, wasFhir)) return { kind: 'other' };

    const isLarge = this.isLarge(document);
    if (isLarge) this.foreground.forget(uri);
    const outcome = await (isLarge ? this.background.run(job, token) : this.foreground.run(job));
    if (outcome.kind === 'fhir') this.fhir.add(document);
    else this.fhir.delete(document);
    return outcome as Outcome<Result>;
  }

  /** Runs a task on a text that need not be open, on the thread that suits its length. */
  async runOnText<Params extends { text: string }, Result>(
    task: WorkspaceTask<Params, Result>,
    params: Params,
  ): Promise<Result> {
    if (params.text.length <= LARGE_DOCUMENT) return task.runOnWorkspace(this.workspace, params);
    const name = `flint:text-${++this.looseTexts}`;
    try {
      return await this.background.runOnWorkspace(task, params, name);
    } finally {
      this.background.forget(name);
    }
  }

  /** Passes a change on to every thread. */
  tell(change: Change): void {
    this.background.tell(change);
    this.told.fire(change);
    this.foreground.state.tell(change);
  }

  filesChanged(files: readonly string[]): void {
    this.tell({ kind: 'files', files });
  }

  invalidate(): void {
    this.invalidated.fire();
  }
}

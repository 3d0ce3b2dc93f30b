import { Worker } from 'node:worker_threads';
import { CancellationToken, Emitter, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { LastingChanges, type Change } from './changes';
import type { EditorInfo, Job, Outcome, WorkspaceTask } from './task';

export interface WorkerStart {
  readonly editor: EditorInfo;
  readonly changes: readonly Change[];
}

export type ToWorker =
  /** `text` is left out where the worker has it already. */
  | { readonly kind: 'run'; readonly job: Omit<Job, 'text'> & { readonly text?: string } }
  | { readonly kind: 'forget'; readonly uri: string }
  | { readonly kind: 'change'; readonly change: Change };

type Reply = { readonly outcome: Outcome } | { readonly failure: unknown };

export type FromWorker = Reply | 'invalidated';

interface Ticket {
  readonly job: Job;
  readonly token: CancellationToken;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
  /** Its document has changed since. */
  isOvertaken?: boolean;
}

/** A new worker must load its definitions again, so stale work is first given this long to finish. */
const GRACE_MS = 2000;

/** Runs tasks in a worker thread, one at a time, so that those still waiting can be dropped. */
export class BackgroundAnalyzer {
  private worker: Worker | undefined;
  /** The version of each document that the worker has been sent; undefined where an earlier worker had it. */
  private readonly versions = new Map<string, number | undefined>();
  private readonly lasting = new LastingChanges();
  private waiting: Ticket[] = [];
  private running: Ticket | undefined;
  private stopTimer: NodeJS.Timeout | undefined;
  private readonly invalidated = new Emitter<void>();

  /** A change, or an answer of the terminology server, matters to the worker's documents. */
  readonly onDidInvalidate = this.invalidated.event;

  constructor(
    private readonly workerFile: string,
    private readonly editor: EditorInfo,
    private readonly graceMs: number = GRACE_MS,
  ) {}

  run(job: Job, token: CancellationToken): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ job, token, resolve, reject });
      this.startNext();
    });
  }

  /** Runs a task that needs no open document. The thread is kept until `forget` is called with this name. */
  async runOnWorkspace<Params, Result>(
    task: WorkspaceTask<Params, Result>,
    params: Params,
    name: string,
  ): Promise<Result> {
    const job = { uri: name, languageId: '', version: 0, text: '', wasFhir: false, task: task.name, params };
    return (await this.run(job, CancellationToken.None)).result as Result;
  }

  /** The document has changed, so slow work on it is stopped. Quick work finishes: a completion list is still of use. */
  supersede(uri: string): void {
    this.dropWaiting(({ token }) => token.isCancellationRequested);
    for (const ticket of [this.running, ...this.waiting]) if (ticket?.job.uri === uri) ticket.isOvertaken = true;
    this.limitStaleWork();
  }

  forget(uri: string): void {
    this.dropWaiting(({ job }) => job.uri === uri);
    if (!this.versions.delete(uri)) return;
    if (this.versions.size === 0 && (this.running?.job.uri ?? uri) === uri) return this.abandon(staleError());
    this.post({ kind: 'forget', uri });
    this.supersede(uri);
  }

  tell(change: Change): void {
    if (!this.lasting.note(change)) return;
    this.post({ kind: 'change', change });
    // The worker that knew which files its results depend on is gone, so any change may affect them.
    if ([...this.versions.values()].includes(undefined)) this.invalidated.fire();
  }

  private limitStaleWork(): void {
    if (!this.running?.isOvertaken) return;
    this.stopTimer ??= setTimeout(() => {
      this.dropWaiting(({ isOvertaken }) => isOvertaken === true);
      this.abandon(staleError());
    }, this.graceMs);
  }

  private dropWaiting(isStale: (ticket: Ticket) => boolean): void {
    for (const ticket of this.waiting) if (isStale(ticket)) ticket.reject(staleError());
    this.waiting = this.waiting.filter((ticket) => !isStale(ticket));
  }

  private startNext(): void {
    if (this.running) return;
    this.dropWaiting(({ token }) => token.isCancellationRequested);
    this.running = this.waiting.shift();
    if (!this.running) return;
    const { job } = this.running;
    this.worker ??= this.startWorker();
    // Copying megabytes that the worker has read already would hold up this thread.
    this.post({ kind: 'run', job: this.versions.get(job.uri) === job.version ? { ...job, text: undefined } : job });
    this.versions.set(job.uri, job.version);
    this.limitStaleWork();
  }

  private startWorker(): Worker {
    const workerData: WorkerStart = { editor: this.editor, changes: this.lasting.all() };
    // The worker must not write to our standard output, which may carry LSP.
    const worker = new Worker(this.workerFile, { workerData, stdout: true });
    worker.stdout.pipe(process.stderr, { end: false });
    worker.on('message', (message: FromWorker) => {
      if (message === 'invalidated') this.invalidated.fire();
      else if (worker === this.worker) this.finish(message);
    });
    worker.on('error', (error) => worker === this.worker && this.abandon(error));
    worker.on(
      'exit',
      (code) => worker === this.worker && this.abandon(new Error(`The worker ended with code ${code}.`)),
    );
    return worker;
  }

  /** Ends the worker. The next job starts a new one. */
  private abandon(failure: unknown): void {
    void this.worker?.terminate();
    this.worker = undefined;
    for (const uri of this.versions.keys()) this.versions.set(uri, undefined);
    this.finish({ failure });
  }

  private finish(reply: Reply): void {
    clearTimeout(this.stopTimer);
    this.stopTimer = undefined;
    if ('outcome' in reply) this.running?.resolve(reply.outcome);
    else this.running?.reject(reply.failure);
    this.running = undefined;
    this.startNext();
  }

  private post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }
}

export function staleError(): ResponseError {
  return new ResponseError(LSPErrorCodes.ContentModified, 'The document has changed.');
}

export function isStale(error: unknown): boolean {
  return error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
}

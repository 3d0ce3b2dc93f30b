import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../engine';
import type { CheckResult, Piece, WorkspaceOptions } from '../../host';

type Answer = CheckResult[] | undefined;

/** A worker thread that checks batches in turn. */
export class WorkerThread {
  isAlive = true;
  private readonly worker: Worker;
  private readonly waiting: ((answer: Answer) => void)[] = [];

  /** `warn` is passed in and not imported: esbuild drops no unused code from what a lazily loaded file imports. */
  constructor(
    options: WorkspaceOptions,
    private readonly warn: (warnings: readonly string[]) => void,
  ) {
    this.worker = new Worker(join(__dirname, 'batch-worker.js'), { workerData: options })
      .on('message', (answer: Answer) => this.waiting.shift()?.(answer))
      .on('messageerror', () => this.waiting.shift()?.(undefined))
      .on('error', (error) => this.lose(messageOf(error)))
      .on('exit', (status) => this.lose(`exit status ${status}`));
  }

  get backlog(): number {
    return this.waiting.length;
  }

  /** Undefined where the thread failed, and the pieces are still to be checked. */
  check(pieces: readonly Piece[]): Promise<Answer> {
    this.worker.postMessage(pieces);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  async stop(): Promise<void> {
    this.isAlive = false;
    await this.worker.terminate();
  }

  private lose(cause: string): void {
    if (this.isAlive) this.warn([`A worker thread stopped (${cause}). Its share is checked on the main thread.`]);
    this.isAlive = false;
    for (const resolve of this.waiting.splice(0)) resolve(undefined);
  }
}

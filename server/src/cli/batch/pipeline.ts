import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Checker, CheckResult, Piece } from '../../host';
import type { WorkerThread } from './worker-thread';

const BATCH_WEIGHT = 128 * 1024;
/** How far the reading may run ahead of the report, for each thread. This is what keeps memory constant. */
const WEIGHT_AHEAD = 4 * 1024 * 1024;
/** Enough that a worker does not run dry while the main thread does a batch of its own. */
const MOST_BACKLOG = 4;
/** After this a batch goes as it is, so that the lines of a slow pipe are not held back. */
const LONGEST_WAIT_MS = 100;

type Receiver = (result: CheckResult) => Promise<void>;

/** One place in the report's order: a piece to check, or a result that is known already. */
interface Turn {
  readonly work: Piece | CheckResult;
  readonly receive: Receiver;
}

/** Shares pieces out between the main thread and any workers, and hands the results over in the order given. */
export class Pipeline {
  readonly workers: WorkerThread[] = [];
  private batch: Turn[] = [];
  private batchWeight = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly underway: { readonly weight: number; readonly received: Promise<void> }[] = [];
  private weightUnderway = 0;
  private last: Promise<void> = Promise.resolve();

  constructor(private readonly checker: Checker) {}

  /** Resolves when there is room for more. */
  async add(work: Piece | CheckResult, weight: number, receive: Receiver): Promise<void> {
    if (this.workers.length === 0) return receive(isPiece(work) ? await this.checker.check(work) : work);
    this.batch.push({ work, receive });
    this.batchWeight += weight;
    this.timer ??= setTimeout(() => this.dispatch(), LONGEST_WAIT_MS);
    if (this.batchWeight < BATCH_WEIGHT) return;
    this.dispatch();
    // The workers' answers come in here.
    await nextTurn();
    const threads = this.workers.length + 1;
    while (this.weightUnderway > threads * WEIGHT_AHEAD && this.underway.length >= threads) {
      const oldest = this.underway.shift();
      await oldest?.received;
      this.weightUnderway -= oldest?.weight ?? 0;
    }
  }

  /** Resolves when every result has been received. */
  finish(): Promise<void> {
    this.dispatch();
    return this.last;
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private dispatch(): void {
    const { batch, batchWeight: weight, last: previous } = this;
    clearTimeout(this.timer);
    [this.batch, this.batchWeight, this.timer] = [[], 0, undefined];
    if (batch.length === 0) return;
    const pieces = batch.map(({ work }) => work).filter(isPiece);
    const answer = this.workerFor(weight)?.check(pieces) ?? this.checker.checkAll(pieces).catch(() => undefined);
    const received = (async (): Promise<void> => {
      await previous;
      const results = (await answer) ?? [];
      let at = 0;
      // A failed batch is checked again here, so that an exception ends the report where it would on one thread.
      for (const { work, receive } of batch) {
        await receive(isPiece(work) ? (results[at++] ?? (await this.checker.check(work))) : work);
      }
    })();
    // A failure surfaces in `add` or `finish`.
    received.catch(() => undefined);
    this.last = received;
    this.underway.push({ weight, received });
    this.weightUnderway += weight;
  }

  /** A large file goes only to an idle worker, so that such files spread over all threads. */
  private workerFor(weight: number): WorkerThread | undefined {
    const most = weight > MOST_BACKLOG * BATCH_WEIGHT ? 1 : MOST_BACKLOG;
    const free = this.workers.filter(({ isAlive, backlog }) => isAlive && backlog < most);
    return free.sort((a, b) => a.backlog - b.backlog)[0];
  }
}

function isPiece(work: Piece | CheckResult): work is Piece {
  return 'input' in work;
}

import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { CompiledEntity } from '../../engine/syntax/fsh/compiled';
import { messageOf } from '../../engine/util/text';
import { SIGNAL, type Answers, type FromSushi, type Job, type Wiring } from './protocol';

/** A thread that dies while this one waits for it cannot say so. */
const LONGEST_SILENCE_MS = 180_000;
/** SUSHI's memory is given back once no FSH has been compiled for this long. */
const IDLE_MS = 600_000;

export type Outcome = ReadonlyMap<string, CompiledEntity> | Error;

interface Task {
  readonly job: Job;
  readonly answers: Answers;
  readonly done: (outcome: Outcome) => void;
}

/** Runs SUSHI in a thread of its own, one job at a time. The thread starts with the first job. */
export class SushiThread {
  private wiring: (Wiring & { readonly worker: Worker }) | undefined;
  private readonly waiting: Task[] = [];
  private running: Task | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly program: string) {}

  run(job: Job, answers: Answers): Promise<Outcome> {
    return new Promise((done) => {
      this.waiting.push({ job, answers, done });
      this.next();
    });
  }

  /** For the engine, which cannot wait in any other way. It goes before the jobs that have not begun. */
  runNow(job: Job, answers: Answers): Outcome {
    let outcome: Outcome | undefined;
    this.waiting.unshift({ job, answers, done: (given) => (outcome = given) });
    this.next();
    while (!outcome && this.wiring) {
      const { port, signals } = this.wiring;
      const seen = Atomics.load(signals, SIGNAL.fromSushi);
      const received = receiveMessageOnPort(port);
      if (received) this.hear(received.message as FromSushi);
      else if (Atomics.wait(signals, SIGNAL.fromSushi, seen, LONGEST_SILENCE_MS) === 'timed-out') {
        this.lose(port, 'it gave no answer');
      }
    }
    return outcome ?? new Error('SUSHI stopped');
  }

  private next(): void {
    if (this.running) return;
    clearTimeout(this.idle);
    this.running = this.waiting.shift();
    if (this.running) {
      const { port } = (this.wiring ??= this.start());
      port.ref();
      port.postMessage(this.running.job);
    } else if (this.wiring) {
      const { port } = this.wiring;
      port.unref();
      this.idle = setTimeout(() => this.lose(port, 'it was idle'), IDLE_MS).unref();
    }
  }

  private start(): Wiring & { worker: Worker } {
    const { port1: port, port2 } = new MessageChannel();
    const signals = new Int32Array(new SharedArrayBuffer(8));
    const worker = new Worker(this.program, {
      workerData: { port: port2, signals },
      transferList: [port2],
      execArgv: [],
    });
    worker.on('error', (error) => this.lose(port, messageOf(error))).unref();
    port.on('message', (message: FromSushi) => this.hear(message));
    return { port, signals, worker };
  }

  private hear(message: FromSushi): void {
    const { running, wiring } = this;
    if (!running || !wiring) return;
    if (!('question' in message))
      return this.finish('compiled' in message ? message.compiled : new Error(`SUSHI failed: ${message.failure}`));
    try {
      wiring.port.postMessage(running.answers[message.question](message.argument as never));
    } catch (error) {
      return this.lose(wiring.port, messageOf(error));
    }
    Atomics.add(wiring.signals, SIGNAL.toSushi, 1);
    Atomics.notify(wiring.signals, SIGNAL.toSushi);
  }

  private finish(outcome: Outcome): void {
    const { running } = this;
    this.running = undefined;
    running?.done(outcome);
    this.next();
  }

  private lose(port: MessagePort, cause: string): void {
    if (this.wiring?.port !== port) return;
    void this.wiring.worker.terminate();
    port.close();
    this.wiring = undefined;
    this.finish(new Error(`SUSHI stopped: ${cause}`));
  }
}

// The library's calls are synchronous, but a resource may name a guide that has yet to be loaded, and loading is not.
// So the work runs in a worker, on the same code as the command line, while the caller sleeps.
import { join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Jobs } from './jobs';
import { EVENTS, HAS_ENDED, type Instance, type Reply, type Request, type WorkerData } from './protocol';
import { FlintError } from './types';

type ArgumentsOf<Job extends keyof Jobs> = Parameters<Jobs[Job]>;
type ResultOf<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

/** One for the process, which it does not keep alive. */
let thread: WorkerData | undefined;

function start(): WorkerData {
  const { port1, port2 } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  const workerData: WorkerData = { requests: port2, signals };
  // The caller's flags, such as a loader or --input-type, are not meant for this code.
  new Worker(join(__dirname, 'library-watchdog.js'), { workerData, transferList: [port2], execArgv: [] }).unref();
  return { requests: port1, signals };
}

function send(request: Omit<Request, 'replyTo'>): { replies: MessagePort; signals: Int32Array } {
  if (!thread || Atomics.load(thread.signals, HAS_ENDED)) thread = start();
  const { port1, port2 } = new MessageChannel();
  thread.requests.postMessage({ ...request, replyTo: port2 } satisfies Request, [port2]);
  return { replies: port1, signals: thread.signals };
}

export async function call<Job extends keyof Jobs>(
  instance: Instance,
  job: Job,
  ...args: ArgumentsOf<Job>
): Promise<ResultOf<Job>> {
  const { replies } = send({ instance, job, args });
  const reply = await new Promise<string | undefined>((done) =>
    replies.once('message', done).once('close', () => done(undefined)),
  );
  replies.close();
  return resultOf(reply) as ResultOf<Job>;
}

export function callAndWait<Job extends keyof Jobs>(
  instance: Instance,
  job: Job,
  ...args: ArgumentsOf<Job>
): ResultOf<Job> {
  const { replies, signals } = send({ instance, job, args });
  for (;;) {
    // Read first, so that a reply that comes just after the look below still ends the wait.
    const events = Atomics.load(signals, EVENTS);
    const received = receiveMessageOnPort(replies);
    if (received || Atomics.load(signals, HAS_ENDED)) {
      replies.close();
      return resultOf(received?.message as string | undefined) as ResultOf<Job>;
    }
    Atomics.wait(signals, EVENTS, events);
  }
}

function resultOf(json: string | undefined): unknown {
  if (json === undefined) {
    throw new Error("Flint's worker thread stopped: it ran out of memory, or Flint's files are incomplete.");
  }
  const reply = JSON.parse(json) as Reply;
  if ('crash' in reply) throw new Error(`Flint failed unexpectedly. ${reply.crash}`);
  if ('error' in reply) throw new FlintError(reply.error.code, reply.error.message, reply.error.position);
  return reply.result;
}

// The thread that runs SUSHI. It reads no file: all that it knows, it asks for.
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../../engine/util/text';
import { SIGNAL, type Answers, type FromSushi, type Job, type Wiring } from '../protocol';
import { Compiler } from './compiler';

const { port, signals } = workerData as Wiring;

function post(message: FromSushi): void {
  port.postMessage(message);
  Atomics.add(signals, SIGNAL.fromSushi, 1);
  Atomics.notify(signals, SIGNAL.fromSushi);
}

function ask<Question extends keyof Answers>(question: Question, argument?: unknown): ReturnType<Answers[Question]> {
  post({ question, argument });
  for (;;) {
    const seen = Atomics.load(signals, SIGNAL.toSushi);
    const received = receiveMessageOnPort(port);
    if (received) return received.message as ReturnType<Answers[Question]>;
    Atomics.wait(signals, SIGNAL.toSushi, seen);
  }
}

const compiler = new Compiler({
  names: () => ask('names'),
  unit: (id) => ask('unit', id),
  matches: (item) => ask('matches', item),
  definition: (handle) => ask('definition', handle),
});

port.on('message', (job: Job) => {
  try {
    post({ compiled: compiler.run(job) });
  } catch (error) {
    post({ failure: messageOf(error) });
  }
});

// A caller that sleeps cannot hear that the worker has died, and would never wake. This thread listens in its place.
import { join } from 'node:path';
import { Worker, workerData } from 'node:worker_threads';
import { HAS_ENDED, wakeCaller, type WorkerData } from './protocol';

const { requests, signals } = workerData as WorkerData;

// This thread ends when the worker has, whatever the cause.
process.on('exit', () => {
  Atomics.store(signals, HAS_ENDED, 1);
  wakeCaller(signals);
});
new Worker(join(__dirname, 'library-worker.js'), { workerData, transferList: [requests] }).on('error', () => undefined);

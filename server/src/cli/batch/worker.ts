import { parentPort, workerData } from 'node:worker_threads';
import { Checker, Workspace, type Piece, type WorkspaceOptions } from '../../host';

const checker = new Checker(new Workspace(workerData as WorkspaceOptions));
let previous = Promise.resolve();

// Answers go out in the order of the questions. After a failure the main thread checks the batch again, and reports the error.
parentPort?.on('message', (pieces: Piece[]) => {
  previous = previous.then(async () => parentPort?.postMessage(await checker.checkAll(pieces).catch(() => undefined)));
});

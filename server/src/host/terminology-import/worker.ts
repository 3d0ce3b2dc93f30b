import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../engine/util/text';
import { writeDrafts, type Draft, type ImportJob } from './read-downloads';
import { AmbiguousImport, type ImportProgress, type ImportQuestion } from './request';

export type WorkerMessage =
  | { readonly progress: ImportProgress }
  | { readonly drafts: readonly Draft[] }
  | { readonly failure: string; readonly question: ImportQuestion | undefined };

const REPORT_EVERY_MS = 100;

const post = (message: WorkerMessage): void => parentPort?.postMessage(message);
let reportedAt = 0;

writeDrafts(workerData as ImportJob, (progress) => {
  if (Date.now() - reportedAt < REPORT_EVERY_MS) return;
  reportedAt = Date.now();
  post({ progress });
}).then(
  (drafts) => post({ drafts }),
  (error: unknown) =>
    post({ failure: messageOf(error), question: error instanceof AmbiguousImport ? error.question : undefined }),
);

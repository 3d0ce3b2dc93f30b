import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { TableHeader } from '../../engine/terminology/concept-table';
import { messageOf, quote } from '../../engine/util/text';
import { SetupError } from '../packages/setup-error';
import type { Draft, ImportJob } from './read-downloads';
import { AmbiguousImport, type ImportOptions, type ImportProgress, type ImportResult } from './request';
import { TerminologyStore } from './store/store';
import type { WorkerMessage } from './worker';

export interface ImportSettings {
  readonly folder: string;
  readonly signal: AbortSignal;
  onProgress(progress: ImportProgress): void;
}

/** With the buffers outside the heap, this keeps an import under 2 GB. */
const MOST_HEAP_MB = 1400;

/** Stores every code system in these downloads, or none. Rejects with a `SetupError`, or with the signal's reason. */
export async function importTerminology(
  paths: readonly string[],
  options: ImportOptions,
  settings: ImportSettings,
): Promise<ImportResult[]> {
  const { system } = options;
  if (system !== undefined && !/^[a-z][a-z\d+.-]*:[^\s|]+$/i.test(system))
    throw new SetupError(
      `${quote(system, 200)} is not the URL of a code system, such as http://hl7.org/fhir/sid/icd-10.`,
    );
  const before = new TerminologyStore(settings.folder);
  let draftPrefix: string;
  try {
    draftPrefix = before.newDraftPrefix();
  } catch (error) {
    throw new SetupError(`Cannot write to ${settings.folder}: ${messageOf(error)}`);
  }
  try {
    const drafts = await inWorker({ paths, options, draftPrefix }, settings);
    const store = new TerminologyStore(settings.folder);
    return drafts.map(({ path, header, notes }) => ({ header, notes, isReplacement: store.publish(path, header) }));
  } finally {
    before.discardDrafts(draftPrefix);
  }
}

/** A worker can be stopped at any moment, gives its memory back, and leaves an editor's server free to answer. */
async function inWorker(job: ImportJob, { signal, onProgress }: ImportSettings): Promise<readonly Draft[]> {
  signal.throwIfAborted();
  const resourceLimits = { maxOldGenerationSizeMb: MOST_HEAP_MB };
  const worker = new Worker(join(__dirname, 'import-worker.js'), { workerData: job, resourceLimits });
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason), { once: true });
      worker.on('error', (error) => reject(new SetupError(`The import failed: ${messageOf(error)}`)));
      worker.on('exit', () => reject(new SetupError('The import stopped before its end.')));
      worker.on('message', (message: WorkerMessage) => {
        if ('progress' in message) onProgress(message.progress);
        else if ('drafts' in message) resolve(message.drafts);
        else
          reject(
            message.question ? new AmbiguousImport(message.failure, message.question) : new SetupError(message.failure),
          );
      });
    });
  } finally {
    await worker.terminate();
  }
}

/** As `--remove` takes it. */
export function canonicalOfImport({ url, version }: TableHeader): string {
  return version === undefined ? url : `${url}|${version}`;
}

export function describeImport({ header, notes, isReplacement }: ImportResult): string[] {
  const codes = `${header.count.toLocaleString('en')} ${header.count === 1 ? 'code' : 'codes'}`;
  return [
    `Imported ${codes} of ${canonicalOfImport(header)}${isReplacement ? ', in place of the earlier import' : ''}.`,
    ...notes,
  ];
}

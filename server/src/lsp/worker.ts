// The entry point of the thread that holds large documents, and of the one that validates the workspace.
import { parentPort, workerData } from 'node:worker_threads';
import type { FromWorker, ToWorker, WorkerStart } from './analysis/background-analyzer';
import { createAnalyzer } from './create-analyzer';

const { editor, changes } = workerData as WorkerStart;
const analyzer = createAnalyzer(editor);
const texts = new Map<string, string>();
const send = (message: FromWorker): void => parentPort?.postMessage(message);

for (const change of changes) analyzer.state.tell(change);
analyzer.onDidInvalidate(() => send('invalidated'));

parentPort?.on('message', (message: ToWorker) => {
  if (message.kind === 'run') {
    const { uri, text = texts.get(uri) ?? '' } = message.job;
    texts.set(uri, text);
    analyzer
      .run({ ...message.job, text })
      .then((outcome) => send({ outcome }))
      .catch((failure: unknown) => send({ failure }));
  } else if (message.kind === 'forget') {
    texts.delete(message.uri);
    analyzer.forget(message.uri);
  } else {
    analyzer.state.tell(message.change);
  }
});

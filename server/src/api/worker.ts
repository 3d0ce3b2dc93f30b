import { workerData } from 'node:worker_threads';
import { RecentMap, remember } from '../engine';
import { SetupError } from '../host';
import { Jobs } from './jobs';
import { wakeCaller, type Reply, type Request, type WorkerData } from './protocol';
import { FlintError } from './types';

/** Each keeps all that it has compiled, and callers never say when they are done. An older one is loaded again. */
const MOST_INSTANCES = 8;

const { requests, signals } = workerData as WorkerData;
const instances = new RecentMap<number, Jobs>(MOST_INSTANCES);

async function replyTo({ instance, job, args }: Request): Promise<string> {
  const json = (reply: Reply): string => JSON.stringify(reply);
  try {
    const jobs = remember(instances, instance.id, () => new Jobs(instance));
    return json({ result: await Reflect.apply(jobs[job as keyof Jobs], jobs, args) });
  } catch (error) {
    if (error instanceof SetupError) return json({ error: { code: 'setup', message: error.message } });
    if (!(error instanceof FlintError)) return json({ crash: (error as Error).stack ?? String(error) });
    return json({ error: { code: error.code, message: error.message, position: error.position } });
  }
}

requests.on('message', async (request: Request) => {
  request.replyTo.postMessage(await replyTo(request));
  wakeCaller(signals);
});

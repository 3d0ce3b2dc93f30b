import { resolve } from 'node:path';
import { parseJson } from '../server/src/engine/syntax/json/parse';
import type { Analysis } from '../server/src/engine/validation/analysis';
import { Workspace } from '../server/src/host/workspace/workspace';
import type { Corpus } from './corpus';

/** Text to problems, with the guides loaded and every default check on. */
export async function flintWith({ tarballs, env }: Corpus): Promise<(text: string) => Analysis> {
  const workspace = new Workspace({
    definitionsFolder: resolve('dist/definitions'),
    sources: tarballs,
    home: env.HOME,
    env,
  });
  const { service, settings } = await workspace.contextFor(undefined, parseJson('{"resourceType":"Patient"}'));
  return (text) => service.analyze(parseJson(text), settings);
}

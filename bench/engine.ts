import { resolve } from 'node:path';
import { parseAs, type Analysis } from '../server/src/engine';
import { Workspace } from '../server/src/host';
import type { Corpus } from './corpus';

/** Text to problems, with the guides loaded and every default check on. */
export async function flintWith({ tarballs, env }: Corpus): Promise<(text: string) => Analysis> {
  const workspace = new Workspace({
    definitionsFolder: resolve('dist/definitions'),
    sources: tarballs,
    home: env.HOME,
    env,
  });
  const { service, settings } = await workspace.contextFor(undefined, parseAs('{"resourceType":"Patient"}', 'json'));
  return (text) => service.analyze(parseAs(text, 'json'), settings);
}

// A packed definition has no file of its own, so an editor is shown a copy in Flint's cache.
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { writeAtomically } from './packages/atomic-write';
import { isWithin, statOf } from './packages/files';
import { userCacheFolder } from './packages/pack-cache';
import type { DefinitionAddress } from '../engine/features/navigation';

/** In Flint's cache. package.json names it too. */
const RENDERINGS_FOLDER = 'flint-definitions';
const READ_ONLY = 0o444;

const folder = (): string => join(userCacheFolder(homedir(), process.env), RENDERINGS_FOLDER);
const fileName = (text: string): string => text.replace(/[^\w.-]+/g, '_').slice(0, 100);

export function isRendering(file: string | undefined): boolean {
  return file !== undefined && isWithin(folder(), file);
}

/** The file is named by its content, so one that an editor has open never changes. */
export function storeRendering({ packageId, resourceType, url }: DefinitionAddress, text: string): string {
  const hash = createHash('sha1').update(text).digest('hex').slice(0, 8);
  const name = fileName(`${resourceType}-${url.split('/').at(-1)}`);
  const file = join(folder(), `${fileName(packageId)}-${hash}`, `${name}.json`);
  if (!statOf(file)) writeAtomically(file, text, READ_ONLY);
  return file;
}

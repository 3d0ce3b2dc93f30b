import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Resource } from '../server/src/engine/definitions/resources';
import { writeAtomically } from '../server/src/host/packages/atomic-write';
import { packFileName, STARTERS } from '../server/src/host/packages/bundled';
import { manifestOf } from '../server/src/host/packages/manifest';
import { PackWriter } from '../server/src/host/packages/pack-writer';
import { messageOf } from '../server/src/engine/util/text';

const MANIFEST = 'manifest.json';

/** Packs each folder of profiles/starters into dist/definitions. They are small, so every build packs them afresh. */
export function packStarters(root: string): void {
  for (const id of Object.values(STARTERS).flat()) {
    const pack = packFolder(join(root, 'profiles/starters', id));
    const packFile = join(root, 'dist/definitions', packFileName(id, 'starter'));
    if (!existsSync(packFile) || !readFileSync(packFile).equals(pack)) writeAtomically(packFile, pack);
  }
}

function packFolder(folder: string): Buffer {
  const manifest = manifestOf(readJson(join(folder, MANIFEST)));
  if (!manifest) throw new Error(`${join(folder, MANIFEST)} names no package.`);
  const writer = new PackWriter();
  for (const name of readdirSync(folder).sort()) {
    if (name.endsWith('.json') && name !== MANIFEST) writer.add(readJson(join(folder, name)) as Resource);
  }
  return writer.finish(manifest, 'small');
}

function readJson(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    throw new Error(`${file} cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

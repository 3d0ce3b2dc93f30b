import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { writeAtomically } from '../server/src/host/packages/atomic-write';
import { packFileName } from '../server/src/host/packages/bundled';
import { fetchTarball } from './fetch';
import { packPin } from './pack-pin';
import { packStarters } from './pack-starters';
import { PINS } from './pins';

/** The code that decides what a pack holds. */
const PACKER_SOURCES = [
  'profiles/pack-pin.ts',
  'server/src/engine/definitions/snapshot-tree.ts',
  'server/src/engine/definitions/package.ts',
  'server/src/engine/definitions/code-lists.ts',
  'server/src/host/packages/manifest.ts',
  'server/src/host/packages/pack-format.ts',
  'server/src/host/packages/pack-definition.ts',
  'server/src/host/packages/pack-writer.ts',
  'server/src/host/packages/slim.ts',
];

/** Packs each pinned package into dist/definitions, unless it is there already from the same pin and the same code. */
export async function buildDefinitions(root: string): Promise<void> {
  packStarters(root);
  const packer = PACKER_SOURCES.map((source) => readFileSync(join(root, source), 'utf8'));
  const downloads = resolve(root, process.env.FLINT_BUILD_CACHE || '.cache/npm');
  for (const pin of PINS) {
    const id = pin.id ?? pin.name;
    const packFile = join(root, 'dist/definitions', packFileName(id));
    const stampFile = join(root, '.cache/stamps', id);
    const stamp = createHash('sha256')
      .update(JSON.stringify([pin, packer]))
      .digest('hex');
    if (existsSync(packFile) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) continue;
    const pack = await packPin(pin, fetchTarball(pin, downloads));
    writeAtomically(packFile, pack);
    writeAtomically(stampFile, stamp);
    console.error(`Packed ${id} ${pin.version} (${Math.round(pack.length / 1024)} kB)`);
  }
}

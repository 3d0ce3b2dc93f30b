import { foldersAround } from '../packages/files';
import { remember } from '../../engine/util/memo';
import type { ResourceFile } from './resource-file';

/** The file that lies least deep in a folder; none where several do. */
interface Shallowest {
  readonly known: ResourceFile | undefined;
  readonly depth: number;
}

/** Indexed, since each of thousands of folders may hold its own Patient/1. */
const indexes = new WeakMap<readonly ResourceFile[], Map<string, Shallowest>>();

/** Of several files, the one that shares most folders with `from` and then lies least deep. A tie is no answer. */
export function nearestFile(candidates: readonly ResourceFile[], from: string): ResourceFile | undefined {
  if (candidates.length < 2) return candidates[0];
  const index = remember(indexes, candidates, shallowestByFolder);
  const shared = foldersAround(from).find((folder) => index.has(folder));
  return shared === undefined ? undefined : index.get(shared)?.known;
}

function shallowestByFolder(candidates: readonly ResourceFile[]): Map<string, Shallowest> {
  const index = new Map<string, Shallowest>();
  for (const known of candidates) {
    foldersAround(known.file).forEach((folder, depth) => {
      const least = index.get(folder)?.depth ?? Infinity;
      if (depth <= least) index.set(folder, { known: depth < least ? known : undefined, depth });
    });
  }
  return index;
}

// A published package is unpacked to be read, not edited. So its definitions come from a pack, like any other
// package's, for as long as their files stay as they are.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { DefinitionEntry, DefinitionPackage } from '../../engine/definitions/package';
import { remember } from '../../engine/util/memo';
import { statOf } from '../packages/files';
import type { GuideLoader } from '../packages/guide-loader';
import type { OwnDefinition } from './resource-file';

/** A larger package is mostly terminology, which is quicker to read on demand than to pack. */
const MOST_PACKED_FILES = 2000;

/** The packed copy of the definition with this type and id. */
export type PackedDefinitions = (resourceType: string, id: string) => OwnDefinition | undefined;

/** Undefined where the folder is no published package, or has a file that must be read to name its fault. */
export async function packedDefinitionsOf(root: string, loader: GuideLoader): Promise<PackedDefinitions | undefined> {
  if (basename(root) !== 'package' || !statOf(join(root, '.index.json'))) return undefined;
  try {
    if (readdirSync(root).length > MOST_PACKED_FILES) return undefined;
    const { source, warnings } = await loader.load(root);
    return warnings.length > 0 ? undefined : definitionsBy(source);
  } catch {
    return undefined;
  }
}

function definitionsBy(pack: DefinitionPackage): PackedDefinitions {
  const byId = new Map<string, DefinitionEntry[]>();
  for (const entry of pack.entries()) remember(byId, `${entry.resourceType}/${entry.id}`, () => []).push(entry);
  return (resourceType, id) => {
    const [entry, other] = byId.get(`${resourceType}/${id}`) ?? [];
    if (!entry || other) return undefined;
    let resource: ReturnType<OwnDefinition['read']> | undefined;
    return {
      summary: { ...entry },
      read: () => (resource ??= pack.read(entry)),
      readProfile: () => pack.readProfile?.(entry),
      readBrief: () => pack.readBrief?.(entry),
    };
  };
}

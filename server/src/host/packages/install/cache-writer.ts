import { randomBytes } from 'node:crypto';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isObject } from '../../../engine/definitions/json-kinds';
import type { PackageReference } from '../../../engine/definitions/package';
import { decodeText } from '../../text-encoding';
import { quote } from '../../../engine/util/text';
import { parseLenientJson } from '../definition-file';
import { readLimited, statOf } from '../files';
import { labelOf, manifestOf } from '../manifest';
import { parsePackageReference } from '../package-cache';
import { filesOfTarball } from '../tarball';

export interface PackageFacts extends PackageReference {
  readonly version: string;
  /** When it was built. */
  readonly date?: string;
  readonly dependencies: readonly PackageReference[];
}

export interface StoreOptions {
  /** Returns the facts to store the package under, or throws where it is not the one that was asked for. */
  readonly accept?: (found: PackageFacts) => PackageFacts;
  readonly replace?: boolean;
  readonly signal?: AbortSignal;
}

/** Other tools take a name with `#` for a package, and delete one that is a UUID. */
const DRAFT_PREFIX = '.flint-install-';
const STALE_AFTER_MS = 60 * 60 * 1000;
const RENAME_ATTEMPTS = 6;
const MANIFEST = join('package', 'package.json');

const remove = (folder: string): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 3 });
const draftIn = (cacheFolder: string): string => join(cacheFolder, DRAFT_PREFIX + randomBytes(6).toString('hex'));

/** Reads the manifest of an unpacked package, whose id and version must be fit to name a folder. */
export function factsOf(folder: string): PackageFacts {
  const file = join(folder, MANIFEST);
  if (!statOf(file)) throw new Error('it is not a FHIR package: it has no package/package.json');
  const json = parseLenientJson(decodeText(readLimited(file)).text);
  const manifest = manifestOf(json);
  if (!manifest?.version) throw new Error('its package.json lacks a name or a version');
  const { id, version, dependencies } = manifest;
  if (parsePackageReference(`${id}#${version}`)?.id !== id || !/^\w([\w.+-]*\w)?$/.test(version)) {
    throw new Error(`its package.json names ${quote(`${id}#${version}`)}, which is not a package id and version`);
  }
  return { id, version, dependencies, date: isObject(json) && typeof json.date === 'string' ? json.date : undefined };
}

/** Unpacks beside the cached packages, then renames: no tool ever sees part of a package. */
export async function storePackage(
  tarball: Buffer,
  cacheFolder: string,
  { accept = (found) => found, replace = false, signal }: StoreOptions,
): Promise<{ facts: PackageFacts; isNew: boolean }> {
  const draft = draftIn(cacheFolder);
  try {
    const made = new Set<string>();
    // On Windows a colon would name a hidden stream of another file.
    const isWritable = (path: string): boolean => process.platform !== 'win32' || !/[:*?"<>|]/.test(path);
    for await (const { path, bytes } of filesOfTarball(tarball, isWritable)) {
      signal?.throwIfAborted();
      const file = join(draft, path);
      if (!made.has(dirname(file))) await mkdir(dirname(file), { recursive: true });
      made.add(dirname(file));
      await writeFile(file, bytes);
    }
    signal?.throwIfAborted();
    const facts = accept(factsOf(draft));
    return { facts, isNew: await moveIntoPlace(draft, join(cacheFolder, labelOf(facts)), replace) };
  } finally {
    await remove(draft);
  }
}

/** False where a whole package is there already, perhaps from another install that ran at the same time. */
async function moveIntoPlace(draft: string, target: string, replace: boolean): Promise<boolean> {
  for (let attempt = 1; ; attempt++) {
    const isTaken = statOf(target) !== undefined;
    if (!replace && statOf(join(target, MANIFEST))) return false;
    const lock = statOf(`${target}.lock`);
    if (isTaken && lock && Date.now() - lock.mtimeMs < STALE_AFTER_MS) {
      throw new Error(`another FHIR tool is writing ${target}; try again when it has finished`);
    }
    const displaced = draftIn(dirname(target));
    try {
      if (isTaken) await rename(target, displaced);
      await rename(draft, target);
      return true;
    } catch (error) {
      if (isTaken) await rename(displaced, target).catch(() => undefined);
      if (attempt === RENAME_ATTEMPTS) throw error;
      // On Windows, a virus scanner holds new files for a moment.
      await sleep(25 * 2 ** attempt);
    } finally {
      await remove(displaced);
    }
  }
}

/** Removes what killed installs left behind. A recent draft may belong to one that is still running. */
export async function removeStaleDrafts(cacheFolder: string): Promise<void> {
  for (const name of await readdir(cacheFolder).catch(() => [])) {
    const stats = name.startsWith(DRAFT_PREFIX) ? statOf(join(cacheFolder, name)) : undefined;
    if (stats && Date.now() - stats.mtimeMs > STALE_AFTER_MS)
      await remove(join(cacheFolder, name)).catch(() => undefined);
  }
}

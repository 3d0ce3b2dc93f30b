import { basename, dirname, relative, sep } from 'node:path';
import { remember } from '../../engine/util/memo';
import { DEFINITION_FILE } from './definition-file';
import { isIgnored, isWithin, listFiles, statOf } from './files';
import { readLooseFile, readLooseFolder, scanLooseFile, type Guide } from './loose-package';
import { labelOf } from './manifest';
import type { Pack } from './pack';
import type { PackCache } from './pack-cache';
import { MANIFEST_FILE, packageRootIn, readPackageFolder, readTarball } from './published-package';
import type { Specifications } from './xml-definition';

function guideOf(pack: Pack): Guide {
  return { source: pack, warnings: pack.warnings.map((warning) => `${labelOf(pack)}: ${warning}`) };
}

/** Published packages are JSON, but some authoring tools keep XML beside their package.json, or in folders below it. */
function holdsXml(root: string): boolean {
  return (
    basename(root) !== 'package' && listFiles(root).some((path) => /^(?!(openapi|other|xml)\/).*\.xml$/i.test(path))
  );
}

/** Reads the guide at a path, once, until a file of it changes. */
export class GuideLoader {
  private readonly guides = new Map<string, Promise<Guide>>();
  private readonly looseFiles = new Map<string, ReadonlySet<string>>();

  constructor(
    private readonly cache: PackCache,
    private readonly specifications: Specifications,
  ) {}

  /** `path` is absolute. Rejects with the reason where there is nothing to read. */
  load(path: string): Promise<Guide> {
    return remember(this.guides, path, () => this.read(path));
  }

  /** Drops what was read from this file or folder. True if there was any. */
  forget(changed: string): boolean {
    const stale = [...this.guides.keys()].filter((path) => isWithin(changed, path) || this.drawsOn(path, changed));
    for (const path of stale) {
      this.guides.delete(path);
      this.looseFiles.delete(path);
    }
    return stale.length > 0;
  }

  private drawsOn(path: string, changed: string): boolean {
    if (basename(path) === MANIFEST_FILE) return isWithin(dirname(path), changed);
    if (!isWithin(path, changed) || isIgnored(relative(path, changed).replaceAll(sep, '/'))) return false;
    const files = this.looseFiles.get(path);
    if (!files || basename(changed) === MANIFEST_FILE) return true;
    // Instances often lie among the profiles, and saving one changes no definition.
    if ([...files].some((file) => isWithin(changed, file))) return true;
    const stats = statOf(changed);
    return stats !== undefined && (stats.isDirectory() || scanLooseFile(changed, this.specifications) !== undefined);
  }

  private async read(path: string): Promise<Guide> {
    const stats = statOf(path);
    if (!stats) throw new Error('there is no such file or folder');
    if (basename(path) === MANIFEST_FILE) return this.read(dirname(path));
    if (!stats.isDirectory()) {
      return DEFINITION_FILE.test(path)
        ? readLooseFile(path, this.specifications)
        : guideOf(await readTarball(path, this.cache));
    }
    const root = packageRootIn(path);
    const published = root ? guideOf(await readPackageFolder(root, this.cache)) : undefined;
    if (published && !(root && holdsXml(root))) return published;
    const guide = readLooseFolder(root ?? path, this.specifications);
    if (guide.files) this.looseFiles.set(path, guide.files);
    if (!published) return guide;
    const { id, version, canonical, fhirVersion, dependencies } = published.source;
    return { ...guide, source: { ...guide.source, id, version, canonical, fhirVersion, dependencies } };
  }
}

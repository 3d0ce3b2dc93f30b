import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isFsh } from '../../engine/document';
import { foldersAround, isIgnored, isWithin, statOf } from '../packages/files';
import { LIMITS } from '../packages/limits';
import { pathFrom } from './glob';
import { isPassedOver } from './guide-layout';
import { isDataFile } from './input/input';
import type { Project } from './project';
import { isGuideRoot, isMarkerName, isProjectRoot } from './project-finder';

/** The IG Publisher fills these with copies of the project's resources, and with its own tools. */
const BUILD_FOLDER = /^(output|temp|template|input-cache)(\/|$)/;

/** Marks a site that the IG Publisher built. Many repositories keep a copy of it, in `docs` or a folder for each release. */
const SITE_MANIFEST = 'package.manifest.json';

export function isPublisherFolder(folder: string): boolean {
  if (BUILD_FOLDER.test(basename(folder)) && isGuideRoot(dirname(folder))) return true;
  return statOf(join(folder, SITE_MANIFEST)) !== undefined && foldersAround(resolve(folder)).some(isGuideRoot);
}

interface WalkOptions {
  readonly onInnerProject?: (root: string) => void;
  /** Takes `output/` and the like too, unless the IG Publisher builds the project. */
  readonly takesBuildFolders?: boolean;
  readonly takesFsh?: boolean;
}

export function entriesOf(folder: string, entered: Set<string>): Dirent[] {
  try {
    const real = realpathSync.native(folder);
    if (entered.has(real)) return [];
    entered.add(real);
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The files at or under `top` that may hold a resource of the project. A project within it keeps its own. */
export function walkProject(project: Project, top: string, options: WalkOptions = {}): string[] {
  const { root } = project.location;
  const skipsBuild = !options.takesBuildFolders || isGuideRoot(root);
  const isLeftOut = (path: string): boolean =>
    isIgnored(path) ||
    (isDataFile(path, true) && isPassedOver(project.guideFolders, path)) ||
    (skipsBuild && BUILD_FOLDER.test(path)) ||
    project.exclude.some((matches) => matches(path));
  if (top !== root) {
    if (!isWithin(root, top) || isLeftOut(pathFrom(root, top))) return [];
    for (let above = dirname(top); above.length > root.length; above = dirname(above)) {
      if (isProjectRoot(above) || isPublisherFolder(above)) return [];
    }
  }
  if (!statOf(top)?.isDirectory()) return isDataFile(top, true) ? [top] : [];
  const files: string[] = [];
  const entered = new Set<string>();
  const folders = [top];
  let seen = 0;
  for (const folder of folders) {
    const entries = entriesOf(folder, entered);
    if (folder !== root && entries.some(({ name }) => name === SITE_MANIFEST) && isPublisherFolder(folder)) continue;
    if (folder !== root && entries.some(({ name }) => isMarkerName(name)) && isProjectRoot(folder)) {
      options.onInnerProject?.(folder);
      continue;
    }
    const prefix = folder === root ? '' : `${pathFrom(root, folder)}/`;
    for (const entry of entries) {
      if (++seen > LIMITS.files) throw new Error(`it holds more than the limit of ${LIMITS.files} files`);
      if (isLeftOut(prefix + entry.name)) continue;
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? statOf(path) : entry;
      if (target?.isDirectory()) folders.push(path);
      else if (target?.isFile() && (isDataFile(entry.name, true) || (options.takesFsh && isFsh(entry.name))))
        files.push(path);
    }
  }
  return files.sort();
}

import { basename, dirname, join } from 'node:path';
import { isWithin, statOf } from '../packages/files';
import type { Specifications } from '../packages/xml-definition';
import { remember } from '../../engine/util/memo';
import { messageOf } from '../../engine/util/text';
import { readConfigText } from './markers/config-text';
import { flintJson } from './markers/flint-json';
import { igIni } from './markers/ig-ini';
import { packageJson, packageLock } from './markers/package-json';
import { sushiConfigs } from './markers/sushi-config';
import { EMPTY_CONFIG, mergeConfigs, type Project, type ProjectConfig, type ProjectMarker } from './project';

/** A folder with several of these is one project, in which the earlier file wins. */
const MARKERS: readonly ProjectMarker[] = [flintJson, ...sushiConfigs, igIni, packageLock, packageJson];

export const isMarkerName = (name: string): boolean => MARKERS.some(({ fileName }) => fileName === name);

function isIn(folder: string, marker: ProjectMarker): boolean {
  const file = join(folder, marker.fileName);
  return statOf(file)?.isFile() === true && (marker.isAboutFhir?.(file) ?? true);
}

export const isProjectRoot = (folder: string): boolean => MARKERS.some((marker) => isIn(folder, marker));

/** Whether SUSHI or the IG Publisher builds a guide in this folder. */
export const isGuideRoot = (folder: string): boolean => [...sushiConfigs, igIni].some((marker) => isIn(folder, marker));

/** Finds the project that a folder belongs to, and reads each project once. */
export class ProjectFinder {
  private readonly byFolder = new Map<string, Promise<Project | undefined>>();
  /** The root of the project whose settings were read from each file, other than its markers. */
  private readonly drawnOn = new Map<string, string>();

  constructor(
    private readonly unsaved: ReadonlyMap<string, string>,
    private readonly specifications: Specifications,
    private readonly confinedTo?: readonly string[],
  ) {}

  /** The nearest project, from this absolute folder upwards. */
  find(folder: string): Promise<Project | undefined> {
    return remember(this.byFolder, folder, async () => {
      const parent = dirname(folder);
      return (await this.readProject(folder)) ?? (parent === folder ? undefined : this.find(parent));
    });
  }

  /** Drops what a change to this file or folder makes stale. True if there was any. */
  forget(changed: string): boolean {
    const tops = [isMarkerName(basename(changed)) ? dirname(changed) : changed];
    for (const [file, root] of this.drawnOn) if (isWithin(changed, file)) tops.push(root);
    const stale = [...this.byFolder.keys()].filter((folder) => tops.some((top) => isWithin(top, folder)));
    for (const folder of stale) this.byFolder.delete(folder);
    return stale.length > 0;
  }

  private async readProject(root: string): Promise<Project | undefined> {
    let project: Project | undefined;
    for (const marker of MARKERS.filter((marker) => isIn(root, marker))) {
      const configFile = join(root, marker.fileName);
      const config = await this.readConfig(marker, configFile);
      for (const file of config.drawsOn) this.drawnOn.set(file, root);
      const location = project?.location ?? { root, configFile };
      project = { ...(project ? mergeConfigs(project, config) : config), location };
    }
    return project;
  }

  private async readConfig(marker: ProjectMarker, file: string): Promise<ProjectConfig> {
    try {
      const unsaved = this.unsaved.get(file);
      const { text, warnings } = unsaved === undefined ? readConfigText(file) : { text: unsaved, warnings: [] };
      const config = await marker.read(file, text, this.specifications, this.confinedTo);
      return { ...config, warnings: [...warnings, ...config.warnings] };
    } catch (error) {
      return { ...EMPTY_CONFIG, warnings: [`${file} cannot be read: ${messageOf(error)}.`] };
    }
  }
}

// A repository may hold several packages that depend on each other, and that no registry has yet.
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { PackageReference } from '../../engine/definitions/package';
import { remember } from '../../engine/util/memo';
import { isIgnored, isWithin, mayName, statOf } from '../packages/files';
import { pickVersion } from '../packages/package-cache';
import type { Project } from './project';
import { isMarkerName, type ProjectFinder } from './project-finder';
import { entriesOf, isPublisherFolder } from './project-walk';

/** Distances count steps up and down, so a folder beside the project is at 2. */
const BESIDE = 2;
const FARTHEST = { inRepository: 6, elsewhere: 4 };
const MOST_FOLDERS = 500;

interface Neighbour {
  readonly project: Project;
  /** It is beside the project or in its repository, so it is meant even if its version is another. */
  readonly isRelated: boolean;
}

/** Finds the project that builds a package, near another project. It is asked only for a package that is missing. */
export class NearbyProjects {
  private readonly neighbours = new Map<string, Promise<Neighbour[]>>();
  private readonly waitsFor = new Map<string, Set<string>>();

  constructor(
    private readonly finder: ProjectFinder,
    private readonly home: string,
    private readonly confinedTo: readonly string[] | undefined,
  ) {}

  /** The nearest with the wanted version, or else the nearest related one. */
  async find(root: string, { id, version }: PackageReference): Promise<Project | undefined> {
    const all = await remember(this.neighbours, root, () => this.search(root));
    const sameId = all.filter(({ project }) => project.identity?.id.toLowerCase() === id.toLowerCase());
    const isWanted = ({ project }: Neighbour): boolean =>
      /^\d/.test(version ?? '') && pickVersion(version, [project.identity?.version ?? '']) !== undefined;
    return (sameId.find(isWanted) ?? sameId.find(({ isRelated }) => isRelated))?.project;
  }

  /**
   * FSH compiles only once its project's packages are loaded. False where waiting for the lender's would close a circle
   * of projects, and so never end.
   */
  mayWait(root: string, lender: string): boolean {
    const awaited = new Set([lender]);
    for (const one of awaited) for (const next of this.waitsFor.get(one) ?? []) awaited.add(next);
    if (awaited.has(root)) return false;
    remember(this.waitsFor, root, () => new Set<string>()).add(lender);
    return true;
  }

  /** True if a search had been made. */
  forget(): boolean {
    const hadAny = this.neighbours.size > 0;
    this.neighbours.clear();
    this.waitsFor.clear();
    return hadAny;
  }

  private async search(root: string): Promise<Neighbour[]> {
    const repository = this.repositoryOf(root);
    const found: Neighbour[] = [];
    const entered = new Set<string>();
    const queue = [{ folder: root, distance: 0 }];
    for (const { folder, distance } of queue) {
      const isInRepository = repository !== undefined && isWithin(repository, folder);
      const isRelated = isInRepository || distance <= BESIDE;
      // Past its own repository, a project looks only at the clones beside it.
      const farthest = isInRepository ? FARTHEST.inRepository : repository ? BESIDE : FARTHEST.elsewhere;
      if (distance > farthest || !this.mayEnter(root, folder)) continue;
      if (entered.size >= MOST_FOLDERS) break;
      const entries = entriesOf(folder, entered);
      const isMarked = folder !== root && entries.some(({ name }) => isMarkerName(name));
      const project = isMarked ? await this.finder.find(folder) : undefined;
      const isProject = project?.location.root === folder;
      if (isProject) found.push({ project, isRelated });
      const isAbove = isWithin(folder, root);
      if (isAbove) queue.push({ folder: dirname(folder), distance: distance + 1 });
      else if (isProject) continue;
      for (const entry of entries) {
        const inner = join(folder, entry.name);
        if (entry.isDirectory() && !isIgnored(entry.name) && !isPublisherFolder(inner))
          queue.push({ folder: inner, distance: distance + 1 });
      }
    }
    return found;
  }

  /** What lies in the home folder or among temporary files is together by chance. */
  private mayEnter(root: string, folder: string): boolean {
    return !isWithin(folder, this.home) && !isWithin(folder, tmpdir()) && mayName(root, folder, this.confinedTo);
  }

  private repositoryOf(root: string): string | undefined {
    for (let folder = root; dirname(folder) !== folder && this.mayEnter(root, folder); folder = dirname(folder)) {
      if (statOf(join(folder, '.git'))) return folder;
    }
    return undefined;
  }
}

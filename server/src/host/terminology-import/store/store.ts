import { mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { TableHeader } from '../../../engine/terminology/concept-table';
import { messageOf } from '../../../engine/util/text';
import { userDataFolder } from '../../packages/data-folder';
import { EXTENSION } from './layout';
import { TableFile } from './table-file';

const DRAFT = '.draft';
/** A draft is written within minutes, so one this old was left by an import that was killed. */
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** Where imports are kept: with the user's data, since they cannot be made again without the download. */
export function terminologyFolder(
  home: string = homedir(),
  env: NodeJS.ProcessEnv = process.env,
  platform: string = process.platform,
): string {
  const chosen = env.FLINT_TERMINOLOGY_DIR;
  return chosen ? resolve(chosen) : join(userDataFolder(home, env, platform), 'terminology');
}

/**
 * The imports in a folder, as they were when it was made. Each is one file, which never changes once it has its name.
 * A replacement gets a new name, since Windows cannot rename over a file that an editor has open.
 */
export class TerminologyStore {
  /** The latest import of each version of each system. */
  readonly imports: readonly TableFile[];
  /** A sentence on each file that cannot be read. */
  readonly warnings: string[] = [];
  private readonly files: TableFile[] = [];

  constructor(readonly folder: string) {
    for (const path of this.pathsEndingIn(EXTENSION)) {
      try {
        this.files.push(new TableFile(path));
      } catch (error) {
        if (!isMissing(error)) this.warnings.push(`The imported terminology ${path} is not used: ${messageOf(error)}.`);
      }
    }
    this.files.sort((a, b) => a.header.importedAt.localeCompare(b.header.importedAt));
    this.imports = this.files.filter(
      (file) => file === this.files.findLast(({ header }) => isSameVersion(header, file.header)),
    );
  }

  readonly importsOf = (url: string): TableFile[] => this.imports.filter(({ header }) => header.url === url);

  /** Removes one version of a system, or all. Gives those that it removed. */
  remove(url: string, version?: string): TableFile[] {
    const isMeant = ({ header }: TableFile): boolean =>
      header.url === url && (version === undefined || header.version === version);
    for (const { path } of this.files.filter(isMeant)) rmSync(path, { force: true });
    return this.imports.filter(isMeant);
  }

  /** The start of the paths at which one import may write its drafts. */
  newDraftPrefix(): string {
    mkdirSync(this.folder, { recursive: true });
    for (const path of this.pathsEndingIn(DRAFT)) {
      const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
      if (age > ABANDONED_AFTER_MS) rmSync(path, { force: true });
    }
    return join(this.folder, uniqueName());
  }

  discardDrafts(prefix: string): void {
    for (const path of this.pathsEndingIn(DRAFT)) if (path.startsWith(prefix)) rmSync(path, { force: true });
  }

  /** Puts a whole draft to use, and only then removes the import that it replaces. True if there was one. */
  publish(draft: string, header: TableHeader): boolean {
    const label = header.url.replace(/^\w+:\/*/, '').replace(/[^a-z\d]+/gi, '-');
    renameSync(draft, join(this.folder, `${label.slice(-60)}-${uniqueName()}${EXTENSION}`));
    const replaced = this.files.filter((file) => isSameVersion(file.header, header));
    for (const { path } of replaced) rmSync(path, { force: true });
    return replaced.length > 0;
  }

  private pathsEndingIn(ending: string): string[] {
    try {
      return readdirSync(this.folder).flatMap((name) => (name.endsWith(ending) ? join(this.folder, name) : []));
    } catch (error) {
      if (!isMissing(error)) this.warnings.push(`Imported terminologies cannot be read: ${messageOf(error)}.`);
      return [];
    }
  }
}

export function draftPath(prefix: string, number: number): string {
  return `${prefix}-${number}${DRAFT}`;
}

function uniqueName(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 8);
}

function isSameVersion(a: TableHeader, b: TableHeader): boolean {
  return a.url === b.url && a.version === b.version;
}

function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}

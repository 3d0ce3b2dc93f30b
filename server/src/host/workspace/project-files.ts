import { dirname, join } from 'node:path';
import { isNdjson } from '../../engine/document';
import type { DefinitionPackage } from '../../engine/definitions/package';
import { isWithin, statOf } from '../packages/files';
import type { Specifications } from '../packages/xml-definition';
import { messageOf } from '../../engine/util/text';
import { ownPackage } from './own-package';
import { GENERATED_FOLDER, type Project } from './project';
import { walkProject } from './project-walk';
import { sniffResourceFile, type ResourceFile } from './resource-file';
import type { PackedDefinitions } from './unpacked-package';

/** SUSHI empties its folder first, and writes it again only when all is compiled. */
const COMPILING_MS = 120_000;
/** Once SUSHI starts writing, all its files follow within this time. */
const WRITING_MS = 3000;

export interface FileEnvironment {
  readonly unsaved: ReadonlyMap<string, string>;
  readonly specifications: Specifications;
  readonly now: () => number;
}

export interface FileChange {
  readonly before?: ResourceFile;
  readonly after?: ResourceFile;
  readonly altersDefinitions: boolean;
}

interface OwnDefinitions {
  readonly source: DefinitionPackage | undefined;
  readonly warnings: readonly string[];
}

function stampOf(file: string): string | undefined {
  const stats = statOf(file);
  return stats?.isFile() ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : undefined;
}

const defines = (known?: ResourceFile): boolean => Boolean(known && (known.definitions.length > 0 || known.fault));

/** The resources in one project's files, as they are in the editor or else on disk. */
export class ProjectFiles {
  /** When the generated files that have vanished stop counting. */
  expiresAt: number | undefined;
  private readonly files = new Map<string, ResourceFile>();
  private readonly stamps = new Map<string, string | undefined>();
  /** The files and folders in each folder that was read, so that a change costs no search through all files. */
  private readonly entries = new Map<string, Set<string>>();
  private readonly vanished = new Set<string>();
  private readonly generatedFolder: string;
  private own: OwnDefinitions | undefined;
  private refusal: string | undefined;

  constructor(
    private project: Project,
    private readonly environment: FileEnvironment,
    private packed?: PackedDefinitions,
  ) {
    this.generatedFolder = join(project.location.root, GENERATED_FOLDER);
    this.refresh(project.location.root);
    // The pack has the files as they are now. One that changes is read itself.
    this.packed = undefined;
  }

  all(): ResourceFile[] {
    return [...this.files.values()];
  }

  /** The same object until a definition changes. */
  definitions(): OwnDefinitions {
    return (this.own ??= {
      source: ownPackage(this.project, this.all()),
      warnings: [this.refusal, ...this.all().map(({ fault }) => fault)].filter((warning) => warning !== undefined),
    });
  }

  reconfigure(project: Project, keepsPackages: boolean): FileChange[] {
    this.project = project;
    if (this.refusal) this.own = this.refusal = undefined;
    if (!keepsPackages) this.own = undefined;
    return this.refresh(project.location.root);
  }

  /** Looks again at a file, or at all that is under a folder. */
  refresh(top: string): FileChange[] {
    const present = new Set(this.walk(top));
    const known = this.knownUnder(top);
    const changes = [...new Set([...present, ...known])].flatMap(
      (file) => (present.has(file) ? this.look(file, file === top) : this.lose(file)) ?? [],
    );
    if (this.vanished.size === 0) this.expiresAt = undefined;
    return changes;
  }

  /** Lets go of the generated files that did not come back in time. */
  expire(): FileChange[] {
    if (this.expiresAt === undefined || this.environment.now() < this.expiresAt) return [];
    this.expiresAt = undefined;
    const files = [...this.vanished];
    // The news of a file's return may have been missed.
    return files.flatMap((file) => (stampOf(file) ? this.look(file, true) : this.store(file, undefined)) ?? []);
  }

  private knownUnder(top: string): string[] {
    const paths = [top];
    for (const path of paths) for (const entry of this.entries.get(path) ?? []) paths.push(entry);
    return paths.filter((path) => this.stamps.has(path));
  }

  private noteEntry(path: string): void {
    const folder = dirname(path);
    const entries = this.entries.get(folder);
    if (entries) return void entries.add(path);
    if (folder === path) return;
    this.entries.set(folder, new Set([path]));
    this.noteEntry(folder);
  }

  private walk(top: string): string[] {
    try {
      // Lines of NDJSON are data: they define nothing, and are not the target of a reference.
      return walkProject(this.project, top).filter((file) => !isNdjson(file));
    } catch (error) {
      this.refusal = `The files of ${top} were not read: ${messageOf(error)}. Name some under "exclude" in flint.json.`;
      return [];
    }
  }

  private look(file: string, isNamed: boolean): FileChange | undefined {
    const unsaved = this.environment.unsaved.get(file);
    const stamp = unsaved === undefined ? stampOf(file) : 'unsaved';
    if (!stamp) return this.lose(file);
    if (!isNamed && stamp === this.stamps.get(file) && !this.vanished.has(file)) return undefined;
    this.stamps.set(file, stamp);
    this.noteEntry(file);
    if (this.expiresAt !== undefined && unsaved === undefined && isWithin(this.generatedFolder, file)) {
      this.expiresAt = this.environment.now() + WRITING_MS;
    }
    const before = this.files.get(file);
    const { specifications } = this.environment;
    const isEdit = unsaved !== undefined || before !== undefined;
    const packed = !isEdit && dirname(file) === this.project.location.root ? this.packed : undefined;
    let after = sniffResourceFile(file, unsaved, specifications, isEdit, packed);
    if (before?.definitions.length && (!after || after.fault)) {
      // The file is half typed or half written. Its last definition stays until it is valid JSON again.
      if (after || unsaved !== undefined || stamp.startsWith('0 ')) after = before;
    } else if (unsaved !== undefined && after?.fault) {
      after = before ?? sniffResourceFile(file, undefined, specifications, false);
    }
    return this.store(file, after);
  }

  private lose(file: string): FileChange | undefined {
    if (this.files.has(file) && isWithin(this.generatedFolder, file) && !statOf(file)) {
      if (!this.vanished.has(file)) this.expiresAt = this.environment.now() + COMPILING_MS;
      this.vanished.add(file);
      return undefined;
    }
    this.stamps.delete(file);
    if (!this.entries.has(file)) this.entries.get(dirname(file))?.delete(file);
    return this.store(file, undefined);
  }

  private store(file: string, after: ResourceFile | undefined): FileChange | undefined {
    this.vanished.delete(file);
    const before = this.files.get(file);
    if (before === after || (before?.bytes && after?.bytes?.equals(before.bytes) && defines(before))) return undefined;
    if (after) this.files.set(file, after);
    else this.files.delete(file);
    const altersDefinitions = defines(before) || defines(after);
    if (altersDefinitions) this.own = undefined;
    return { before, after, altersDefinitions };
  }
}

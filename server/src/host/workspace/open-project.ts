import type { CodeList } from '../../engine/definitions/code-lists';
import { projectCodeLists } from './project-codes';
import { basename, dirname, join } from 'node:path';
import { isWithin, statOf } from '../packages/files';
import type { GuideLoader } from '../packages/guide-loader';
import { FshProject } from './fsh-project';
import { FshSources } from './fsh-sources';
import { UnusedSettings } from './unused-settings';
import type { Project } from './project';
import { ProjectFiles, type FileChange, type FileEnvironment } from './project-files';
import { isMarkerName } from './project-finder';
import { ReferenceIndex } from './reference-index';

/** A larger package is mostly terminology, which is quicker to read on demand than to pack. */
const MOST_PACKED_FILES = 2000;

const packagesOf = ({ identity, fhirVersion, sources, guideFolders }: Project): string =>
  JSON.stringify([identity, fhirVersion, sources, guideFolders]);

/** What is known of a project's files. It outlives changes to the project's settings. */
export class OpenProject {
  readonly files: ProjectFiles;
  readonly references: ReferenceIndex;
  readonly fsh: FshProject;
  readonly fshSources: FshSources;
  readonly unusedSettings: UnusedSettings = new UnusedSettings(this);
  private packing: Promise<void> | undefined;

  constructor(
    public config: Project,
    private readonly environment: FileEnvironment,
  ) {
    this.files = new ProjectFiles(config, environment);
    this.references = new ReferenceIndex(this.files);
    this.fsh = new FshProject(config.location.root, this.files, environment);
    this.fshSources = new FshSources(config.location.root);
  }

  /** A published package is unpacked to be read, not edited, so it is worth packing like any other. */
  packIfPublished(loader: GuideLoader): Promise<void> {
    const pack = async (): Promise<void> => {
      const { root } = this.config.location;
      const isPublished = basename(root) === 'package' && statOf(join(root, '.index.json')) !== undefined;
      if (!isPublished || this.files.all().length > MOST_PACKED_FILES) return;
      // Where that fails, the files are read one by one, and each names its own fault.
      const guide = await loader.load(root).catch(() => undefined);
      if (guide) this.files.usePack(guide.source);
    };
    return (this.packing ??= pack());
  }

  /** The codes in every instance but this file. */
  codeListsBeside(file: string | undefined): CodeList[] {
    return projectCodeLists(this.files, this.environment.specifications, file);
  }

  configure(config: Project): void {
    if (config === this.config) return;
    this.matter(this.files.reconfigure(config, packagesOf(config) === packagesOf(this.config)));
    this.config = config;
  }

  /** True if documents other than this file need checking again. */
  changed(path: string): boolean {
    const { root } = this.config.location;
    if (!isWithin(root, path) && !isWithin(path, root)) return false;
    this.fshSources.forget(path);
    // A marker in a folder below takes that folder's files into a project of its own, or gives them back.
    const top = isWithin(path, root)
      ? root
      : isMarkerName(basename(path)) && dirname(path) !== root
        ? dirname(path)
        : path;
    const isFshChanged = this.fsh.refresh(path);
    return this.matter(this.files.refresh(top)) || isFshChanged;
  }

  expire(): boolean {
    return this.matter(this.files.expire());
  }

  private matter(changes: readonly FileChange[]): boolean {
    if (changes.length > 0) this.fsh.othersChanged();
    // FSH may name any resource by its id.
    const { hasFiles } = this.fsh;
    return changes.filter((change) => this.references.note(change) || change.altersDefinitions || hasFiles).length > 0;
  }
}

import type { CodeList } from '../../engine/definitions/code-lists';
import { projectCodeLists } from './project-codes';
import { basename, dirname } from 'node:path';
import { isWithin } from '../packages/files';
import { FshProject } from './fsh-project';
import { FshSources } from './fsh-sources';
import { UnusedSettings } from './unused-settings';
import type { Project } from './project';
import { ProjectFiles, type FileChange, type FileEnvironment } from './project-files';
import { isMarkerName } from './project-finder';
import { ReferenceIndex } from './reference-index';
import type { PackedDefinitions } from './unpacked-package';

const packagesOf = ({ identity, fhirVersion, sources, guideFolders }: Project): string =>
  JSON.stringify([identity, fhirVersion, sources, guideFolders]);

/** What is known of a project's files. It outlives changes to the project's settings. */
export class OpenProject {
  readonly files: ProjectFiles;
  readonly references: ReferenceIndex;
  readonly fsh: FshProject;
  readonly fshSources: FshSources;
  readonly unusedSettings: UnusedSettings = new UnusedSettings(this);

  constructor(
    public config: Project,
    private readonly environment: FileEnvironment,
    packed?: PackedDefinitions,
  ) {
    this.files = new ProjectFiles(config, environment, packed);
    this.references = new ReferenceIndex(this.files);
    this.fsh = new FshProject(config.location.root, this.files, environment);
    this.fshSources = new FshSources(config.location.root);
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

import { dirname, resolve } from 'node:path';
import type { DefinitionPackage, FhirVersion, PackageReference } from '../../engine/definitions/package';
import { remember } from '../../engine/util/memo';
import type { FshTools } from '../fsh/fsh-build';
import { FshProject, type FshView } from './fsh-project';
import type { NearbyProjects } from './nearby-projects';
import { OpenProject } from './open-project';
import { EMPTY_CONFIG, type Project } from './project';
import type { FileEnvironment } from './project-files';
import type { ProjectFinder } from './project-finder';
import { ProjectServices, type ServiceEnvironment } from './project-services';
import type { ReferenceIndex } from './reference-index';
import { packedDefinitionsOf } from './unpacked-package';

interface OpenProjectsOptions {
  readonly cwd: string;
  readonly finder: ProjectFinder;
  readonly nearby: NearbyProjects;
  readonly files: FileEnvironment;
  readonly environment: ServiceEnvironment;
  readonly fshTools: FshTools;
  /** As `--ig` takes them. These and the version win over a project's settings. */
  readonly sources: readonly string[];
  readonly fhirVersion: FhirVersion | undefined;
}

interface KnownServices {
  readonly project: Project | undefined;
  readonly signature: string;
  readonly services: ProjectServices;
}

/** Opens each project once, and keeps its services. */
export class OpenProjects {
  private readonly projects = new Map<string, OpenProject>();
  private readonly services = new Map<string, KnownServices>();
  /** The projects that serve another as a package, each with the definitions that it gave. */
  private readonly lenders = new Map<OpenProject, DefinitionPackage | undefined>();
  private readonly noProject: Project = { ...EMPTY_CONFIG, location: { root: 'FSH', configFile: '' } };
  private fshOutsideProjects: FshProject | undefined;

  constructor(private readonly options: OpenProjectsOptions) {}

  all(): OpenProject[] {
    return [...this.projects.values()];
  }

  async at(folder: string | undefined): Promise<OpenProject | undefined> {
    const config = folder === undefined ? undefined : await this.options.finder.find(resolve(this.options.cwd, folder));
    if (!config) return undefined;
    const { root } = config.location;
    const packed = this.projects.has(root)
      ? undefined
      : await packedDefinitionsOf(root, this.options.environment.loader);
    const project = remember(this.projects, root, () => new OpenProject(config, this.options.files, packed));
    project.configure(config);
    return project;
  }

  async fshOf(project: OpenProject | undefined): Promise<FshView | undefined> {
    if (!project?.fsh.hasFiles) return undefined;
    return project.fsh.view(project.config, this.servicesOf(project.config), this.options.fshTools);
  }

  /** The FSH of this file's project, or of the file alone, with this text in the file. */
  async fshViewWith(file: string, text: string): Promise<FshView> {
    const project = await this.at(dirname(file));
    const fsh = project?.fsh ?? (this.fshOutsideProjects ??= new FshProject('', undefined, this.options.files));
    const services = this.servicesOf(project?.config);
    return fsh.view(project?.config ?? this.noProject, services, this.options.fshTools, { file, text });
  }

  async referencesAt(folder: string): Promise<ReferenceIndex | undefined> {
    const project = await this.at(folder);
    return ((await this.fshOf(project)) ?? project)?.references;
  }

  /** True if `tell` says so of any project. */
  tellAll(tell: (project: OpenProject) => boolean): boolean {
    const affected = this.all().filter(tell);
    const isStale = ([lender, given]: [OpenProject, DefinitionPackage | undefined]): boolean =>
      lender.files.definitions().source !== given || (lender.fsh.hasFiles && affected.includes(lender));
    if ([...this.lenders].some(isStale)) {
      this.lenders.clear();
      this.services.clear();
    }
    return affected.length > 0;
  }

  environmentOf(root: string): ServiceEnvironment {
    const findNearby = async (reference: PackageReference): Promise<DefinitionPackage | undefined> => {
      const lender = await this.at((await this.options.nearby.find(root, reference))?.location.root);
      if (!lender) return undefined;
      const { source } = lender.files.definitions();
      this.lenders.set(lender, source);
      const fsh = this.options.nearby.mayWait(root, lender.config.location.root) ? await this.fshOf(lender) : undefined;
      return fsh?.source ?? source;
    };
    return { ...this.options.environment, findNearby };
  }

  /** The same for as long as the project names the same packages, whatever else of its settings changes. */
  servicesOf(project: Project | undefined): ProjectServices {
    const name = project?.location.root ?? '';
    const known = this.services.get(name);
    if (known && known.project === project) return known.services;
    const given = this.options.sources.map((text) => ({ text, base: this.options.cwd }));
    const sources = [...given, ...(project?.sources ?? [])];
    const fhirVersion = this.options.fhirVersion ?? project?.fhirVersion;
    const signature = JSON.stringify([fhirVersion, sources]);
    const services =
      known?.signature === signature
        ? known.services
        : new ProjectServices(
            name,
            sources,
            fhirVersion,
            project ? this.environmentOf(name) : this.options.environment,
          );
    this.services.set(name, { project, signature, services });
    return services;
  }

  forgetServices(): void {
    this.services.clear();
  }
}

import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { isNdjson } from '../../engine/document';
import type { FhirVersion, PackageReference } from '../../engine/definitions/package';
import type { ParsedDocument } from '../../engine/syntax/tree';
import { nameIn, type Baseline } from './baseline-file';
import { BaselineFinder } from './baseline-finder';
import { CompileCache } from '../fsh/compile-cache';
import type { FshTools } from '../fsh/fsh-build';
import { SushiThread } from '../fsh/sushi-thread';
import { BundledPackages, isCorePackage, isNewerCore } from '../packages/bundled';
import { isWithin } from '../packages/files';
import { GuideLoader } from '../packages/guide-loader';
import { labelOf } from '../packages/manifest';
import { PackCache, userCacheFolder } from '../packages/pack-cache';
import { PackageCache } from '../packages/package-cache';
import { keptAnswersFolder } from '../packages/tx/kept-answers';
import { offlineAnswers } from '../packages/tx/server-answers';
import { SetupError } from '../packages/setup-error';
import { terminologyFolder, TerminologyStore } from '../terminology-import/store/store';
import type { TerminologyOptions } from '../../engine/terminology/terminology';
import { RecentMap } from '../../engine/util/recent-map';
import { assignProfiles, withoutForeignExamples } from './assigned-profiles';
import { CachedGuides } from './cached-guides';
import type { AssignedProfile, DocumentContext } from './document-context';
import { checkFlintJson, type ConfigProblem } from './check-flint-json';
import { declaredProfiles } from './declared-profiles';
import { parseFlintConfig } from './flint-config';
import type { FshView } from './fsh-project';
import { pathFrom } from './glob';
import { isPassedOver, isReadAsR5 } from './guide-layout';
import { NearbyProjects } from './nearby-projects';
import { isOwnCanonical } from './own-package';
import { holdsDocuments } from './input/documents';
import { foundInput } from './input/input';
import { flintJson } from './markers/flint-json';
import type { OpenProject } from './open-project';
import { OpenProjects } from './open-projects';
import { ambiguityOf, isProfileName, profilesNamed, requireProfile } from './profile-names';
import { EMPTY_CONFIG, isGuide, packagesIn, usualLevels, type RuleLevels } from './project';
import { isMarkerName, ProjectFinder } from './project-finder';
import type { ReadyService, ServiceEnvironment } from './project-services';
import { walkProject } from './project-walk';
import type { ProjectResource } from './reference-index';
import { sniffResourceFile, textOfFile, type ResourceFile } from './resource-file';
import { SettingWarnings } from './setting-warnings';

export { SetupError };
export type { AssignedProfile, DocumentContext, ConfigProblem, ProjectResource };

const MOST_SERVICES = 16;

export interface WorkspaceOptions {
  /** The packs that ship with Flint. */
  readonly definitionsFolder: string;
  /** Those packs, already open. Their files are never closed, so a process that makes many workspaces shares them. */
  readonly bundled?: BundledPackages;
  /** Holds the package cache and Flint's own. The user's by default. */
  readonly home?: string;
  /** May move Flint's cache. The process's own by default, or none where `home` is given. */
  readonly env?: NodeJS.ProcessEnv;
  /** What relative paths start from. The process's own by default. */
  readonly cwd?: string;
  /** As `--ig` takes them. This and the rest win over a project's settings. */
  readonly sources?: readonly string[];
  readonly fhirVersion?: FhirVersion;
  /** URLs, ids or names. */
  readonly profiles?: readonly string[];
  readonly rules?: RuleLevels;
  readonly assumeRestReferences?: boolean;
  /** The path of a baseline for all files, or false for none. */
  readonly baseline?: string | false;
  readonly terminology?: TerminologyOptions;
  /** For projects that are not trusted: the folders outside which they may name no file. */
  readonly confinedTo?: readonly string[];
  /** Advice then names the extension's commands, and not the command line's. */
  readonly isInExtension?: boolean;
  /** The clock, in milliseconds. */
  readonly now?: () => number;
}

/** Says which definitions and settings apply to a document. The editor and the command line both ask here. */
export class Workspace {
  private readonly cwd: string;
  private readonly now: () => number;
  private readonly environment: ServiceEnvironment;
  private readonly finder: ProjectFinder;
  private readonly baselines: BaselineFinder;
  private readonly nearby: NearbyProjects;
  private readonly unsaved = new Map<string, string>();
  private readonly choices = new Map<string, string>();
  private readonly origins = new Map<string, string>();
  private readonly projects: OpenProjects;
  private readonly settingWarnings: SettingWarnings;
  private imports: TerminologyStore | undefined;

  constructor(private readonly options: WorkspaceOptions) {
    const { home = homedir(), env = options.home === undefined ? process.env : {}, cwd = process.cwd() } = options;
    this.cwd = cwd;
    this.now = options.now ?? Date.now;
    const bundled = options.bundled ?? new BundledPackages(options.definitionsFolder);
    const cache = new PackageCache(home);
    this.finder = new ProjectFinder(this.unsaved, bundled.specification, options.confinedTo);
    this.baselines = new BaselineFinder(options.baseline && resolve(cwd, options.baseline));
    this.nearby = new NearbyProjects(this.finder, home, options.confinedTo);
    const fshTools: FshTools = {
      // Like the definitions, every bundle is directly in dist/.
      thread: new SushiThread(join(dirname(options.definitionsFolder), 'sushi-worker.js')),
      cache: new CompileCache(join(userCacheFolder(home, env), 'fsh')),
    };
    this.environment = {
      home,
      bundled,
      cache,
      loader: new GuideLoader(new PackCache(join(userCacheFolder(home, env), 'packs')), bundled.specification),
      cachedGuides: new CachedGuides(cache.folder),
      services: new RecentMap(MOST_SERVICES),
      terminology: options.terminology ?? offlineAnswers(keptAnswersFolder(home, env)),
      imports: () => (this.imports ??= new TerminologyStore(terminologyFolder(home, env))),
      confinedTo: options.confinedTo,
      isInExtension: options.isInExtension,
    };
    this.projects = new OpenProjects({
      cwd,
      finder: this.finder,
      nearby: this.nearby,
      files: { unsaved: this.unsaved, now: this.now, specifications: bundled.specification },
      environment: this.environment,
      fshTools,
      sources: options.sources ?? [],
      fhirVersion: options.fhirVersion,
    });
    this.settingWarnings = new SettingWarnings(this.projects, options.rules ?? {});
  }

  /**
   * `file` is undefined for an untitled document or standard input, which take the project of `folder`, if any, and
   * the profile that was chosen for `key`. Rejects with a `SetupError` where one of the options' sources or profiles
   * cannot be found.
   */
  async contextFor(
    file: string | undefined,
    document: ParsedDocument,
    folder?: string,
    key?: string,
    givenProfiles = this.options.profiles ?? [],
  ): Promise<DocumentContext> {
    const { options } = this;
    const absolute = file ? resolve(this.cwd, file) : this.origins.get(key ?? '');
    const project = await this.projects.at(absolute ? dirname(absolute) : folder);
    const location = project?.config.location;
    const config = project?.config ?? EMPTY_CONFIG;
    const path = location && absolute && pathFrom(location.root, absolute);
    const services = this.projects.servicesOf(project?.config);
    const fsh =
      absolute && document.format === 'fsh'
        ? await this.fshViewOf(absolute, document.text)
        : await this.projects.fshOf(project);
    const own = fsh ? { ...project?.files.definitions(), source: fsh.source } : project?.files.definitions();

    const choice = this.choices.get(key ?? file ?? '');
    let assigned = assignProfiles({ root: document.root, path, options: givenProfiles, choice }, config, own?.source);
    const declared = declaredProfiles(document.root);
    const canonicals = (): string[] => [...new Set(assigned.map(({ canonical }) => canonical))];
    const isR5 =
      isGuide(config) && isReadAsR5(document.root?.string('resourceType'), options.fhirVersion ?? config.fhirVersion);
    const prepare = (): Promise<ReadyService> =>
      services.serviceFor([...canonicals(), ...declared], own?.source, isR5 ? '5.0.0' : undefined);
    let ready = await prepare();
    if (canonicals().some(isProfileName)) {
      const { definitions } = ready.service;
      assigned = assigned.map(({ canonical, origin }) => {
        const [url = canonical, other] = isProfileName(canonical)
          ? profilesNamed(canonical, definitions, declared)
          : [];
        return { canonical: other ? canonical : url, origin };
      });
      ready = await prepare();
    }
    const { service, warnings, versionOf, isVersionAssumed } = ready;
    for (const { canonical, origin } of assigned)
      if (origin === 'option') requireProfile(canonical, service.definitions);

    assigned = withoutForeignExamples(assigned, document.root, service.definitions);
    const profiles = canonicals();
    await fsh?.build.prepareDefinitions([...profiles, ...declared]);
    const generatedFrom = file && absolute ? project?.fshSources.sourceOf(absolute) : undefined;
    const overrides = config.overrides.filter(({ matches }) => path && matches(path)).map(({ rules }) => rules);
    const from = absolute ?? resolve(this.cwd, folder ?? '', 'untitled');
    const { baseline, warning } = file && absolute ? this.baselines.find(dirname(absolute), config.baseline) : {};
    return {
      service,
      settings: {
        profiles,
        rules: Object.assign(usualLevels(config), config.rules, ...overrides, options.rules) as RuleLevels,
        assumeRestReferences: options.assumeRestReferences,
        isVersionAssumed,
        isGuideSource: config.guideFolders !== undefined,
        isOwnCanonical: project && ((url) => isOwnCanonical(url, project.config, own?.source)),
        projectCodeLists:
          project && (() => [...project.codeListsBeside(absolute), ...(fsh?.codeListsBeside(absolute) ?? [])]),
        expectedFailure:
          file && path ? config.expectedFailures?.findLast(({ matches }) => matches(path))?.keys : undefined,
        // Lines of NDJSON refer to each other, and are not indexed.
        idsNear:
          project && absolute && !isNdjson(absolute)
            ? (type, id) => (fsh ?? project.references).idsNear(from, type, id)
            : undefined,
        resolveExternal: (fsh ?? project)?.references.resolver(from, service.definitions, versionOf),
      },
      assignedProfiles: profiles.flatMap((url) => assigned.find(({ canonical }) => canonical === url) ?? []),
      project: location,
      catalogue: fsh?.build.catalogue,
      isExcluded: file && path ? config.exclude.some((matches) => matches(path)) : false,
      isPassedOver: file && path ? isPassedOver(config.guideFolders, path) : false,
      knownProblems: baseline?.entries.get(nameIn(baseline.file, absolute)),
      generatedFrom,
      isSupersededByFsh: generatedFrom && project?.fsh.hasFiles,
      warnings: [
        ...new Set([...config.warnings, ...warnings, ...(own?.warnings ?? [])]),
        ...(warning ? [warning] : []),
        ...(await this.settingWarnings.forDocument(project, path, service.definitions, services)),
        ...profiles.flatMap((name) => ambiguityOf(name, service.definitions) ?? []),
      ],
    };
  }

  /** The baseline of a file, or of standard input. Rejects with a `SetupError` where that of the options cannot be used. */
  async baselineFor(file: string | undefined): Promise<Baseline | undefined> {
    const folder = file === undefined ? this.cwd : dirname(resolve(this.cwd, file));
    return this.baselines.find(folder, (await this.finder.find(folder))?.baseline).baseline;
  }

  /** The FSH of this file's project, with this text in the file. It compiles nothing, and so does not wait for SUSHI. */
  fshViewOf(file: string, text: string): Promise<FshView> {
    return this.projects.fshViewWith(resolve(this.cwd, file), text);
  }

  /** `key` is a file as `contextFor` is given it, or its `key`. Undefined takes the choice back. */
  chooseProfile(key: string, canonical: string | undefined): void {
    if (canonical === undefined) this.choices.delete(key);
    else this.choices.set(key, canonical);
  }

  chosenProfile(key: string): string | undefined {
    return this.choices.get(key);
  }

  /** An untitled document that was made from a file gets that file's settings, until this is undefined again. */
  setOrigin(key: string, file: string | undefined): void {
    if (file === undefined) this.origins.delete(key);
    else this.origins.set(key, resolve(this.cwd, file));
  }

  originOf(key: string): string | undefined {
    return this.origins.get(key);
  }

  /**
   * An open file's text overrides the disk, until it is undefined again. A half-typed definition or flint.json keeps
   * its last sound text. True if other open documents need checking again.
   */
  setUnsaved(file: string, text: string | undefined): boolean {
    const path = resolve(this.cwd, file);
    if (text === this.unsaved.get(path)) return false;
    const isConfig = isMarkerName(basename(path));
    if (text === undefined) this.unsaved.delete(path);
    else if (isConfig && (basename(path) !== flintJson.fileName || !parseFlintConfig(text).isWellFormed)) return false;
    else this.unsaved.set(path, text);
    return isConfig ? this.finder.forget(path) : this.projects.tellAll((project) => project.changed(path));
  }

  /** Takes note that a file or folder was made, changed or deleted. True if open documents need checking again. */
  fileChanged(file: string): boolean {
    const changed = resolve(this.cwd, file);
    const { cache, cachedGuides, loader } = this.environment;
    const isProjectStale = this.finder.forget(changed);
    const isCacheStale = isWithin(cache.folder, changed) || isWithin(changed, cache.folder);
    const areNeighboursStale = (isProjectStale || isMarkerName(basename(changed))) && this.nearby.forget();
    const areGuidesStale = loader.forget(changed) || isCacheStale || areNeighboursStale;
    if (isCacheStale) cachedGuides.forget();
    if (areGuidesStale) this.projects.forgetServices();
    const isAffected = (project: OpenProject): boolean => {
      const mayMatchNow = isWithin(project.config.location.root, changed) && project.unusedSettings.filesChanged();
      return project.changed(changed) || mayMatchNow;
    };
    const isBaselineStale = this.baselines.forget(changed);
    return this.projects.tellAll(isAffected) || isProjectStale || areGuidesStale || isBaselineStale;
  }

  /** Takes note of an install or an import. All open documents need checking again. */
  packagesChanged(): void {
    this.imports = undefined;
    this.fileChanged(this.environment.cache.folder);
  }

  /** The milliseconds after which to call `expire`, while files that SUSHI removed are kept. Ask after each change. */
  nextExpiry(): number | undefined {
    const times = this.projects.all().flatMap(({ files }) => files.expiresAt ?? []);
    return times.length > 0 ? Math.max(Math.min(...times) - this.now(), 0) : undefined;
  }

  /** Drops the generated files that did not come back in time. True if open documents need checking again. */
  expire(): boolean {
    return this.projects.tellAll((project) => project.expire());
  }

  /**
   * The packages that the project of this folder names by id. The core packages are left out, unless newer than Flint's.
   * In place of one that a project nearby builds in that version come those which that project names.
   */
  async declaredPackages(folder: string): Promise<PackageReference[]> {
    const project = await this.finder.find(resolve(this.cwd, folder));
    const core = this.environment.bundled.core('4.0.1');
    const declared = new Map<string, PackageReference>();
    const projects = new Set(project ? [project] : []);
    for (const { sources, location } of projects) {
      for (const reference of packagesIn(sources).filter((one) => !isCorePackage(one.id) || isNewerCore(one, core))) {
        const nearby = await this.nearby.find(location.root, reference);
        if (nearby && nearby.identity?.version === reference.version) projects.add(nearby);
        else declared.set(labelOf(reference), reference);
      }
    }
    return [...declared.values()];
  }

  /** The FHIR version that the options or the project of this folder set, if any. */
  async declaredFhirVersion(folder: string): Promise<FhirVersion | undefined> {
    return this.options.fhirVersion ?? (await this.finder.find(resolve(this.cwd, folder)))?.fhirVersion;
  }

  /** The mistakes in this text of a flint.json, with the packages that cannot be loaded. */
  checkFlintJson(file: string, text: string): Promise<ConfigProblem[]> {
    const path = resolve(this.cwd, file);
    const root = dirname(path);
    return checkFlintJson(path, text, this.projects.environmentOf(root), (written) =>
      this.settingWarnings.inFlintJson(root, written),
    );
  }

  /** The resources that a reference in this file can lead to. */
  async projectResources(file: string): Promise<ProjectResource[]> {
    const from = resolve(this.cwd, file);
    return (await this.projects.referencesAt(dirname(from)))?.resources(from) ?? [];
  }

  /** The file that a `Type/id` or a canonical URL in this file leads to. */
  async locateResource(file: string, reference: string): Promise<string | undefined> {
    return (await this.resourceAt(file, reference))?.file;
  }

  /** The same, with the means to read it. */
  async resourceAt(file: string, reference: string): Promise<ResourceFile | undefined> {
    const from = resolve(this.cwd, file);
    return (await this.projects.referencesAt(dirname(from)))?.find(from, reference);
  }

  /** The resource files in this file's project that contain `wanted`, each with its whole text, saved or not. */
  async filesMentioning(file: string, wanted: string): Promise<{ file: string; text: string }[]> {
    const project = await this.projects.at(dirname(resolve(this.cwd, file)));
    return (project?.files.all() ?? []).flatMap(({ file }) => {
      const text = this.unsaved.get(file) ?? textOfFile({ file });
      // Some programs write every slash as `\/`.
      return text?.includes(wanted) || text?.includes(wanted.replaceAll('/', '\\/')) ? { file, text } : [];
    });
  }

  /** The files under a folder that hold a resource, except those that their project excludes or builds. */
  async projectFiles(folder: string): Promise<string[]> {
    const files: string[] = [];
    for (const file of await this.dataFiles(folder, false)) {
      const isFhir = isNdjson(file)
        ? await holdsDocuments(foundInput(file))
        : sniffResourceFile(file, this.unsaved.get(file), this.environment.bundled.specification, false);
      if (isFhir) files.push(file);
    }
    return files;
  }

  /** The files under a folder that a check of it reads. Only the check tells which of them are FHIR. */
  async filesToCheck(folder: string): Promise<string[]> {
    return (await this.dataFiles(folder, true)).filter((file) => basename(file) !== flintJson.fileName);
  }

  private async dataFiles(folder: string, takesBuildFolders: boolean): Promise<string[]> {
    const found: string[][] = [];
    const tops = [resolve(this.cwd, folder)];
    for (const top of tops) {
      const project = (await this.finder.find(top)) ?? { ...EMPTY_CONFIG, location: { root: top, configFile: top } };
      found.push(
        walkProject(project, top, {
          takesBuildFolders,
          takesFsh: takesBuildFolders,
          onInnerProject: (inner) => tops.push(inner),
        }),
      );
    }
    return found.flat().sort();
  }
}

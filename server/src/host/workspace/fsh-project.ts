// A project's FSH files, and what they add to its definitions and to the targets of its references.
import { basename, join } from 'node:path';
import { codeListOf, type CodeList } from '../../engine/definitions/code-lists';
import type { DefinitionPackage } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { isFsh } from '../../engine/document';
import { FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import { entitiesOf, metadataOf, type FshEntity } from '../../engine/syntax/fsh/outline';
import { sketchOf } from '../../engine/syntax/fsh/sketch';
import { remember } from '../../engine/util/memo';
import { RecentMap } from '../../engine/util/recent-map';
import { FshDependencies, hashOf, type Predefined } from '../fsh/dependencies';
import { FshBuild, type FshSetup, type FshTools } from '../fsh/fsh-build';
import { readResourceFile } from '../packages/definition-file';
import { isWithin, listFiles, statOf } from '../packages/files';
import { labelOf } from '../packages/manifest';
import { pathFrom } from './glob';
import { isInResourceFolder } from './guide-layout';
import { ownPackage } from './own-package';
import { GENERATED_FOLDER, packagesIn, type Project } from './project';
import type { FileEnvironment, ProjectFiles } from './project-files';
import type { ProjectServices } from './project-services';
import { ReferenceIndex } from './reference-index';
import { textOfFile, type ResourceFile } from './resource-file';

/** What SUSHI assumes where nothing names a canonical URL. */
const DEFAULT_CANONICAL = 'http://example.org';

interface FshFile {
  readonly text: string;
  readonly entities: readonly FshEntity[];
  readonly isSaved: boolean;
}

/** A project with its FSH in one state. Immutable, and made without compiling anything. */
export interface FshView {
  readonly build: FshBuild;
  /** The project's own definitions, with those of the FSH in the place of any that SUSHI generated. */
  readonly source: DefinitionPackage | undefined;
  readonly references: ReferenceIndex;
  textOf(file: string): string | undefined;
  /** The codes in the Instances that are no definitions, but for those of one file. */
  codeListsBeside(file: string | undefined): CodeList[];
  /** As that of `references`, which has neither inline Instances nor the entries that a Bundle's rules make. */
  idsNear(from: string, type: string, id: string): string[] | undefined;
}

/** All but the FSH. */
interface Ground {
  readonly config: Project;
  readonly files: readonly ResourceFile[];
  readonly setup: FshSetup;
}

const fshFile = (file: string, text: string, isSaved: boolean): FshFile => ({
  text,
  entities: entitiesOf(file, text),
  isSaved,
});

export class FshProject {
  private readonly folder: string;
  private readonly files = new Map<string, FshFile>();
  /** By the file that has another text than the project's, or is no part of it. */
  private readonly views = new RecentMap<string, FshView>(4);
  private ground: Ground | undefined;
  private readonly plainPackages = new WeakMap<object, DefinitionPackage | undefined>();
  private own: { build: FshBuild; from: object | undefined; source: DefinitionPackage | undefined } | undefined;

  /** Without `others` there is no project, and each file stands by itself. */
  constructor(
    root: string,
    private readonly others: ProjectFiles | undefined,
    private readonly environment: FileEnvironment,
  ) {
    this.folder = join(root, 'input', 'fsh');
    if (others) this.refresh(this.folder);
  }

  get hasFiles(): boolean {
    return this.files.size > 0;
  }

  /** Looks again at a file, or at all that is under a folder. True if any FSH is not as it was. */
  refresh(path: string): boolean {
    const top = isWithin(path, this.folder) ? this.folder : path;
    if (!isWithin(this.folder, top)) return false;
    const known = [...this.files.keys(), ...this.environment.unsaved.keys()].filter((file) => isWithin(top, file));
    const changed = [...new Set([...known, ...filesAt(top)])].filter((file) => isFsh(file) && this.look(file));
    if (changed.length > 0) this.views.clear();
    return changed.length > 0;
  }

  /** Takes note that a JSON or XML file of the project changed. */
  othersChanged(): void {
    this.ground = undefined;
  }

  /** With `given`, the project as it would be if that file had that text. */
  async view(
    config: Project,
    services: ProjectServices,
    tools: FshTools,
    given?: { readonly file: string; readonly text: string },
  ): Promise<FshView> {
    const ground = await this.groundOf(config, services);
    const differing = given && this.files.get(given.file)?.text !== given.text ? given : undefined;
    const key = differing?.file ?? '';
    let view = this.views.get(key);
    if (!view || (differing && view.textOf(key) !== differing.text)) {
      const files = new Map(this.files);
      if (differing) files.set(key, fshFile(key, differing.text, differing.text === textOfFile({ file: key })));
      this.views.set(key, (view = this.viewOf(files, config, ground, tools)));
    }
    return view;
  }

  private look(file: string): boolean {
    const unsaved = this.environment.unsaved.get(file);
    const saved = textOfFile({ file });
    const text = unsaved ?? saved;
    const before = this.files.get(file);
    if (text === undefined) return this.files.delete(file);
    const isSaved = text === saved;
    this.files.set(file, text === before?.text ? { ...before, isSaved } : fshFile(file, text, isSaved));
    return text !== before?.text;
  }

  private async groundOf(config: Project, services: ProjectServices): Promise<Ground> {
    const { root } = config.location;
    const generated = join(root, GENERATED_FOLDER);
    const isCurrent = ({ file, resourceType }: ResourceFile): boolean =>
      !this.hasFiles || resourceType === 'ImplementationGuide' || !isWithin(generated, file);
    const readBySushi = (): ResourceFile[] =>
      (this.others?.all() ?? []).filter(
        ({ file }) =>
          !isWithin(generated, file) &&
          (!config.guideFolders || isInResourceFolder(config.guideFolders, pathFrom(root, file))),
      );
    const own =
      this.others && remember(this.plainPackages, this.others.definitions(), () => ownPackage(config, readBySushi()));
    const { definitions, declared } = await services.beneathFsh(own);
    if (this.ground?.config === config && this.ground.setup.dependencies.definitions === definitions)
      return this.ground;

    // A guide's FSH gets what it declares, as from SUSHI. Any other also gets the guides that ship with Flint.
    const packages = definitions.packages.filter(
      (source) => !config.sushi || source === own || source.origin === 'core' || declared.includes(source),
    );
    const otherVersions = packagesIn(config.sources).filter(({ id, version = '' }) =>
      declared.some((source) => source.id === id && /^[\d.]+(-|$)/.test(version) && source.version !== version),
    );
    const { identity, sushi } = config;
    const setup = {
      settings: {
        ...{ id: identity?.id, version: identity?.version, ...sushi },
        canonical: identity?.canonical ?? sushi?.canonical ?? DEFAULT_CANONICAL,
        fhirVersion: definitions.fhirVersion,
      },
      dependencies: new FshDependencies(
        definitions,
        packages,
        readBySushi().flatMap((known) => this.predefined(known)),
      ),
      lackingPackages: [...new Set([...definitions.missing, ...otherVersions].map(labelOf))],
    };
    this.views.clear();
    return (this.ground = { config, setup, files: (this.others?.all() ?? []).filter(isCurrent) });
  }

  private predefined(known: ResourceFile): Predefined | [] {
    const { file, id, resourceType, definitions } = known;
    if (!id || (definitions.length > 0 && resourceType !== 'Bundle')) return [];
    const read = (): Resource | undefined => {
      try {
        return readResourceFile(
          file,
          Buffer.from(textOfFile(known) ?? ''),
          () => undefined,
          this.environment.specifications,
        );
      } catch {
        return undefined;
      }
    };
    return { id, resourceType, read, stamp: () => hashOf(textOfFile(known) ?? '') };
  }

  private viewOf(files: ReadonlyMap<string, FshFile>, config: Project, ground: Ground, tools: FshTools): FshView {
    const sorted = [...files].sort(([a], [b]) => (a < b ? -1 : 1));
    const entities = new Map(sorted.map(([file, { entities }]) => [file, entities]));
    const catalogue = new FshCatalogue(entities, ground.setup.settings.canonical);
    const build = new FshBuild(
      catalogue,
      ground.setup,
      tools,
      sorted.every(([, { isSaved }]) => isSaved),
    );
    const all = [...ground.files, ...catalogue.entities.flatMap((entity) => resourceFileOf(entity, build))];
    // A new package makes a new service, which typing in an example should not.
    const from = this.others?.definitions();
    if (!this.own || this.own.from !== from || !this.own.build.definesSameAs(build)) {
      this.own = { build, from, source: ownPackage(config, all) };
    }
    const { source } = this.own;
    const references = new ReferenceIndex({ all: () => all, definitions: () => ({ source, warnings: [] }) });
    const idsNear: FshView['idsNear'] = (from, type, id) => {
      const near = references.idsNear(from, type, id);
      const mayBeIt = (entity: FshEntity): boolean => (build.baseOf(entity)?.type ?? type) === type;
      const setsId = ({ text }: FshEntity): boolean => text.includes(`id = "${id}"`);
      return near && !catalogue.named(id).some(mayBeIt) && !catalogue.entities.some(setsId) ? near : undefined;
    };
    const codeListsBeside = (file: string | undefined): CodeList[] =>
      catalogue.entities.flatMap((entity) => (entity.file === file ? [] : (codesUsedBy(entity, build) ?? [])));
    return { build, source, references, idsNear, codeListsBeside, textOf: (file) => files.get(file)?.text };
  }
}

/** An entity is made anew when its file changes. */
const codeLists = new WeakMap<FshEntity, CodeList | undefined>();

function codesUsedBy(entity: FshEntity, build: FshBuild): CodeList | undefined {
  return remember(codeLists, entity, () => {
    const type = entity.kind === 'Instance' && !build.entryOf(entity) ? build.baseOf(entity)?.type : undefined;
    return type ? codeListOf(sketchOf(entity, type, build.catalogue), basename(entity.file)) : undefined;
  });
}

function filesAt(top: string): string[] {
  try {
    return statOf(top)?.isDirectory() ? listFiles(top).map((path) => join(top, path)) : [top];
  } catch {
    return [];
  }
}

/** An entity as the file that SUSHI would write. It is compiled only if its content is asked for. */
function resourceFileOf(entity: FshEntity, build: FshBuild): ResourceFile | [] {
  const { id, usage } = build.catalogue.headerOf(entity);
  const entry = build.entryOf(entity);
  const base = entity.kind === 'Instance' && usage !== 'inline' ? build.baseOf(entity) : undefined;
  const resourceType = entry?.resourceType ?? (base?.kind === 'resource' ? base.type : undefined);
  if (!resourceType) return [];
  const label = metadataOf(entity, 'Title')?.text.replace(/^"|"$/g, '') ?? entity.name;
  const sketch = (): Resource => sketchOf(entity, resourceType, build.catalogue);
  return {
    file: entity.file,
    resourceType,
    id,
    details: { id, url: entry?.url, label },
    definitions: entry ? [{ summary: { ...entry }, read: () => build.definitionOf(entity), sketch }] : [],
    get bytes(): Buffer {
      // What lost rules would not meet its profile, through no fault of the resource that points to it.
      const { json = '', messages, lacks } = build.compileNow(entity);
      return Buffer.from(lacks || messages.some(({ severity }) => severity === 'error') ? '' : json);
    },
  };
}

import { version as flintVersion, devDependencies } from '../../../../package.json';
import type { DefinitionEntry } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { definitionTypeOf, isStructure, type FshCatalogue } from '../../engine/syntax/fsh/catalogue';
import type { CompiledEntity } from '../../engine/syntax/fsh/compiled';
import type { FshEntity } from '../../engine/syntax/fsh/outline';
import { remember } from '../../engine/util/memo';
import type { CompileCache } from './compile-cache';
import { hashOf, type FshDependencies } from './dependencies';
import type { Answers, Job, Names, Unit } from './protocol';
import type { Outcome, SushiThread } from './sushi-thread';
import { usesOf, type Uses } from './uses';

/** Raise it when the same FSH would give another `CompiledEntity`, so that older ones are passed over. */
const COMPILER_REVISION = 5;

/** What all projects share. */
export interface FshTools {
  readonly thread: SushiThread;
  readonly cache: CompileCache;
}

export interface FshSetup {
  readonly settings: Job['settings'];
  readonly dependencies: FshDependencies;
  /** The declared packages that are not there, or only in another version. */
  readonly lackingPackages: readonly string[];
}

const textHashes = new WeakMap<FshEntity, string>();
const textHashOf = (entity: FshEntity): string => remember(textHashes, entity, () => hashOf(entity.text));

/** One state of a project's FSH. Immutable. An entity is compiled when it is asked for, and then kept by content. */
export class FshBuild {
  private readonly environment: string;
  private readonly uses = new Map<FshEntity, Uses>();
  private readonly ownKeys = new Map<FshEntity, string>();
  private readonly keys = new Map<FshEntity, string>();
  private readonly ids = new Map<FshEntity, string>();
  private readonly byId = new Map<string, FshEntity>();
  /** SUSHI's thread failed, which it may not do the next time, so these are not cached. */
  private readonly failures = new Map<FshEntity, CompiledEntity>();
  private names: Names | undefined;
  private signature: string | undefined;

  constructor(
    readonly catalogue: FshCatalogue,
    readonly setup: FshSetup,
    private readonly tools: FshTools,
    /** Every file's text is that on disk. */
    private readonly isSaved: boolean,
  ) {
    const { settings, dependencies, lackingPackages } = setup;
    const versions = [COMPILER_REVISION, flintVersion, devDependencies['fsh-sushi']];
    this.environment = hashOf(JSON.stringify([versions, settings, dependencies.digest, lackingPackages]));
    for (const entity of catalogue.entities) {
      let id = `${entity.kind} ${entity.name}`;
      if (this.byId.has(id)) id += ` ${this.byId.size}`;
      this.ids.set(entity, id);
      this.byId.set(id, entity);
    }
  }

  /** Never waits. Undefined until the entity, as it is now, has been compiled. */
  peek(entity: FshEntity): CompiledEntity | undefined {
    return this.failures.get(entity) ?? this.tools.cache.get(this.keyOf(entity));
  }

  async compile(entity: FshEntity): Promise<CompiledEntity> {
    return this.peek(entity) ?? this.store(entity, await this.tools.thread.run(this.jobFor(entity), this.answers));
  }

  /** Holds up this thread, unless `compile` or `prepare` came first. */
  compileNow(entity: FshEntity): CompiledEntity {
    return this.peek(entity) ?? this.store(entity, this.tools.thread.runNow(this.jobFor(entity), this.answers));
  }

  /** Compiles these, and what a check of them is likely to read: their profiles, terminology and targets. */
  async prepare(entities: readonly FshEntity[], signal?: AbortSignal): Promise<void> {
    const wanted = new Set(entities);
    for (const entity of wanted) {
      signal?.throwIfAborted();
      await this.compile(entity);
      const { whole, named } = this.usesOf(entity);
      // A CapabilityStatement lists every profile of its guide, and its check reads none of them.
      const base = entity.kind === 'Instance' && !/\bmeta\b/.test(entity.text) ? this.lineageOf(entity) : undefined;
      for (const used of whole) {
        const isListed = used.kind === 'Profile' && base?.includes(used) === false;
        if (used.kind !== 'RuleSet' && used.kind !== 'Invariant' && !isListed) wanted.add(used);
      }
      for (const used of named)
        if (used.kind === 'Instance' ? entities.includes(entity) : !isStructure(used)) wanted.add(used);
    }
  }

  /** The same for those of these canonical URLs that the FSH defines. */
  prepareDefinitions(canonicals: readonly string[]): Promise<void> {
    return this.prepare(canonicals.flatMap((canonical) => this.catalogue.named(canonical).filter(isStructure)));
  }

  /** The resource type of an Instance, or the type that a profile constrains. */
  baseOf(entity: FshEntity): Pick<DefinitionEntry, 'type' | 'kind'> | undefined {
    const lineage = this.lineageOf(entity);
    const own = lineage.find(({ kind }) => kind === 'Logical' || kind === 'Resource');
    if (own?.kind === 'Logical') return { type: this.catalogue.headerOf(own).url, kind: 'logical' };
    if (own) return { type: this.catalogue.headerOf(own).id, kind: 'resource' };
    const { base } = this.catalogue.headerOf(lineage.at(-1) ?? entity);
    return base === undefined ? undefined : this.setup.dependencies.structureNamed(base);
  }

  /** Changing an example changes no definition. */
  definesSameAs(other: FshBuild): boolean {
    return this.definitionsSignature() === other.definitionsSignature();
  }

  /** Throws the reason where SUSHI makes nothing of it. */
  definitionOf(entity: FshEntity): Resource {
    const { json, messages } = this.compileNow(entity);
    const cause = messages.find(({ severity }) => severity === 'error')?.message;
    if (json === undefined) throw new Error(`its FSH cannot be compiled (${cause})`);
    return { version: this.setup.settings.version, ...(JSON.parse(json) as Resource) };
  }

  private definitionsSignature(): string {
    const keyOf = (entity: FshEntity): string => (this.urlOf(entity) ? entity.file + this.keyOf(entity) : '');
    return (this.signature ??= hashOf(this.catalogue.entities.map(keyOf).join('')));
  }

  /** The canonical URL of a definition, or of an Instance that has one. */
  private urlOf(entity: FshEntity): string | undefined {
    const { url, usage, id } = this.catalogue.headerOf(entity);
    if (entity.kind !== 'Instance') return url;
    if (usage === 'inline' || (!url && usage !== 'definition')) return undefined;
    const base = this.baseOf(entity);
    return base?.kind === 'resource' ? (url ?? `${this.setup.settings.canonical}/${base.type}/${id}`) : undefined;
  }

  /** What a package's index would say of it. Undefined where it has no canonical URL. */
  entryOf(entity: FshEntity): DefinitionEntry | undefined {
    const url = this.urlOf(entity);
    if (!url) return undefined;
    const { id, facts } = this.catalogue.headerOf(entity);
    const { name = entity.name, version = this.setup.settings.version, content, supplements, valueSet } = facts;
    const title = facts.title ?? /^Title\s*:\s*"(.*)"/m.exec(entity.text)?.[1];
    const resourceType = definitionTypeOf(entity) ?? this.baseOf(entity)?.type ?? '';
    const common = { resourceType, url, id, name, version, title };
    if (resourceType === 'CodeSystem') return { ...common, content: content ?? 'complete', supplements, valueSet };
    if (!isStructure(entity)) return { ...common, type: facts.type, kind: facts.kind, derivation: facts.derivation };
    const { type, kind } = this.baseOf(entity) ?? {};
    const derivation = entity.kind === 'Logical' || entity.kind === 'Resource' ? 'specialization' : 'constraint';
    return { ...common, type, kind, derivation, abstract: facts.abstract === 'true', context: this.contextsOf(entity) };
  }

  /** Where an extension may stand, near enough to offer it there. */
  private contextsOf(entity: FshEntity): DefinitionEntry['context'] {
    if (entity.kind !== 'Extension') return undefined;
    const text = [entity.text, ...this.catalogue.headerOf(entity).insertedRules].join('\n');
    const listed = /^Context\s*:(.*)/m.exec(text)?.[1]?.match(/"[^"]*"|[^\s,]+/g) ?? [];
    const assigned = [...text.matchAll(/^\s*\* +\S*expression += +"([\w.[\]]+)"/gm)].map(([, path = '']) => path);
    const written = [...listed, ...assigned];
    return (written.length > 0 ? written : ['Element']).map((expression) =>
      expression.startsWith('"')
        ? { type: 'fhirpath', expression: expression.slice(1, -1) }
        : { type: 'element', expression },
    );
  }

  /** The entity, then its profile or parent, as far as they are in FSH. */
  private lineageOf(entity: FshEntity): FshEntity[] {
    const lineage = new Set([entity]);
    for (const member of lineage) {
      const base = this.catalogue.named(this.catalogue.headerOf(member).base ?? '').find(isStructure);
      if (base) lineage.add(base);
    }
    return [...lineage];
  }

  private usesOf(entity: FshEntity): Uses {
    return remember(this.uses, entity, () => usesOf(entity, this.catalogue, this.setup.dependencies));
  }

  /** A hash of all that the entity is compiled from. */
  private keyOf(entity: FshEntity): string {
    return remember(this.keys, entity, () => {
      const sources = new Set([entity]);
      for (const source of sources) for (const used of this.usesOf(source).whole) sources.add(used);
      return hashOf([this.environment, ...[...sources].map((source) => this.ownKeyOf(source))].join());
    });
  }

  private ownKeyOf(entity: FshEntity): string {
    return remember(this.ownKeys, entity, () => {
      const { named, outside } = this.usesOf(entity);
      const headers = named.flatMap((used) => this.lineageOf(used)).map((used) => this.catalogue.headerOf(used));
      return hashOf(
        [textHashOf(entity), ...outside, ...headers.flatMap(({ stub, base, url }) => [stub, base, url])].join(),
      );
    });
  }

  private jobFor(entity: FshEntity): Job {
    const { settings, lackingPackages } = this.setup;
    const environment = `${this.environment} ${this.setup.dependencies.serial}`;
    const namesSignature = this.answers.names().signature;
    return {
      id: this.ids.get(entity) ?? '',
      settings,
      environment,
      namesSignature,
      lacksPackages: lackingPackages.length > 0,
    };
  }

  private store(entity: FshEntity, outcome: Outcome): CompiledEntity {
    if (outcome instanceof Error) {
      const failure = { severity: 'error', statement: 0, message: outcome.message } as const;
      return remember(this.failures, entity, () => ({ assignments: [], messages: [failure] }));
    }
    for (const [key, compiled] of outcome) this.tools.cache.set(key, compiled, this.isSaved);
    return outcome.get(this.keyOf(entity)) as CompiledEntity;
  }

  private readonly answers: Answers = {
    names: () => (this.names ??= this.listNames()),
    unit: (id): Unit => {
      const entity = this.byId.get(id) as FshEntity;
      const ruleSets = this.catalogue.headerOf(entity).ruleSets.map(({ name, text }) => ({ name, text }));
      return { key: this.keyOf(entity), kind: entity.kind, text: entity.text, ruleSets };
    },
    matches: (item) => this.setup.dependencies.matches(item),
    definition: (handle) => this.setup.dependencies.definition(handle),
  };

  private listNames(): Names {
    const { aliases } = this.catalogue;
    const stubs = [...this.byId].flatMap(([id, entity]) => {
      const { names, stub, insertedRules } = this.catalogue.headerOf(entity);
      // A profile copies all of an invariant.
      if (entity.kind === 'Invariant') return { id, names, text: [entity.text, ...insertedRules].join('\n') };
      return entity.kind === 'Instance' || definitionTypeOf(entity) ? { id, names, text: stub } : [];
    });
    return { signature: hashOf(JSON.stringify([stubs, ...aliases])), aliases, stubs };
  }
}

// SUSHI calls looking a name up "fishing". These answer from the project's stubs and from Flint's definitions.
import { fhirdefs, sushiImport, type fshtypes, type utils } from 'fsh-sushi';
import type { Resource } from '../../../engine/definitions/resources';
import { remember } from '../../../engine/util/memo';
import { RecentMap } from '../../../engine/util/recent-map';
import type { Answers, Job, Match, Metadata, Names, Stub } from '../protocol';
import { silently } from './log';
import { importFsh } from './parse';

export type Entity = NonNullable<ReturnType<sushiImport.FSHTank['fish']>>;

const ORDER = ['Resource', 'Logical', 'Type', 'Profile', 'Extension', 'ValueSet', 'CodeSystem', 'Instance'];

export function entitiesIn(document: sushiImport.FSHDocument | undefined): Entity[] {
  if (!document) return [];
  const { profiles, extensions, logicals, resources, valueSets, codeSystems, instances, invariants } = document;
  const maps = [profiles, extensions, logicals, resources, valueSets, codeSystems, instances, invariants];
  return maps.flatMap((map): Entity[] => [...map.values()]);
}

/** The project's entities, each parsed only when it is asked for, and then only as far as its stub goes. */
export class StubTank extends sushiImport.FSHTank {
  private readonly byName = new Map<string, Stub[]>();
  private readonly parsed = new Map<Stub, sushiImport.FSHDocument[]>();
  private readonly ids = new WeakMap<object, string>();

  constructor(
    readonly names: Names,
    config: fshtypes.Configuration,
  ) {
    super([], config);
    for (const stub of names.stubs)
      for (const name of stub.names) remember(this.byName, name, (): Stub[] => []).push(stub);
  }

  idOf(entity: object): string | undefined {
    return this.ids.get(entity);
  }

  override resolveAlias(name: string): string | undefined {
    return this.names.aliases.get(name);
  }

  override fish(item: string, ...types: utils.Type[]): Entity | undefined {
    return this.narrowedTo(item).fish(this.resolveAlias(item) ?? item, ...types);
  }

  override fishAll(item: string, ...types: utils.Type[]): Entity[] {
    return this.narrowedTo(item).fishAll(this.resolveAlias(item) ?? item, ...types);
  }

  private narrowedTo(item: string | undefined): sushiImport.FSHTank {
    const [name = ''] = (this.resolveAlias(item ?? '') ?? item ?? '').split('|');
    const documents = (this.byName.get(name) ?? []).flatMap((stub) =>
      remember(this.parsed, stub, () => this.parse(stub)),
    );
    return new sushiImport.FSHTank(documents, this.config);
  }

  private parse({ id, text }: Stub): sushiImport.FSHDocument[] {
    try {
      const documents = silently(() => importFsh([[id, text]], this.names.aliases));
      for (const entity of entitiesIn(documents[0])) this.ids.set(entity, id);
      return documents;
    } catch {
      // The entity is half typed. Its own compile says so.
      return [];
    }
  }
}

/** Stands in for SUSHI's `FHIRDefinitions`, which would download packages. */
export class Dependencies {
  /** Told of each name that nothing has. */
  onMiss: (item: string, types: readonly string[]) => void = () => undefined;
  private readonly matches = new Map<string, Match[]>();
  private readonly resources = new RecentMap<number, Resource | undefined>(300);

  constructor(
    private readonly answers: Answers,
    private readonly job: Job,
  ) {}

  best(item: string | undefined, types: readonly string[], isPredefined = false): Match[] {
    if (typeof item !== 'string') return [];
    const all = remember(this.matches, item, () => this.answers.matches(item));
    const isAny = types.length === 0 || types.includes('Instance');
    // A value set often has the name of its code system.
    const namesakes = types.join() === 'CodeSystem' ? all.filter(({ type }) => type === 'CodeSystem') : all;
    if (namesakes.length === 0 && !isPredefined && !this.borrowed(item, [])) this.onMiss(item, types);
    return all
      .filter((match) => (isAny || types.includes(match.type)) && (match.isPredefined || !isPredefined))
      .sort((a, b) => ORDER.indexOf(a.type) - ORDER.indexOf(b.type));
  }

  fishForFHIR(item: string, ...types: string[]): Resource | undefined {
    return this.read(this.best(item, types)[0]) ?? this.borrowed(item, types);
  }

  fishForMetadata(item: string, ...types: string[]): Metadata | undefined {
    return this.fishForMetadatas(item, ...types)[0];
  }

  fishForMetadatas(item: string, ...types: string[]): Metadata[] {
    const found = this.best(item, types).map(({ metadata }) => ({ ...metadata }));
    const { id, name, url, type, baseDefinition } =
      (found.length === 0 && this.borrowed(item, types)) || ({} as Resource);
    if (!url) return found;
    return [{ id, name, url, sdType: type, parent: baseDefinition, resourceType: 'StructureDefinition' } as Metadata];
  }

  fishForPredefinedResource(item: string, ...types: string[]): Resource | undefined {
    return this.read(this.best(item, types, true)[0]);
  }

  fishForPredefinedResourceMetadata(item: string, ...types: string[]): Metadata | undefined {
    return this.fishForPredefinedResourceMetadatas(item, ...types)[0];
  }

  fishForPredefinedResourceMetadatas(item: string, ...types: string[]): Metadata[] {
    return this.best(item, types, true).map(({ metadata }) => ({ ...metadata }));
  }

  private read(match: Match | undefined): Resource | undefined {
    return match && remember(this.resources, match.handle, (handle) => this.completed(this.answers.definition(handle)));
  }

  /** SUSHI fails on a profile without its FHIR version, or without the differential that a pack drops. */
  private completed(resource: Resource | undefined): Resource | undefined {
    const { fhirVersion } = this.job.settings;
    return resource?.snapshot ? { fhirVersion, differential: resource.snapshot, ...resource } : resource;
  }

  /** The few types of R5, such as `Base`, that SUSHI lends to earlier versions. */
  private borrowed(item: string, types: readonly string[]): Resource | undefined {
    if (this.job.settings.fhirVersion === '5.0.0') return undefined;
    const found = (fhirdefs.R5_DEFINITIONS_NEEDED_IN_R4 as unknown as Resource[]).find(
      ({ id, url }) => item === id || item === url,
    );
    return types.length === 0 || types.includes(found?.kind === 'resource' ? 'Resource' : 'Type') ? found : undefined;
  }
}

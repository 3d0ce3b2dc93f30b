import { BoundedMap } from '../util/bounded-map';
import { remember } from '../util/memo';
import { messageOf } from '../util/text';
import { splitCanonical } from './canonical';
import { crossVersionExtension } from './cross-version';
import { FhirType } from './fhir-type';
import { isObject, withRightKinds } from './json-kinds';
import type { DefinitionEntry, DefinitionPackage, FhirVersion, PackageReference } from './package';
import { PackageSet, type Located } from './package-set';
import { Profile } from './profile';
import { CORE_DEFINITIONS, type Resource, type StructureDefinition } from './resources';
import { generateSnapshot } from './snapshot';
import type { ProfileHeader } from './snapshot-tree';

export interface DefinitionsOptions {
  readonly fhirVersion: FhirVersion;
  /** Within one origin, an earlier package wins: list HL7's extensions and terminology before the specification. */
  readonly packages: readonly DefinitionPackage[];
  /** Packages that were declared and are not available. */
  readonly missing?: readonly PackageReference[];
  /** The specification of another FHIR version, which cross-version extensions refer to. */
  readonly otherVersion?: (version: FhirVersion) => Definitions | undefined;
}

export interface Found<Kind extends Resource = Resource> extends Located {
  readonly resource: Kind;
}

/** This many text searches cost about as much as parsing every package's index. */
const MOST_SEARCHES = 64;

/** Everything that is defined for one FHIR version and one set of packages. Immutable, and compiled on demand. */
export class Definitions {
  readonly fhirVersion: FhirVersion;
  readonly missing: readonly PackageReference[];
  readonly otherVersion: (version: FhirVersion) => Definitions | undefined;
  private readonly packageSet: PackageSet;
  private readonly resources = new Map<DefinitionEntry, Resource | undefined>();
  private readonly compiled = new Map<DefinitionEntry, Profile | undefined>();
  private readonly compiling = new Set<DefinitionEntry>();
  private readonly profiles = new Map<DefinitionPackage | undefined, Map<string, Profile>>();
  private readonly containedProfiles = new WeakMap<Resource, Profile | undefined>();
  private readonly located = new Map<
    DefinitionPackage | undefined,
    Map<string | undefined, BoundedMap<readonly Located[]>>
  >();
  private readonly types = new Map<string, FhirType>();
  private readonly faults = new Map<string, string>();
  private readonly entriesByType = new Map<string, readonly Located[]>();
  private searches = 0;
  private resourceTypeNames: readonly string[] | undefined;

  constructor({ fhirVersion, packages, missing = [], otherVersion = () => undefined }: DefinitionsOptions) {
    this.fhirVersion = fhirVersion;
    this.missing = missing;
    this.otherVersion = otherVersion;
    this.packageSet = new PackageSet(packages);
  }

  get packages(): readonly DefinitionPackage[] {
    return this.packageSet.packages;
  }

  /** Every definition with this URL, best first, without reading any. */
  locate(canonical: string, resourceType?: string, from?: DefinitionPackage): readonly Located[] {
    const byType = remember(this.located, from, () => new Map<string | undefined, BoundedMap<readonly Located[]>>());
    const known = remember(byType, resourceType, () => new BoundedMap<readonly Located[]>());
    return remember(known, canonical, () => this.packageSet.findAll(canonical, resourceType, from));
  }

  /** Undefined where the stored resource is corrupt or malformed; `faultOf` then says why. */
  read<Kind extends Resource = Resource>({ entry, source }: Located): Kind | undefined {
    return remember(this.resources, entry, () => this.attempt(entry, () => readSound(entry, source))) as
      Kind | undefined;
  }

  /** The same, but it may lack what validation does not read, such as its description. It is not kept. */
  readBrief<Kind extends Resource>(located: Located): Kind | undefined {
    const { entry, source } = located;
    return (this.attempt(entry, () => source.readBrief?.(entry)) as Kind | undefined) ?? this.read<Kind>(located);
  }

  find<Kind extends Resource = Resource>(
    canonical: string,
    resourceType?: string,
    from?: DefinitionPackage,
  ): Found<Kind> | undefined {
    const [located] = this.locate(canonical, resourceType, from);
    const resource = located && this.read<Kind>(located);
    return located && resource && { ...located, resource };
  }

  /** The index entries of one resource type, the winning one for each URL. */
  entries(resourceType: string): readonly Located[] {
    return remember(this.entriesByType, resourceType, () => {
      const byUrl = new Map<string, Located>();
      for (const source of this.packages) {
        for (const entry of source.entries()) {
          if (entry.resourceType === resourceType && !byUrl.has(entry.url)) byUrl.set(entry.url, { entry, source });
        }
      }
      return [...byUrl.values()];
    });
  }

  /** Those of `entries` in which this text occurs, and maybe others. It spares parsing every package's index. */
  entriesMentioning(resourceType: string, text: string): readonly Located[] {
    if (this.entriesByType.has(resourceType) || ++this.searches > MOST_SEARCHES) return this.entries(resourceType);
    const isOfType = (entry: DefinitionEntry): boolean => entry.resourceType === resourceType;
    const wins = (entry: DefinitionEntry): boolean =>
      this.packages.flatMap((source) => source.find(entry.url)).find(isOfType) === entry;
    return this.packages.flatMap((source) =>
      (source.entriesMentioning?.(text) ?? source.entries())
        .filter((entry) => isOfType(entry) && wins(entry))
        .map((entry) => ({ entry, source })),
    );
  }

  /** Undefined where the definition is not available, or cannot be used; `faultOf` tells the two apart. */
  profile(canonical: string, from?: DefinitionPackage): Profile | undefined {
    const known = remember(this.profiles, from, () => new BoundedMap<Profile>());
    let profile = known.get(canonical);
    if (profile) return profile;
    const [located] = this.locate(canonical, 'StructureDefinition', from);
    profile = located ? this.compile(located) : this.crossVersionProfile(canonical);
    // Misses are not kept: every half-typed URL would stay for good.
    if (profile) known.set(canonical, profile);
    return profile;
  }

  /** The same for a canonical in a profile, which may name a definition that it contains, by `#id` or by its URL. */
  profileNamedBy({ contained }: ProfileHeader, canonical: string, from: DefinitionPackage): Profile | undefined {
    if (!contained) return this.profile(canonical, from);
    const siblings = [contained].flat().filter(isObject) as Resource[];
    const { url } = splitCanonical(canonical);
    const inside = siblings.find(
      (one) => one.resourceType === 'StructureDefinition' && (`#${one.id}` === url || one.url === url),
    );
    if (!inside) return this.profile(canonical, from);
    if (!this.containedProfiles.has(inside)) {
      // It may name itself.
      this.containedProfiles.set(inside, undefined);
      const build = (): Profile =>
        this.build(withRightKinds({ url, ...inside, contained: siblings }) as StructureDefinition, from);
      this.containedProfiles.set(inside, this.attempt({ resourceType: inside.resourceType, url }, build));
    }
    return this.containedProfiles.get(inside);
  }

  /** Why a definition that is available cannot be used. */
  faultOf(canonical: string): string | undefined {
    return this.faults.get(splitCanonical(canonical).url);
  }

  /** A datatype or resource type of the specification. */
  type(name: string): FhirType | undefined {
    let type = this.types.get(name);
    if (type) return type;
    const located = this.locate(CORE_DEFINITIONS + name, 'StructureDefinition').find(
      ({ entry, source }) => source.origin === 'core' && entry.type === name && entry.kind !== 'logical',
    );
    const profile = located && this.compile(located);
    if (!profile) return undefined;
    type = new FhirType(profile);
    this.types.set(name, type);
    return type;
  }

  /** The names that `resourceType` may take. */
  resourceTypes(): readonly string[] {
    this.resourceTypeNames ??= this.packages
      .filter(({ origin }) => origin === 'core')
      .flatMap((source) => source.entries())
      .filter((entry) => entry.kind === 'resource' && entry.derivation === 'specialization' && !entry.abstract)
      .map((entry) => entry.type ?? '');
    return this.resourceTypeNames;
  }

  private crossVersionProfile(url: string): Profile | undefined {
    const definition = crossVersionExtension(url, this);
    const core = definition && this.type('Extension')?.profile.source;
    return core && this.build(definition, core);
  }

  private compile(located: Located): Profile | undefined {
    const { entry } = located;
    if (this.compiling.has(entry)) {
      this.faults.set(entry.url, 'it is derived from itself');
      return undefined;
    }
    if (this.compiled.has(entry)) return this.compiled.get(entry);
    this.compiling.add(entry);
    const profile = this.attempt(entry, () => this.load(located));
    this.compiling.delete(entry);
    if (profile) this.faults.delete(entry.url);
    // A failure while another profile is being compiled may be due only to that one not being ready.
    if (profile || this.compiling.size === 0) this.compiled.set(entry, profile);
    return profile;
  }

  private load(located: Located): Profile | undefined {
    const { entry, source } = located;
    const whole = (): StructureDefinition | undefined => this.read<StructureDefinition>(located);
    const stored = source.readProfile?.(entry);
    if (stored) return new Profile(this, source, stored.header, stored.tree, [], whole);
    const definition = whole();
    return definition && this.build(definition, source);
  }

  private build(definition: StructureDefinition, source: DefinitionPackage): Profile {
    const published = definition.snapshot?.element;
    if (published?.length) return new Profile(this, source, definition, published, []);
    const omissions: string[] = [];
    const elements = generateSnapshot(definition, {
      find: (canonical) => this.profileNamedBy(definition, canonical, source),
      faultOf: (canonical) => this.faultOf(canonical),
      warn: (omission) => omissions.push(omission),
    });
    return new Profile(this, source, definition, elements, omissions);
  }

  private attempt<Result>(entry: DefinitionEntry, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.faults.set(entry.url, messageOf(error));
      return undefined;
    }
  }
}

function readSound(entry: DefinitionEntry, source: DefinitionPackage): Resource {
  const resource = source.read(entry);
  return source.origin === 'project' || source.origin === 'package' ? withRightKinds(resource) : resource;
}

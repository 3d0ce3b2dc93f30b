import { createHash } from 'node:crypto';
import { splitCanonical } from '../../engine/definitions/canonical';
import type { Definitions } from '../../engine/definitions/definitions';
import type { DefinitionEntry, DefinitionPackage } from '../../engine/definitions/package';
import type { Located } from '../../engine/definitions/package-set';
import type { Profile } from '../../engine/definitions/profile';
import type { Resource } from '../../engine/definitions/resources';
import { remember } from '../../engine/util/memo';
import { Pack } from '../packages/pack';
import { objectsIn } from '../packages/slim';
import type { Match, Metadata } from './protocol';

const EXTENSIONS = 'http://hl7.org/fhir/StructureDefinition/structuredefinition-';

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 40);

/** One of the project's JSON or XML resources, which FSH may name by its id. */
export interface Predefined {
  readonly resourceType: string;
  readonly id: string;
  /** Changes with its content. */
  stamp(): string;
  read(): Resource | undefined;
}

let made = 0;
const digests = new WeakMap<DefinitionPackage, string>();

function digestOf(source: DefinitionPackage): string {
  if (source instanceof Pack) return source.digest();
  const contentOf = (entry: DefinitionEntry): unknown => {
    try {
      return source.read(entry);
    } catch {
      return entry;
    }
  };
  return hashOf(JSON.stringify(source.entries().map(contentOf)));
}

/** All that FSH can name and does not declare: packages, and the project's JSON and XML. */
export class FshDependencies {
  /** Of the packages' content. */
  readonly digest: string;
  /** Tells it from every other, whose handles mean other things. */
  readonly serial = ++made;
  private readonly predefined = new Map<string, Predefined[]>();
  private readonly readers: (() => Resource | undefined)[] = [];
  private readonly known = new Map<string, Match[]>();
  private readonly structures = new Map<string, DefinitionEntry | undefined>();
  private readonly handles = new Map<DefinitionEntry, number>();

  constructor(
    readonly definitions: Definitions,
    private readonly packages: readonly DefinitionPackage[],
    predefined: readonly Predefined[],
  ) {
    this.digest = hashOf(packages.map((source) => remember(digests, source, digestOf)).join());
    for (const one of predefined) remember(this.predefined, one.id, (): Predefined[] => []).push(one);
  }

  predefinedWithId(id: string): readonly Predefined[] {
    return this.predefined.get(id) ?? [];
  }

  /** The entries with this name, id or URL, best first. */
  locate(item: string): Located[] {
    const { url: name, version } = splitCanonical(item);
    const found = this.packages.flatMap((source) => {
      const entries = name.includes(':') ? source.find(name) : (source.entriesMentioning?.(name) ?? source.entries());
      return entries
        .filter(({ id, url, name: own }) => [id, url, own].includes(name))
        .map((entry) => ({ entry, source }));
    });
    // As elsewhere in Flint, a version that is not there falls back to one that is.
    const exact = found.filter(({ entry }) => entry.version === version);
    return version !== undefined && exact.length > 0 ? exact : found;
  }

  /** The StructureDefinition that a `Parent` or an `InstanceOf` means. A type goes before a profile of its name. */
  structureNamed(item: string): DefinitionEntry | undefined {
    return remember(this.structures, item, () => {
      const entries = this.locate(item).flatMap(({ entry }) =>
        entry.resourceType === 'StructureDefinition' ? entry : [],
      );
      const isType = ({ derivation }: DefinitionEntry): boolean => derivation !== 'constraint';
      return entries.find(isType) ?? entries.find(({ type }) => type !== 'Extension') ?? entries[0];
    });
  }

  structureNames(): string[] {
    return this.packages
      .flatMap((source) => source.entries())
      .flatMap(({ resourceType, name }) => (resourceType === 'StructureDefinition' ? (name ?? []) : []));
  }

  matches(item: string): Match[] {
    return remember(this.known, item, () => {
      const own = this.predefinedWithId(item).map(({ id, resourceType, read }) => ({
        handle: this.readers.push(read) - 1,
        type: 'Instance',
        isPredefined: true,
        isCore: false,
        metadata: { id, resourceType },
      }));
      const found = this.locate(item);
      // An extension that stands for an element of another FHIR version is in no package.
      const crossVersion =
        found.length === 0 && /^http:\/\/hl7\.org\/fhir\/\d/.test(item) && this.definitions.profile(item);
      if (crossVersion) {
        const entry = {
          ...(crossVersion.definition as unknown as DefinitionEntry),
          resourceType: 'StructureDefinition',
        };
        found.push({ entry, source: crossVersion.source });
      }
      return [...found.flatMap((located) => this.matchOf(located) ?? []), ...own];
    });
  }

  definition(handle: number): Resource | undefined {
    return this.readers[handle]?.();
  }

  /** Undefined for a profile that cannot be used, as when its parent is missing. */
  private matchOf(located: Located): Match | undefined {
    const { entry, source } = located;
    const { id = '', name, url, version, resourceType } = entry;
    const isStructure = resourceType === 'StructureDefinition';
    const profile = isStructure ? this.definitions.profile(version ? `${url}|${version}` : url, source) : undefined;
    if (isStructure && !profile) return undefined;
    const read = (): Resource | undefined =>
      profile
        ? ({ ...profile.prose, snapshot: { element: profile.elements } } as Resource)
        : this.definitions.read(located);
    const metadata: Metadata = {
      ...{ id, name, url, version, resourceType, sdType: entry.type, abstract: entry.abstract },
      ...(profile && { parent: profile.definition.baseDefinition, ...traitsOf(profile.definition) }),
    };
    return {
      handle: remember(this.handles, entry, () => this.readers.push(read) - 1),
      type: sushiTypeOf(entry),
      isPredefined: source.origin === 'project',
      isCore: source.origin === 'core',
      metadata,
    };
  }
}

function traitsOf({ extension, kind }: Profile['definition']): Partial<Metadata> {
  const valuesOf = (name: string, key: string): string[] =>
    objectsIn(extension).flatMap((item) => (item.url === EXTENSIONS + name ? String(item[key]) : []));
  const imposed = valuesOf('imposeProfile', 'valueCanonical');
  const traits = valuesOf('type-characteristics', 'valueCode');
  return {
    imposeProfiles: imposed.length > 0 ? imposed : undefined,
    ...(kind === 'logical' && { canBeTarget: traits.includes('can-be-target'), canBind: traits.includes('can-bind') }),
  };
}

function sushiTypeOf({ resourceType, type, kind, derivation }: DefinitionEntry): string {
  if (resourceType === 'ValueSet' || resourceType === 'CodeSystem') return resourceType;
  if (resourceType !== 'StructureDefinition') return 'Instance';
  if (derivation === 'constraint') return type === 'Extension' ? 'Extension' : 'Profile';
  return kind === 'logical' ? 'Logical' : kind === 'resource' ? 'Resource' : 'Type';
}

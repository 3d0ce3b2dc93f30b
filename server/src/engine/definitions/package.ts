import type { CodeList } from './code-lists';
import type { SnapshotTree, ProfileHeader } from './snapshot-tree';
import type { ExtensionContext, Resource } from './resources';

export const FHIR_VERSIONS = ['4.0.1', '4.3.0', '5.0.0'] as const;
export type FhirVersion = (typeof FHIR_VERSIONS)[number];

export const RELEASE_NAMES: Readonly<Record<FhirVersion, string>> = { '4.0.1': 'R4', '4.3.0': 'R4B', '5.0.0': 'R5' };

/** Reads `4.0.1`, `4.0`, `R4` and the like. */
export function parseFhirVersion(text: string): FhirVersion | undefined {
  const release = /^\d\.\d(?=$|\.\d)/.exec(text)?.[0];
  return FHIR_VERSIONS.find(
    (version) => RELEASE_NAMES[version] === text.toUpperCase() || version.slice(0, 3) === release,
  );
}

/** What is known of a canonical resource without reading it. */
export interface DefinitionEntry {
  readonly resourceType: string;
  readonly url: string;
  readonly version?: string;
  readonly id?: string;
  readonly name?: string;
  readonly title?: string;
  /** Of a StructureDefinition. */
  readonly type?: string;
  readonly kind?: string;
  readonly derivation?: string;
  readonly abstract?: boolean;
  readonly context?: readonly ExtensionContext[];
  /** Of a CodeSystem. */
  readonly content?: string;
  readonly supplements?: string;
  readonly valueSet?: string;
}

export interface PackageReference {
  readonly id: string;
  readonly version?: string;
  /** The prefix of the package's canonical URLs, where known. */
  readonly canonical?: string;
}

/**
 * `core` is the specification with HL7's terminology and extensions; `bundled` a published guide that ships with Flint;
 * `package` one that the user named or has cached; `project` loose files; `starter` Flint's own stand-ins.
 */
export type PackageOrigin = 'core' | 'bundled' | 'package' | 'project' | 'starter';

export interface StoredProfile {
  readonly header: ProfileHeader;
  readonly tree: SnapshotTree;
}

/** The one interface through which definitions reach the engine. Every call is synchronous. */
export interface DefinitionPackage extends PackageReference {
  readonly origin: PackageOrigin;
  readonly fhirVersion?: FhirVersion;
  readonly dependencies: readonly PackageReference[];
  entries(): readonly DefinitionEntry[];
  /** The entries with this URL, which has no `|version`. */
  find(url: string): readonly DefinitionEntry[];
  /** Throws where the stored resource is corrupt. Callers must not change the result. */
  read(entry: DefinitionEntry): Resource;
  /** What validation needs of a StructureDefinition with a snapshot, where that is quicker to get than the whole. */
  readProfile?(entry: DefinitionEntry): StoredProfile | undefined;
  /** The keys of the invariants in all that `readProfile` gives. */
  storedInvariantKeys?(): readonly string[];
  /** Where that is quicker to get: a sound CodeSystem's or ValueSet's content and names, or a guide's `global`. */
  readBrief?(entry: DefinitionEntry): Resource | undefined;
  /** The entries in which this text occurs, and maybe others, where that is quicker than listing all. */
  entriesMentioning?(text: string): readonly DefinitionEntry[];
  /** The codes that its definitions and examples mention, where they were gathered when it was packed. */
  readCodeLists?(): readonly CodeList[];
  /** Enough of a definition to list its codes, where reading it whole would be slow. */
  sketch?(entry: DefinitionEntry): Resource | undefined;
  /** The URI of the entry's own file, where it has one. */
  locate?(entry: DefinitionEntry): string | undefined;
}

const TEXT_FIELDS: Readonly<Record<string, readonly string[]>> = {
  StructureDefinition: ['type', 'kind', 'derivation'],
  CodeSystem: ['content', 'supplements', 'valueSet'],
};

/** The index entry of a resource, or undefined where it has no canonical URL. */
export function entryOf(resource: Resource): DefinitionEntry | undefined {
  const { resourceType, url } = resource;
  if (typeof resourceType !== 'string' || typeof url !== 'string') return undefined;
  const ownFields = Object.hasOwn(TEXT_FIELDS, resourceType) ? (TEXT_FIELDS[resourceType] ?? []) : [];
  const fields = ['version', 'id', 'name', 'title', ...ownFields].filter((key) => typeof resource[key] === 'string');
  const isStructure = resourceType === 'StructureDefinition';
  return {
    resourceType,
    url,
    ...Object.fromEntries(fields.map((key) => [key, resource[key]])),
    ...(isStructure && resource.abstract === true && { abstract: true }),
    ...(isStructure && Array.isArray(resource.context) && { context: resource.context.filter(isContext) }),
  };
}

function isContext(value: unknown): value is ExtensionContext {
  return typeof (value as Partial<ExtensionContext> | null)?.expression === 'string';
}

type PackageHeader = Partial<Omit<DefinitionPackage, 'entries' | 'find' | 'read'>> & { readonly id: string };

/** A package over resources that are in memory already. */
export function packageOf(header: PackageHeader, resources: Iterable<Resource>): DefinitionPackage {
  const stored = new Map<DefinitionEntry, Resource>();
  const byUrl = new Map<string, DefinitionEntry[]>();
  for (const resource of resources) {
    const entry = entryOf(resource);
    if (!entry) continue;
    stored.set(entry, resource);
    byUrl.set(entry.url, [...(byUrl.get(entry.url) ?? []), entry]);
  }
  return {
    origin: 'project',
    dependencies: [],
    ...header,
    entries: () => [...stored.keys()],
    find: (url) => byUrl.get(url) ?? [],
    read: (entry) => stored.get(entry) as Resource,
  };
}

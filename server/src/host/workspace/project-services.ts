import { splitCanonical } from '../../engine/definitions/canonical';
import type { Definitions } from '../../engine/definitions/definitions';
import { RELEASE_NAMES, type DefinitionPackage, type FhirVersion } from '../../engine/definitions/package';
import { canonicalOf, EXCERPT_CODE_SYSTEMS } from '../packages/catalogue';
import { fhirVersionIn, labelOf } from '../packages/manifest';
import { resolvePackages, type PackagePlaces, type ResolvedPackages, type Source } from '../packages/package-resolver';
import { Service } from '../../engine/service';
import type { TerminologyOptions } from '../../engine/terminology/terminology';
import { remember } from '../../engine/util/memo';
import type { TerminologyStore } from '../terminology-import/store/store';
import type { CachedGuides } from './cached-guides';

const DEFAULT_VERSION: FhirVersion = '4.0.1';

export interface ReadyService {
  readonly service: Service;
  readonly warnings: readonly string[];
  /** Neither the settings nor a profile says which FHIR version the document is. */
  readonly isVersionAssumed: boolean;
  /** The FHIR version of another document of the project, by the profiles that it declares. */
  readonly versionOf: (profiles: readonly string[]) => FhirVersion;
}

export interface KeptService extends Omit<ReadyService, 'isVersionAssumed'> {
  readonly resolved: ResolvedPackages;
  readonly own: DefinitionPackage | undefined;
}

/** What all projects share. */
export interface ServiceEnvironment extends PackagePlaces {
  readonly cachedGuides: CachedGuides;
  /** Bounded, since each service keeps all that it has compiled. */
  readonly services: Map<string, KeptService>;
  readonly terminology?: TerminologyOptions;
  readonly imports: () => TerminologyStore;
}

/** The services over one list of sources: one for each FHIR version and each set of guides that documents call for. */
export class ProjectServices {
  private readonly resolutions = new Map<string, Promise<ResolvedPackages>>();
  private beneath: { own: DefinitionPackage | undefined; definitions: Definitions } | undefined;

  constructor(
    private readonly name: string,
    private readonly sources: readonly Source[],
    private readonly fhirVersion: FhirVersion | undefined,
    private readonly environment: ServiceEnvironment,
  ) {}

  /**
   * The service for a document that is to be checked against these profiles, the foremost first. `ownVersion` is for
   * one whose FHIR version is not the project's.
   */
  async serviceFor(
    profiles: readonly string[],
    own: DefinitionPackage | undefined,
    ownVersion?: FhirVersion,
  ): Promise<ReadyService> {
    const withOwn = ({ packages }: ResolvedPackages): DefinitionPackage[] => [...(own ? [own] : []), ...packages];
    const implied = this.impliedGuides(profiles, withOwn(await this.resolve([])));
    const resolved = await this.resolve(implied);
    const packages = withOwn(resolved);
    const versionOf = (canonicals: readonly string[]): FhirVersion =>
      this.fhirVersion ?? versionOfProfiles(canonicals, packages) ?? DEFAULT_VERSION;
    const declared = ownVersion ?? this.fhirVersion ?? versionOfProfiles(profiles, packages);
    const fhirVersion = declared ?? DEFAULT_VERSION;
    const key = JSON.stringify([this.name, fhirVersion, ...implied]);
    const { services } = this.environment;
    let kept = services.get(key);
    if (kept?.resolved !== resolved || kept.own !== own) {
      kept = { ...this.build(fhirVersion, { ...resolved, packages }), versionOf, resolved, own };
      services.set(key, kept);
    }
    return { ...kept, isVersionAssumed: declared === undefined };
  }

  /** What FSH is compiled against. `own` has the project's JSON and XML definitions alone. */
  async beneathFsh(
    own: DefinitionPackage | undefined,
  ): Promise<{ definitions: Definitions; declared: readonly DefinitionPackage[] }> {
    const resolved = await this.resolve([]);
    if (!this.beneath || this.beneath.own !== own) {
      const packages = [...(own ? [own] : []), ...resolved.packages];
      const { service } = this.build(this.fhirVersion ?? DEFAULT_VERSION, { ...resolved, packages });
      this.beneath = { own, definitions: service.definitions };
    }
    return { definitions: this.beneath.definitions, declared: resolved.packages };
  }

  private resolve(implied: readonly string[]): Promise<ResolvedPackages> {
    return remember(this.resolutions, implied.join(' '), () => {
      const added = implied.map((text) => ({ text, base: this.environment.home, declaredIn: 'meta.profile' }));
      return resolvePackages([...this.sources, ...added], this.environment);
    });
  }

  /**
   * The guides that a document asks for by its profiles alone: bundled ones, and those in the package cache. A bundled
   * guide is always there to choose from, but what it depends on is only loaded, or counted as missing, for documents
   * that use it.
   */
  private impliedGuides(profiles: readonly string[], declared: readonly DefinitionPackage[]): string[] {
    const labels = profiles.flatMap((canonical) => {
      const { url, version } = splitCanonical(canonical);
      if (declared.some((source) => source.find(url).length > 0)) return [];
      const spare = this.spareGuides(this.fhirVersion ?? DEFAULT_VERSION, declared);
      const bundled = spare.find((guide) => guide.find(url).length > 0);
      if (bundled && (!version || version === bundled.version)) return labelOf(bundled);
      const guide = this.environment.cachedGuides.guideFor(canonical, this.fhirVersion);
      if (bundled) return labelOf(guide && guide.version === version ? guide : bundled);
      // Which version of a guide applies is the project's to say, where it names one.
      const isNamed = (id: string): boolean =>
        declared.some((source) => source.id === id) || this.sources.some(({ text }) => text.startsWith(`${id}#`));
      return guide && !isNamed(guide.id) ? labelOf(guide) : [];
    });
    return [...new Set(labels)];
  }

  private spareGuides(fhirVersion: FhirVersion, loaded: readonly DefinitionPackage[]): DefinitionPackage[] {
    return this.environment.bundled.guides(fhirVersion).filter((guide) => !loaded.some(({ id }) => id === guide.id));
  }

  private build(
    fhirVersion: FhirVersion,
    { packages, newerCore, missing, warnings }: ResolvedPackages,
  ): Pick<ReadyService, 'service' | 'warnings'> {
    const { bundled, terminology } = this.environment;
    const imports = this.environment.imports();
    const foreign = packages.filter((source) => source.fhirVersion && source.fhirVersion !== fhirVersion);
    const native = packages.filter((source) => !foreign.includes(source));
    const shipped = [
      ...this.spareGuides(fhirVersion, packages),
      ...bundled.core(fhirVersion),
      // Do not mix a starter into another build of the same guide: it may have definitions that this build lacks.
      ...bundled.starters(fhirVersion).filter((starter) => !packages.some(({ id }) => id === starter.id)),
    ];
    const service = new Service({
      fhirVersion,
      packages: [...native, ...foreign, ...editionsFor(fhirVersion, newerCore), ...shipped],
      missing: missing.map((lacking) => ({ ...lacking, canonical: lacking.canonical ?? canonicalOf(lacking.id) })),
      terminology: {
        ...terminology,
        findImports: imports.importsOf,
        excerpts: [...EXCERPT_CODE_SYSTEMS, ...(terminology?.excerpts ?? [])],
      },
      otherVersion: bundled.specification,
    });
    const mismatches = foreign.flatMap((source) =>
      this.fhirVersion === fhirVersion && source.fhirVersion && source.origin !== 'project'
        ? `${labelOf(source)} is for FHIR ${RELEASE_NAMES[source.fhirVersion]}, but the version in force is ${RELEASE_NAMES[fhirVersion]}.`
        : [],
    );
    return { service, warnings: [...warnings, ...mismatches, ...imports.warnings] };
  }
}

/** R4B shares R4's editions. Code systems and value sets read alike in every version, and extensions do not. */
function editionsFor(fhirVersion: FhirVersion, newerCore: readonly DefinitionPackage[]): DefinitionPackage[] {
  const isR5 = fhirVersion === '5.0.0';
  return newerCore.filter(({ id, fhirVersion: own }) => id === 'hl7.terminology' || (own === '5.0.0') === isR5);
}

/** The FHIR version of the first profile that a package defines. */
function versionOfProfiles(
  profiles: readonly string[],
  packages: readonly DefinitionPackage[],
): FhirVersion | undefined {
  for (const canonical of profiles) {
    for (const source of packages) {
      const [entry] = source.find(splitCanonical(canonical).url);
      if (!entry) continue;
      let own: FhirVersion | undefined;
      try {
        // Loose files need not all be for one version.
        if (source.origin === 'project') own = fhirVersionIn(source.read(entry).fhirVersion);
      } catch {
        // The check itself says that the profile cannot be read.
      }
      if (own ?? source.fhirVersion) return own ?? source.fhirVersion;
    }
  }
  return undefined;
}

import { join, resolve } from 'node:path';
import { compareVersions } from '../../engine/definitions/canonical';
import { FHIR_VERSIONS, type DefinitionPackage, type PackageReference } from '../../engine/definitions/package';
import { listOf, messageOf } from '../../engine/util/text';
import { coreFamilyOf, isCorePackage, isNewerCore, type BundledPackages } from './bundled';
import { mayName, OUT_OF_BOUNDS, statOf } from './files';
import type { GuideLoader } from './guide-loader';
import { labelOf } from './manifest';
import { installCommand, isBuild, parsePackageReference, pickVersion, type PackageCache } from './package-cache';
import { SetupError } from './setup-error';

/** Definitions that a user asked for. */
export interface Source {
  /** `ID#VERSION`, or the path of a tarball, a folder or a file. */
  readonly text: string;
  /** What a relative path starts from. */
  readonly base: string;
  /** The file that names it. Trouble with such a source is a warning; with any other, a `SetupError`. */
  readonly declaredIn?: string;
}

export interface ResolvedPackages {
  /** The sources in their order, then their dependencies, nearest first. The core is not among them. */
  readonly packages: readonly DefinitionPackage[];
  /** The declared releases of HL7's terminology and extensions that are newer than Flint's, for any FHIR version. */
  readonly newerCore: readonly DefinitionPackage[];
  readonly missing: readonly PackageReference[];
  readonly warnings: readonly string[];
}

export interface PackagePlaces {
  readonly home: string;
  readonly bundled: BundledPackages;
  readonly cache: PackageCache;
  readonly loader: GuideLoader;
  /** Where set, a path must lie in one of these folders, or under the file that names it. */
  readonly confinedTo?: readonly string[];
  readonly isInExtension?: boolean;
  /** The definitions of a project nearby that builds this package, in whichever version. */
  readonly findNearby?: (reference: PackageReference) => Promise<DefinitionPackage | undefined>;
}

/** Finds some sources and all that they depend on, as far as it is on this machine. */
export function resolvePackages(sources: readonly Source[], places: PackagePlaces): Promise<ResolvedPackages> {
  return new Resolution(places).run(sources);
}

function withVersion(candidates: readonly DefinitionPackage[], wanted?: string): DefinitionPackage | undefined {
  const picked = pickVersion(
    wanted,
    candidates.map(({ version }) => version ?? ''),
  );
  return candidates.find(({ version }) => (version ?? '') === picked);
}

class Resolution {
  /** What was named by its path. It serves those who ask for it by id too. */
  private readonly given: DefinitionPackage[] = [];
  private readonly missing = new Map<string, PackageReference>();
  /** Dependencies whose declared version is absent. */
  private readonly unmet: PackageReference[] = [];
  /** The labels of packages that have a warning already. */
  private readonly explained = new Set<string>();
  private readonly warnings = new Set<string>();

  constructor(private readonly places: PackagePlaces) {}

  async run(sources: readonly Source[]): Promise<ResolvedPackages> {
    const found = new Map<Source, DefinitionPackage | undefined>();
    const references = new Map<Source, PackageReference>();
    for (const source of sources) {
      const reference = parsePackageReference(source.text);
      // Loading is tried even where the path is absent, so that the loader notices when it appears.
      const guide = await this.fromPath(source).catch((error: unknown) => {
        if (reference && !statOf(this.pathOf(source))) references.set(source, reference);
        else this.refuse(source, messageOf(error));
        return undefined;
      });
      found.set(source, guide);
      if (guide) this.given.push(guide);
    }
    for (const [source, reference] of references) found.set(source, await this.fromReference(source, reference));

    const packages = new Set([...found.values()].filter((guide) => guide !== undefined));
    for (const dependent of packages) {
      for (const reference of dependent.dependencies) {
        const dependency = await this.dependency(reference, packages);
        if (dependency) packages.add(dependency);
      }
    }
    // Only now, since a package stands in for those that were loaded before it too.
    for (const reference of this.unmet) this.warnOfStandIn(reference, [...packages]);
    const newerCore = await this.newerCore([
      ...references.values(),
      ...[...packages].flatMap((one) => one.dependencies),
    ]);
    return { packages: [...packages], newerCore, missing: [...this.missing.values()], warnings: [...this.warnings] };
  }

  /** Newest first. An id without an edition stands for the edition that fits, as in HL7's tools. */
  private async newerCore(declared: readonly PackageReference[]): Promise<DefinitionPackage[]> {
    const { cache, bundled } = this.places;
    const labels = new Set<string>();
    for (const { id: named, version: wanted } of declared) {
      const family = coreFamilyOf(named);
      if (!family) continue;
      const mayBeNewer = (version: string | undefined): boolean =>
        isBuild(version) || isNewerCore({ id: named, version }, bundled.core('4.0.1'));
      for (const id of named === family ? [`${family}.r4`, `${family}.r5`, family] : [named]) {
        const version = pickVersion(wanted, cache.versionsOf(id));
        if (mayBeNewer(version)) labels.add(labelOf({ id, version }));
      }
    }
    const found: DefinitionPackage[] = [];
    for (const label of labels) {
      try {
        const source = await this.load(join(cache.folder, label));
        if (isNewerCore(source, bundled.core('4.0.1'))) found.push(source);
      } catch (error) {
        this.warnings.add(`Cannot load ${label} from the package cache: ${messageOf(error)}.`);
      }
    }
    return found.sort((a, b) => compareVersions(b.version, a.version));
  }

  private pathOf({ text, base }: Source): string {
    return /^~[\\/]/.test(text) ? resolve(this.places.home, text.slice(2)) : resolve(base, text);
  }

  private async fromPath(source: Source): Promise<DefinitionPackage> {
    if (/^https?:\/\//i.test(source.text)) throw new Error('it is a web address; download it and name the file');
    const path = this.pathOf(source);
    if (!mayName(source.base, path, this.places.confinedTo)) throw new Error(OUT_OF_BOUNDS);
    return this.load(path);
  }

  private async fromReference(source: Source, reference: PackageReference): Promise<DefinitionPackage | undefined> {
    if (isCorePackage(reference.id)) return undefined;
    const { cache } = this.places;
    let reason: string;
    try {
      const guide = await this.find(reference);
      if (guide) return guide;
      const nearby = await this.places.findNearby?.(reference);
      if (nearby && !withVersion([nearby], reference.version)) this.unmet.push(reference);
      if (nearby) return nearby;
      const others = cache.versionsOf(reference.id);
      reason = `it is not in the package cache, ${cache.folder}${others.length > 0 ? `, which has ${listOf(others, 'and')}` : ''}`;
      reason += `; ${this.adviceFor(source.text)}`;
    } catch (error) {
      reason = messageOf(error);
    }
    this.refuse(source, reason);
    this.explained.add(labelOf(reference));
    this.miss(reference);
    return undefined;
  }

  private async dependency(
    reference: PackageReference,
    loaded: ReadonlySet<DefinitionPackage>,
  ): Promise<DefinitionPackage | undefined> {
    if (isCorePackage(reference.id)) return undefined;
    const exact = await this.find(reference).catch((error: unknown) => {
      this.warnings.add(`Cannot load ${labelOf(reference)} from the package cache: ${messageOf(error)}.`);
      this.explained.add(labelOf(reference));
      return undefined;
    });
    const nearby = exact ? undefined : await this.places.findNearby?.(reference);
    if (!exact && !(nearby && withVersion([nearby], reference.version))) this.unmet.push(reference);
    const guide = exact ?? nearby ?? [...loaded, ...this.bundledGuides()].find(({ id }) => id === reference.id);
    if (!guide) this.miss(reference);
    return guide;
  }

  private warnOfStandIn(reference: PackageReference, packages: readonly DefinitionPackage[]): void {
    const label = labelOf(reference);
    // A build that the user installed from its tarball goes by its own version.
    if (this.explained.has(label) || isBuild(reference.version)) return;
    const sameId = packages.filter(({ id }) => id === reference.id);
    const standIn = sameId.find(({ origin }) => origin !== 'bundled') ?? sameId[0];
    if (!standIn) return;
    this.warnings.add(
      `The dependency ${label} is not in the package cache, so ${labelOf(standIn)} stands in for it; ${this.adviceFor(label)}.`,
    );
  }

  private adviceFor(label: string): string {
    return `"${this.places.isInExtension ? 'Flint: Install Package…' : installCommand(label)}" gets it`;
  }

  private async find(reference: PackageReference): Promise<DefinitionPackage | undefined> {
    for (const candidates of [this.given, this.bundledGuides()]) {
      const sameId = candidates.filter(({ id }) => id === reference.id);
      const guide = withVersion(sameId, reference.version);
      if (guide) return guide;
    }
    const folder = this.places.cache.locate(reference);
    return folder ? this.load(folder) : undefined;
  }

  private bundledGuides(): DefinitionPackage[] {
    return FHIR_VERSIONS.flatMap((version) => this.places.bundled.guides(version));
  }

  private async load(path: string): Promise<DefinitionPackage> {
    const { source, warnings } = await this.places.loader.load(path);
    for (const warning of warnings) this.warnings.add(warning);
    return source;
  }

  private miss(reference: PackageReference): void {
    if (!this.missing.get(labelOf(reference))?.canonical) this.missing.set(labelOf(reference), reference);
  }

  private refuse({ text, declaredIn }: Source, reason: string): void {
    const message = `Cannot load ${text}: ${reason}.`;
    if (declaredIn === undefined) throw new SetupError(message);
    this.warnings.add(`${declaredIn}: ${message}`);
  }
}

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { mayBeOfGuide, splitCanonical } from '../../engine/definitions/canonical';
import type { FhirVersion, PackageReference } from '../../engine/definitions/package';
import { isCorePackage } from '../packages/bundled';
import { packageFor } from '../packages/catalogue';
import { parseLenientJson } from '../packages/definition-file';
import { manifestOf } from '../packages/manifest';
import { parsePackageReference, pickVersion } from '../packages/package-cache';
import { readConfigText } from './markers/config-text';

type CachedGuide = PackageReference & { readonly fhirVersion?: FhirVersion };

/** Finds the package in the cache that a profile's URL belongs to. */
export class CachedGuides {
  private listed: CachedGuide[] | undefined;

  constructor(private readonly folder: string) {}

  /** In the version that the canonical names, if that is here; else in the newest, of the edition for this FHIR version. */
  guideFor(canonical: string, fhirVersion?: FhirVersion): PackageReference | undefined {
    const { url, version } = splitCanonical(canonical);
    const all = (this.listed ??= this.list());
    if (all.length === 0) return undefined;
    const fitting = all.filter(
      (guide) => guide.fhirVersion === (fhirVersion ?? '4.0.1') && (!version || guide.version === version),
    );
    // Where no FHIR version is set, a guide's newest release may set it.
    const yieldsTo = (guide: CachedGuide, other: CachedGuide): boolean =>
      guide.canonical === other.canonical &&
      guide.fhirVersion !== other.fhirVersion &&
      (fhirVersion !== undefined || guide.id !== other.id);
    const cached = all.filter((guide) => !guide.canonical || !fitting.some((other) => yieldsTo(guide, other)));
    const claimants = cached
      .filter((guide) => guide.canonical && mayBeOfGuide(url, guide.canonical))
      .sort((a, b) => (b.canonical?.length ?? 0) - (a.canonical?.length ?? 0));
    const catalogued = packageFor(url);
    const isCatalogued =
      catalogued &&
      catalogued.canonical.length >= (claimants[0]?.canonical?.length ?? 0) &&
      cached.some(({ id }) => id === catalogued.id);
    const id = isCatalogued ? catalogued.id : claimants[0]?.id;
    if (id === undefined) return undefined;
    // A guide may have moved to another canonical between versions.
    const pool = claimants.some((guide) => guide.id === id) ? claimants : cached;
    const versions = pool.flatMap((guide) => (guide.id === id && guide.version) || []);
    return { id, version: (version && pickVersion(version, versions)) || pickVersion(undefined, versions) };
  }

  forget(): void {
    this.listed = undefined;
  }

  private list(): CachedGuide[] {
    try {
      return readdirSync(this.folder).flatMap((name) => this.describe(name) ?? []);
    } catch {
      return [];
    }
  }

  private describe(name: string): CachedGuide | undefined {
    const reference = parsePackageReference(name);
    if (!reference?.version || isCorePackage(reference.id)) return undefined;
    try {
      const { text } = readConfigText(join(this.folder, name, 'package', 'package.json'));
      const { fhirVersion, canonical: written } = manifestOf(parseLenientJson(text)) ?? {};
      const canonical = written?.replace(/\/$/, '');
      // Some packages claim the specification's own canonical, under which all of HL7's guides lie.
      return { ...reference, fhirVersion, canonical: canonical === 'http://hl7.org/fhir' ? undefined : canonical };
    } catch {
      return undefined;
    }
  }
}

import { guideBase, splitCanonical } from '../../../engine/definitions/canonical';
import {
  parseFhirVersion,
  RELEASE_NAMES,
  type FhirVersion,
  type PackageReference,
} from '../../../engine/definitions/package';
import { listOf } from '../../../engine/util/text';
import { packageFor, type CatalogueEntry } from '../catalogue';
import { pickVersion } from '../package-cache';
import type { CatalogHit, Registry, Release } from './registry';
import type { CanonicalRequest } from './request';
import { Troubles } from './troubles';

/** The package that has a canonical URL: from Flint's catalogue, else from the first registry that knows it. */
export async function findPackage(
  { canonical, fhirVersion = '4.0.1' }: CanonicalRequest,
  registries: readonly Registry[],
  signal: AbortSignal | undefined,
): Promise<PackageReference> {
  const listed = packageFor(canonical);
  if (listed?.fhirVersion === fhirVersion) return { id: listed.id, version: listed.version };
  const { url } = splitCanonical(canonical);
  const troubles = new Troubles(signal);
  if (listed) return editionOf(listed, fhirVersion, registries, troubles, signal);
  for (const registry of registries) {
    // One registry indexes every resource's URL, another only each guide's.
    for (const query of [url, guideBase(url)]) {
      const hits = (await troubles.attempt(() => registry.search(query, signal), registry)) ?? [];
      const fitting = hits.filter((hit) => !hit.canonical || `${url}/`.startsWith(`${hit.canonical}/`));
      const isSameRelease = (hit: CatalogHit): boolean => parseFhirVersion(hit.fhirVersion ?? '') === fhirVersion;
      const ids = [
        ...new Set((fitting.some(isSameRelease) ? fitting.filter(isSameRelease) : fitting).map(({ id }) => id)),
      ];
      if (ids.length > 1) throw new Error(`several packages have it, so name one of ${listOf(ids)}`);
      if (ids[0]) return { id: ids[0] };
    }
  }
  throw troubles.asError("no registry knows it; the guide's Downloads page has its package id, or a package.tgz");
}

/** A guide serves another FHIR version in an edition such as `ID.r5`, or in some of its releases. Else it is taken as it is. */
async function editionOf(
  { id, version }: CatalogueEntry,
  fhirVersion: FhirVersion,
  registries: readonly Registry[],
  troubles: Troubles,
  signal: AbortSignal | undefined,
): Promise<PackageReference> {
  const edition = `${id.replace(/\.r\d+b?$/, '')}.${RELEASE_NAMES[fhirVersion].toLowerCase()}`;
  for (const registry of registries) {
    const releasesOf = async (name: string): Promise<[string, Release][]> => [
      ...((await troubles.attempt(() => registry.releases(name, signal), registry)) ?? []),
    ];
    const newestOf = (releases: [string, Release][]): string | undefined =>
      pickVersion(
        version,
        releases.map(([each]) => each),
      );
    const releases = await releasesOf(id);
    const fitting = newestOf(
      releases.filter(([, release]) => parseFhirVersion(release.fhirVersion ?? '') === fhirVersion),
    );
    if (fitting && fitting === newestOf(releases)) break;
    if (newestOf(await releasesOf(edition))) return { id: edition, version };
    if (fitting) return { id, version: fitting };
  }
  return { id, version };
}

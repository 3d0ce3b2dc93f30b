import catalogue from '../../../../profiles/catalogue.json';
import { splitCanonical } from '../../engine/definitions/canonical';
import { parseFhirVersion, type FhirVersion, type PackageReference } from '../../engine/definitions/package';

export interface CatalogueEntry extends PackageReference {
  readonly title: string;
  readonly canonical: string;
  /** Given only where later versions have moved to another canonical prefix. */
  readonly version?: string;
  readonly fhirVersion?: FhirVersion;
  /** The guide's own package.tgz, for a guide that the registries may not list. */
  readonly tarball?: string;
}

/** Code systems that are published as complete and are excerpts: URLs, or prefixes that end in `*`. */
export const EXCERPT_CODE_SYSTEMS: readonly string[] = catalogue.excerptCodeSystems;

export const GUIDES: readonly CatalogueEntry[] = catalogue.guides.map((guide) => ({
  ...guide,
  fhirVersion: parseFhirVersion(guide.fhirVersion),
}));

/**
 * The package of a guide's own URL, or of a `PREFIX/Type/id` in it: from the list, else by HL7's naming rule. A longer
 * path may be of another guide, as those under AU Base's prefix are.
 */
export function packageFor(canonical: string): CatalogueEntry | undefined {
  const url = splitCanonical(canonical).url.replace(/\/$/, '');
  const prefix = url.replace(/\/[A-Z][a-z]+[A-Za-z]*\/[^/]+$/, '');
  const listed = GUIDES.find((guide) => guide.canonical === prefix);
  if (listed) return listed;
  const [, realm, code] = /^http:\/\/hl7\.org\/fhir\/(u[sv])\/([a-z][a-z\d-]*)$/.exec(prefix) ?? [];
  if (!realm || !code) return undefined;
  const id = `hl7.fhir.${realm}.${code}`;
  return { id, title: id, canonical: `http://hl7.org/fhir/${realm}/${code}` };
}

/** What the catalogue lists for a package's current versions. */
export function catalogueEntryOf(packageId: string): CatalogueEntry | undefined {
  return GUIDES.find(({ id }) => id === packageId);
}

/** The prefix of a package's canonical URLs. */
export function canonicalOf(packageId: string): string | undefined {
  const [, realm, code] = /^hl7\.fhir\.(u[sv])\.([a-z][a-z\d-]*)(?:\.r\d+b?)?$/.exec(packageId) ?? [];
  const listed = catalogueEntryOf(packageId.replace(/^(hl7\..*)\.r\d+b?$/, '$1'));
  return listed?.canonical ?? (realm && code && `http://hl7.org/fhir/${realm}/${code}`);
}

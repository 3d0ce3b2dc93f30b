import { parseFhirVersion, type FhirVersion, type PackageReference } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import type { Manifest } from './pack-format';
import { isObject } from '../../engine/definitions/json-kinds';
import { objectsIn } from './slim';

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** The first version that Flint knows, of one or a list. */
export function fhirVersionIn(value: unknown): FhirVersion | undefined {
  return [value]
    .flat()
    .map((version) => (typeof version === 'string' ? parseFhirVersion(version) : undefined))
    .find(Boolean);
}

/** The packages that an ImplementationGuide depends on, each with its canonical prefix. */
export function dependenciesOfGuide(guide: Resource): PackageReference[] {
  return objectsIn(guide.dependsOn).flatMap(({ packageId, version, uri }) => {
    if (typeof packageId !== 'string') return [];
    const canonical = textOf(uri)?.replace(/\/ImplementationGuide\/[^/]*$|\|.*$/, '');
    return { id: packageId, version: textOf(version), canonical };
  });
}

/** Reads a package.json. The package's own ImplementationGuide adds the canonical prefixes of its dependencies. */
export function manifestOf(json: unknown, guides: readonly Resource[] = []): Manifest | undefined {
  if (!isObject(json) || typeof json.name !== 'string') return undefined;
  const described = guides.flatMap(dependenciesOfGuide);
  const declared = Object.entries(isObject(json.dependencies) ? json.dependencies : {});
  const dependencies = declared.map(([name, version]) => {
    // `alias@npm:id` lets a package depend on two versions of another.
    const id = name.replace(/^.*@npm:/, '');
    return { id, version: textOf(version), canonical: described.find((known) => known.id === id)?.canonical };
  });
  const coreVersion = dependencies.find(({ id }) => /^hl7\.fhir\.r\d+b?\.core$/.test(id))?.version;
  return {
    id: json.name,
    version: textOf(json.version),
    canonical: textOf(json.canonical),
    fhirVersion: fhirVersionIn(json.fhirVersions ?? json['fhir-version-list'] ?? coreVersion),
    dependencies,
  };
}

/** `ID#VERSION`, as people write it. */
export function labelOf({ id, version }: PackageReference): string {
  return version ? `${id}#${version}` : id;
}

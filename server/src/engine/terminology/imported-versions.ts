import { compareVersions, versionMatches } from '../definitions/canonical';
import type { ConceptTable, TableHeader } from './concept-table';
import { RXNORM } from './systems';

/** A version of SNOMED CT may name an edition and no date. */
export function isImportOfVersion({ header }: ConceptTable, wanted: string): boolean {
  return versionMatches(wanted, header.version) || editionOf(header) === wanted;
}

/** The import to use for a version, followed by the extensions that add to it. */
export function chooseImports(imports: readonly ConceptTable[], version?: string): ConceptTable[] {
  const best = (tables: readonly ConceptTable[]): ConceptTable[] => {
    const asked = tables.filter((table) => version !== undefined && isImportOfVersion(table, version));
    const whole = tables.filter(({ header }) => !header.isPartial);
    return newestOf([asked, whole].find(({ length }) => length > 0) ?? tables);
  };
  const extensions = imports.filter(({ header }) => header.isExtension);
  const editions = new Set(extensions.map(({ header }) => editionOf(header)));
  return [
    ...best(imports.filter(({ header }) => !header.isExtension)),
    ...[...editions].flatMap((edition) => best(extensions.filter(({ header }) => editionOf(header) === edition))),
  ];
}

/** The highest version or, where one has no version to compare, the last one imported. */
function newestOf(tables: readonly ConceptTable[]): ConceptTable[] {
  const haveVersions = tables.every(({ header }) => header.version !== undefined);
  const compare = ({ header: a }: ConceptTable, { header: b }: ConceptTable): number =>
    (haveVersions ? compareVersions(releaseOf(a), releaseOf(b)) : 0) || a.importedAt.localeCompare(b.importedAt);
  return [...tables].sort(compare).slice(-1);
}

function editionOf({ version }: TableHeader): string | undefined {
  return version?.replace(/\/version\/\d+$/, '');
}

/** The part of a version that orders it. RxNorm's is a date that begins with the month. */
function releaseOf({ url, version = '' }: TableHeader): string {
  return url === RXNORM ? version.replace(/^(\d{4})(\d{4})$/, '$2$1') : version.replace(/.*\/version\//, '');
}

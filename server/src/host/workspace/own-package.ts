import { pathToFileURL } from 'node:url';
import { guideBase } from '../../engine/definitions/canonical';
import { packageOf, type DefinitionPackage } from '../../engine/definitions/package';
import { isCorePackage } from '../packages/bundled';
import { localId } from '../packages/loose-package';
import { pathFrom } from './glob';
import { isInResourceFolder } from './guide-layout';
import { packagesIn, type Project } from './project';
import type { ResourceFile } from './resource-file';

/** A project's own definitions, each parsed when it is first needed. Undefined where it has none. */
export function ownPackage(project: Project, files: readonly ResourceFile[]): DefinitionPackage | undefined {
  const { guideFolders, location } = project;
  // Of two with one URL the first wins, and that should not be a copy in an example Bundle, or one that the build ignores.
  const rank = ({ file, resourceType }: ResourceFile): number =>
    resourceType === 'Bundle'
      ? 2
      : Number(!!guideFolders && !isInResourceFolder(guideFolders, pathFrom(location.root, file)));
  const bySummary = new Map(
    files
      .filter(({ definitions }) => definitions.length > 0)
      .map((known) => ({ known, rank: rank(known) }))
      .sort((a, b) => a.rank - b.rank || (a.known.file < b.known.file ? -1 : 1))
      .flatMap(({ known }) => known.definitions.map((own) => [own.summary, { known, own }] as const)),
  );
  if (bySummary.size === 0) return undefined;
  const { identity = { id: localId(project.location.root) }, fhirVersion, sources } = project;
  const index = packageOf({ ...identity, fhirVersion, dependencies: packagesIn(sources) }, bySummary.keys());
  return {
    ...index,
    read: (entry) => bySummary.get(index.read(entry))?.own.read() ?? index.read(entry),
    sketch: (entry) => bySummary.get(index.read(entry))?.own.sketch?.(),
    readProfile: (entry) => bySummary.get(index.read(entry))?.own.readProfile?.(),
    readBrief: (entry) => bySummary.get(index.read(entry))?.own.readBrief?.(),
    locate(entry) {
      const file = bySummary.get(index.read(entry))?.known.file;
      return file && pathToFileURL(file).href;
    },
  };
}

/** Whether a definition with this URL would be the project's own, so that no package can supply it. */
export function isOwnCanonical(
  url: string,
  { identity, sources }: Project,
  own: DefinitionPackage | undefined,
): boolean {
  const base = guideBase(url);
  if (identity?.canonical) return base === identity.canonical.replace(/\/$/, '');
  // Simplifier's manifests name no canonical URL, and packages that depend on each other may share one.
  if (!identity || packagesIn(sources).some(({ id }) => !isCorePackage(id))) return false;
  const bases = own?.entries().map((entry) => guideBase(entry.url)) ?? [];
  return bases.filter((other) => other === base).length > bases.length / 2;
}

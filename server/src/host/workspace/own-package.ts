import { pathToFileURL } from 'node:url';
import { packageOf, type DefinitionPackage } from '../../engine/definitions/package';
import { localId } from '../packages/loose-package';
import { packagesIn, type Project } from './project';
import type { ResourceFile } from './resource-file';

/** A project's own definitions, each parsed when it is first needed. Undefined where it has none. */
export function ownPackage(project: Project, files: readonly ResourceFile[]): DefinitionPackage | undefined {
  // Of two with one URL the first wins, and that should not be a copy in an example Bundle.
  const rank = ({ resourceType }: ResourceFile): number => Number(resourceType === 'Bundle');
  const bySummary = new Map(
    files
      .filter(({ definitions }) => definitions.length > 0)
      .sort((a, b) => rank(a) - rank(b) || (a.file < b.file ? -1 : 1))
      .flatMap(({ file, definitions }) => definitions.map((own) => [own.summary, { file, own }] as const)),
  );
  if (bySummary.size === 0) return undefined;
  const { identity = { id: localId(project.location.root) }, fhirVersion, sources } = project;
  const index = packageOf({ ...identity, fhirVersion, dependencies: packagesIn(sources) }, bySummary.keys());
  return {
    ...index,
    read: (entry) => bySummary.get(index.read(entry))?.own.read() ?? index.read(entry),
    locate(entry) {
      const file = bySummary.get(index.read(entry))?.file;
      return file && pathToFileURL(file).href;
    },
  };
}

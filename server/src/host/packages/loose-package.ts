import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageOf, type DefinitionPackage } from '../../engine/definitions/package';
import type { Resource } from '../../engine/definitions/resources';
import { messageOf } from '../../engine/util/text';
import { DEFINITION_FILE, definitionsIn, readResourceFile, scanResourceFile } from './definition-file';
import { listFiles, readLimited } from './files';
import { dependenciesOfGuide, fhirVersionIn } from './manifest';
import type { Specifications } from './xml-definition';

export interface Guide {
  readonly source: DefinitionPackage;
  readonly warnings: readonly string[];
  /** Of loose files: those that gave a definition or a warning. */
  readonly files?: ReadonlySet<string>;
}

/** What users see as the package of files that name none. No package's id can be the same. */
export const localId = (path: string): string => `${basename(path)} (local)`;

const definesNothing = (path: string): string => `${path} defines nothing: no resource in it has a "url".`;

export function readLooseFile(file: string, specifications: Specifications): Guide {
  const warnings: string[] = [];
  const definitions = definitionsIn(
    readResourceFile(file, readLimited(file), (warning) => warnings.push(warning), specifications),
  );
  if (definitions.length === 0) warnings.push(definesNothing(file));
  return { source: loosePackage(file, new Map([[file, definitions]])), warnings };
}

export function readLooseFolder(folder: string, specifications: Specifications): Guide {
  const warnings: string[] = [];
  const byFile = new Map<string, Resource[]>();
  for (const path of listFiles(folder)) {
    const file = join(folder, path);
    const found = scanLooseFile(file, specifications);
    if (!found) continue;
    byFile.set(file, found.definitions);
    warnings.push(...found.warnings);
  }
  if (byFile.size === 0) warnings.push(definesNothing(folder));
  return { source: loosePackage(folder, byFile), warnings, files: new Set(byFile.keys()) };
}

/** Undefined where the file adds nothing to its folder's definitions. */
export function scanLooseFile(
  file: string,
  specifications: Specifications,
): { definitions: Resource[]; warnings: string[] } | undefined {
  if (!DEFINITION_FILE.test(file)) return undefined;
  const warnings: string[] = [];
  try {
    const definitions = definitionsIn(
      scanResourceFile(file, readLimited(file), (warning) => warnings.push(warning), specifications),
    );
    return definitions.length + warnings.length > 0 ? { definitions, warnings } : undefined;
  } catch (error) {
    return { definitions: [], warnings: [`${file} was skipped: ${messageOf(error)}.`] };
  }
}

/** The definitions of some files as one package, which an ImplementationGuide among them describes. */
function loosePackage(path: string, byFile: ReadonlyMap<string, readonly Resource[]>): DefinitionPackage {
  const fileOf = new Map<Resource, string>();
  for (const [file, definitions] of byFile) for (const definition of definitions) fileOf.set(definition, file);
  const resources = [...fileOf.keys()];
  const guides = resources.filter(({ resourceType }) => resourceType === 'ImplementationGuide');
  // A guide's file by itself is not the package that it describes.
  const [guide] = guides.length === 1 && resources.length > 1 ? guides : [];
  const source: DefinitionPackage = packageOf(
    {
      id: typeof guide?.packageId === 'string' ? guide.packageId : localId(path),
      version: typeof guide?.version === 'string' ? guide.version : undefined,
      canonical: guide?.url?.replace(/\/ImplementationGuide\/[^/]*$/, ''),
      fhirVersion: fhirVersionIn([...guides, ...resources].flatMap(({ fhirVersion }) => fhirVersion ?? [])),
      dependencies: guides.flatMap(dependenciesOfGuide),
      locate: (entry) => {
        const file = fileOf.get(source.read(entry));
        return file && pathToFileURL(file).href;
      },
    },
    resources,
  );
  return source;
}

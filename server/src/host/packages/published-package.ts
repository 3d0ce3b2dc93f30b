import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Resource } from '../../engine/definitions/resources';
import { decodeText } from '../text-encoding';
import { messageOf } from '../../engine/util/text';
import { isCorePackage } from './bundled';
import { parseLenientJson, scanResourceFile } from './definition-file';
import { isIgnored, listFiles, readLimited, statOf } from './files';
import { LIMITS } from './limits';
import { manifestOf } from './manifest';
import type { Pack } from './pack';
import type { PackCache } from './pack-cache';
import { PackWriter } from './pack-writer';
import { slim } from './slim';
import { filesOfTarball, type ArchivedFile } from './tarball';

export const MANIFEST_FILE = 'package.json';

function isContent(path: string): boolean {
  return /\.json$/i.test(path) && !isIgnored(path) && !/^(package\/)?(openapi|other|xml)\//.test(path);
}

function readManifestFile(bytes: Buffer): unknown {
  try {
    return parseLenientJson(decodeText(bytes).text);
  } catch (cause) {
    throw new Error(`its ${MANIFEST_FILE} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** The folder that holds a FHIR package's package.json: this one, or its `package`. */
export function packageRootIn(folder: string): string | undefined {
  const inner = join(folder, 'package');
  if (statOf(join(inner, MANIFEST_FILE))?.isFile()) return inner;
  if (!statOf(join(folder, MANIFEST_FILE))?.isFile()) return undefined;
  // A folder of loose profiles may belong to a JavaScript project.
  const manifest = manifestOf(readManifestFile(readLimited(join(folder, MANIFEST_FILE))));
  return manifest?.fhirVersion || manifest?.canonical || basename(folder) === 'package' ? folder : undefined;
}

export function readTarball(file: string, cache: PackCache): Promise<Pack> {
  const read = (): Buffer => readLimited(file, LIMITS.tarballBytes);
  return cache.packOfFile(file, read, (tarball) => packFiles(filesOfTarball(tarball, isContent)));
}

export function readPackageFolder(root: string, cache: PackCache): Promise<Pack> {
  const paths = listFiles(root).filter(isContent);
  // Reading every file would cost what the cache saves. No tool can change a file and keep its ctime.
  const fingerprint = paths.map((path) => {
    const { size, mtimeMs, ctimeMs } = statSync(`${root}/${path}`);
    return `${path}\t${size}\t${mtimeMs}\t${ctimeMs}`;
  });
  function* files(): Generator<ArchivedFile> {
    for (const path of paths) yield { path, bytes: readLimited(join(root, path)) };
  }
  return cache.packOf([root, ...fingerprint].join('\n'), () => packFiles(files()));
}

async function packFiles(files: AsyncIterable<ArchivedFile> | Iterable<ArchivedFile>): Promise<Buffer> {
  const writer = new PackWriter();
  const warnings: string[] = [];
  const found: { path: string; depth: number; resource: Resource }[] = [];
  let manifestFile: { depth: number; bytes: Buffer } | undefined;
  for await (const { path, bytes } of files) {
    const depth = path.split('/').length;
    if (basename(path) === MANIFEST_FILE) {
      if (!manifestFile || depth < manifestFile.depth) manifestFile = { depth, bytes };
      continue;
    }
    const resource = scanResourceFile(path, bytes, (warning) => warnings.push(warning));
    if (typeof resource?.url === 'string') found.push({ path, depth, resource: slim(resource) });
    else if (resource) writer.add(resource);
  }
  if (!manifestFile) throw new Error(`it is not a FHIR package: it has no ${MANIFEST_FILE}`);
  // Of two resources with one URL the first wins, and that should not be the one in example/.
  const resources = found.sort((a, b) => a.depth - b.depth || (a.path < b.path ? -1 : 1)).map((file) => file.resource);
  const guides = resources.filter(({ resourceType }) => resourceType === 'ImplementationGuide');
  const manifest = manifestOf(readManifestFile(manifestFile.bytes), guides);
  if (!manifest) throw new Error(`its ${MANIFEST_FILE} has no "name"`);
  // A package may be no more than a list of others.
  if (resources.length === 0 && (manifest.dependencies ?? []).every(({ id }) => isCorePackage(id)))
    warnings.push('It defines nothing: no resource in it has a "url".');
  for (const resource of resources) writer.add(resource);
  return writer.finish({ ...manifest, warnings }, 'quick');
}

import type { Resource } from '../server/src/engine/definitions/resources';
import { manifestOf } from '../server/src/host/packages/manifest';
import { PackWriter } from '../server/src/host/packages/pack-writer';
import { objectsIn, slim } from '../server/src/host/packages/slim';
import { filesOfTarball } from '../server/src/host/packages/tarball';
import type { Pin } from './pins';

const CORE_TYPES = new Set(['StructureDefinition', 'ValueSet', 'CodeSystem', 'SearchParameter', 'OperationDefinition']);

/** Turns a published tarball into the pack that ships. */
export async function packPin(pin: Pin, tarball: Buffer): Promise<Buffer> {
  const files = new Map<string, Resource>();
  const wants = (path: string): boolean => {
    if (pin.isGuide) return /^package\/(example\/)?[^./][^/]*\.json$/.test(path);
    const type = /^package\/(\w+)(-[^/]*)?\.json$/.exec(path)?.[1] ?? '';
    // The specification's Bundles are large, and only repeat its other resources.
    return type !== '' && type !== 'Bundle';
  };
  for await (const { path, bytes } of filesOfTarball(tarball, wants)) {
    files.set(path, slim(JSON.parse(new TextDecoder().decode(bytes)) as Resource));
  }
  const resources = [...files.keys()].sort().flatMap((path) => files.get(path) ?? []);
  const ofType = (type: string): Resource[] => resources.filter(({ resourceType }) => resourceType === type);
  const manifest = manifestOf(files.get('package/package.json'), ofType('ImplementationGuide'));
  if (!manifest) throw new Error(`${pin.name} has no package.json.`);

  const kept = resources.filter(({ resourceType }) => pin.isGuide || CORE_TYPES.has(resourceType));
  if (pin.name.startsWith('hl7.terminology.')) kept.push(...namedUris(ofType('NamingSystem')));

  const writer = new PackWriter();
  for (const resource of kept) writer.add(resource);
  if (!pin.isGuide) for (const other of resources) if (!CORE_TYPES.has(other.resourceType)) writer.addCodesOf(other);
  return writer.finish({ ...manifest, id: pin.id ?? pin.name }, 'small');
}

/** A stub for each URI that a NamingSystem names, with that URI as its `url`, so that looking it up says it is real. */
function namedUris(systems: readonly Resource[]): Resource[] {
  const stubs = new Map<string, Resource>();
  for (const { uniqueId, name, title, kind } of systems) {
    for (const { type, value: url } of objectsIn(uniqueId)) {
      if (type !== 'uri' || typeof url !== 'string') continue;
      stubs.set(url, { resourceType: 'NamingSystem', url, name, title, kind });
    }
  }
  return [...stubs.values()];
}

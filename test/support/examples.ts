// For tests that break a guide's published examples.
import { readFileSync } from 'node:fs';
import { packageOf } from '../../server/src/engine/definitions/package';
import type { FhirNode } from '../../server/src/engine/model/fhir-node';
import { filesOfTarball } from '../../server/src/host/packages/tarball';

export async function readGuide(file: string) {
  const [examples, definitions]: [any[], any[]] = [[], []];
  for await (const { path, bytes } of filesOfTarball(readFileSync(file), (name) =>
    /^package\/(example\/)?[^./][^/]*\.json$/.test(name),
  )) {
    (path.includes('example/') ? examples : definitions).push(JSON.parse(bytes.toString().replace(/^\uFEFF/, '')));
  }
  return { examples, guide: packageOf({ id: file, origin: 'package' }, definitions) };
}

/** The object that stands for a node in a plain copy of its resource. */
export function valueAt(copy: any, node: FhirNode): any {
  if (!node.parent) return copy;
  const value = valueAt(copy, node.parent)[node.type.isPrimitive ? `_${node.key}` : node.key];
  return node.index < 0 ? value : value[node.index];
}

import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';

/** A Bundle's entry, with the parts that every check asks for. */
export interface Entry {
  readonly node: FhirNode;
  readonly fullUrl: FhirNode | undefined;
  /** Undefined also where the resource cannot be read. */
  readonly resource: FhirNode | undefined;
}

export function entriesOf(bundle: FhirNode): Entry[] {
  return bundle.all('entry').map((node) => {
    const resource = node.child('resource');
    return { node, fullUrl: node.child('fullUrl'), resource: resource?.isMalformed ? undefined : resource };
  });
}

export function isResourceType(name: string, { definitions }: CheckContext): boolean {
  const type = /^[A-Z][A-Za-z]+$/.test(name) ? definitions.type(name) : undefined;
  return type !== undefined && type.isResource && !type.isAbstract;
}

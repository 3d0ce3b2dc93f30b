import { eachNode, type FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { markupOf } from './markup';

interface Targets {
  readonly counts: ReadonlyMap<string, number>;
  /** `Type_id` of each resource. */
  readonly resources: ReadonlySet<string>;
  /** False where a broken narrative may hide more. */
  readonly isComplete: boolean;
}

const targetsByScope = new NodeStore<Targets>();

function targetsIn(scope: FhirNode): Targets {
  let targets = targetsByScope.get(scope);
  if (targets) return targets;
  const counts = new Map<string, number>();
  const add = (id: string): unknown => counts.set(id, (counts.get(id) ?? 0) + 1);
  const resources = new Set<string>();
  let isComplete = true;
  eachNode(scope, (node) => {
    if (node.value === undefined) return;
    if (node.name === 'id') add(node.value);
    if (node.name === 'id' && node.parent?.type.isResource) resources.add(`${node.parent.type.name}_${node.value}`);
    if (node.type.name !== 'xhtml') return;
    const { anchors, isWellFormed } = markupOf(node);
    for (const { text } of anchors) add(text);
    isComplete &&= isWellFormed;
  });
  targetsByScope.set(scope, (targets = { counts, resources, isComplete }));
  return targets;
}

/** How many elements and anchors have this id: in the resource, or failing that in a Bundle around it. */
export function countTargets(id: string, origin: FhirNode): number | undefined {
  let scope: FhirNode | undefined = origin.resource;
  let isComplete = true;
  for (; scope; scope = scope.parent?.resource) {
    const targets = targetsIn(scope);
    const count = targets.counts.get(id);
    if (count) return count;
    isComplete = targets.isComplete;
    if (scope.type.name === 'Bundle') break;
  }
  return isComplete ? 0 : undefined;
}

/** Whether the id is `Type_id` of an entry in the Bundle around the narrative. */
export function namesBundleEntry(id: string, origin: FhirNode): boolean {
  const bundle = origin.rootResource.parent?.resource;
  return bundle?.type.name === 'Bundle' && targetsIn(bundle).resources.has(id);
}

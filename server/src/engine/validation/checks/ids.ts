import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { containedIn } from '../references/resolver';

/** The ids of a resource, of the resources it contains, and of its elements. */
export function checkIds(resource: FhirNode, context: CheckContext): void {
  const id = resource.child('id');
  if (id?.child('extension')) {
    context.report(
      'invalid-extension',
      keyMark(id.child('extension') ?? id),
      "A resource's id cannot have extensions.",
      { node: id },
    );
  }
  checkContainedIds(resource, context);
  const ids = elementIdsIn(resource, undefined);
  if (!ids) return;
  const seen = new Map<string, FhirNode>();
  for (const one of ids) checkUnique(one, seen, 'element', context);
}

function checkContainedIds(resource: FhirNode, context: CheckContext): void {
  let seen: Map<string, FhirNode> | undefined;
  const all = resource.all('contained');
  if (all.length === 0) return;
  const index = containedIn(resource);
  if (index.size === all.length && !index.has('')) return;
  for (const contained of all) {
    if (contained.isMalformed || contained.isDamaged) continue;
    const id = contained.child('id');
    if (id) checkUnique(id, (seen ??= new Map()), 'contained resource', context);
    else if (!contained.excusedSlots) {
      const message = 'A contained resource needs an "id", so that it can be referred to.';
      context.report('contained-resource', keyMark(contained), message, {
        node: contained,
        slot: contained.shape.slot('id'),
      });
    }
  }
}

/** Undefined where there are none, as in most resources. */
function elementIdsIn(node: FhirNode, earlier: FhirNode[] | undefined): FhirNode[] | undefined {
  const { children } = node;
  let ids = earlier;
  for (let at = 0; at < children.length; at++) {
    const child = children[at] as FhirNode;
    if (child.children.length === 0) {
      if (child.name === 'id' && !node.type.isResource) (ids ??= []).push(child);
      // An element definition's id is its path, which the snapshot and the differential both use.
    } else if (!child.type.isResource && child.type.name !== 'ElementDefinition') ids = elementIdsIn(child, ids);
  }
  return ids;
}

function checkUnique(id: FhirNode, seen: Map<string, FhirNode>, holder: string, context: CheckContext): void {
  if (id.value === undefined || id.isMalformed) return;
  const first = seen.get(id.value);
  if (!first) seen.set(id.value, id);
  else {
    context.report('duplicate-id', valueMark(id), `Another ${holder} has the id ${quote(id.value)} already.`, {
      node: id,
      identity: holder,
      related: [{ ...valueMark(first), message: 'The first use of this id' }],
    });
  }
}

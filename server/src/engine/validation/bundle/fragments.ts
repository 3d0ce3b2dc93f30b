import { CORE_DEFINITIONS } from '../../definitions/resources';
import { eachNode, type FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import type { Pointer } from './pointers';
import { reportPointer } from './unresolved';

const XHTML_ID = /<[a-z][^<>]*?\sid\s*=\s*(?:"([^"]*)"|'([^']*)')/gi;

const idCounts = new NodeStore<Map<string, number>>();

function countIds(resource: FhirNode): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (id: string): unknown => counts.set(id, (counts.get(id) ?? 0) + 1);
  eachNode(resource, ({ name, value, type }) => {
    if (value === undefined) return;
    if (name === 'id') count(value);
    if (type.name === 'xhtml') for (const [, double, single] of value.matchAll(XHTML_ID)) count(double ?? single ?? '');
  });
  return counts;
}

/** What follows the `#` of a URL must name one thing in the entry that the URL leads to. */
export function checkFragment(pointer: Pointer, fragment: string, target: FhirNode, context: CheckContext): void {
  const count = remember(idCounts, target, countIds).get(fragment) ?? 0;
  const isNarrativeLink = pointer.literal.parent?.text('url') === `${CORE_DEFINITIONS}narrativeLink`;
  if (count === 1 || (count === 0 && !isNarrativeLink && !pointer.reference)) return;
  const message = `The ${target.type.name} that this leads to has ${count === 0 ? 'nothing' : `${count} elements`} with the id ${quote(fragment)}.`;
  reportPointer(pointer, message, context, {
    severity: count > 1 || isNarrativeLink ? 'error' : 'warning',
    path: pointer.entry.node.path,
  });
}

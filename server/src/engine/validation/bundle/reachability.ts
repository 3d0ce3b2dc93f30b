import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Entry } from './entry';
import { stylesheetsOf } from './links';

/** Each resource's targets. */
export type Graph = ReadonlyMap<FhirNode, readonly FhirNode[]>;

/** Every entry must be connected to the first, by references in either direction. */
export function checkReachable(
  bundle: FhirNode,
  head: FhirNode,
  entries: readonly Entry[],
  targets: Graph,
  context: CheckContext,
): void {
  const sources = new Map<FhirNode, FhirNode[]>();
  for (const [source, own] of targets) for (const target of own) remember(sources, target, () => []).push(source);
  const reached = new Set<FhirNode>();
  const follow = (start: FhirNode): void => {
    const pending = [start];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (reached.has(next)) continue;
      reached.add(next);
      for (const target of targets.get(next) ?? []) pending.push(target);
    }
  };
  [head, ...stylesheetsOf(bundle)].forEach(follow);
  const onlyBackwards = new Set<FhirNode>();
  // The loop also visits what it adds to the set.
  for (const resource of reached) {
    for (const source of sources.get(resource) ?? []) {
      if (!reached.has(source)) onlyBackwards.add(source);
      follow(source);
    }
  }

  if (entries.some(({ resource }) => resource && !reached.has(resource)) && hasUnreadableReference(bundle)) return;

  const isDocument = head.type.name === 'Composition';
  const wantsForwards = isDocument && context.definitions.fhirVersion !== '5.0.0';
  for (const { node, fullUrl, resource } of entries) {
    if (!resource) continue;
    const { name } = resource.type;
    const report = (message: string, isError: boolean): void =>
      // The Bundle is the node at fault, so that its invariants about entries do not take this for their cause.
      context.report('unreachable-entry', fullUrl ? valueMark(fullUrl) : keyMark(node), message, {
        node: bundle,
        path: node.path,
        severity: isError ? 'error' : 'warning',
      });
    if (!reached.has(resource)) {
      report(`No chain of references connects this ${name} with the ${head.type.name}.`, isDocument);
    } else if (wantsForwards && onlyBackwards.has(resource) && name !== 'Provenance') {
      report(
        `Nothing that the Composition leads to refers to this ${name}. Before R5, only a Provenance may be included so.`,
        false,
      );
    }
  }
}

/** A reference that is blank or misspelt has its error, and may well be the missing link. */
function hasUnreadableReference(node: FhirNode): boolean {
  if (node.type.name !== 'Reference') return node.children.some(hasUnreadableReference);
  return node.isMalformed || node.excusedSlots !== undefined || node.child('reference')?.isMalformed === true;
}

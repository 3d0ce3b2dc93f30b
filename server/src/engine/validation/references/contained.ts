// Settles the invariants about contained resources where that is plain. dom-3 would search all descendants.
import type { FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import type { CheckContext } from '../context';

const ABOUT_CONTAINED = ['dom-2', 'dom-3', 'dom-4', 'dom-5'] as const;

/** For each contained resource of a holder, 1 once a Reference leads to it. */
const uses = new NodeStore<Uint8Array>();
const noUses = (holder: FhirNode): Uint8Array => new Uint8Array(holder.all('contained').length);

export function noteUse({ name, parent, index }: FhirNode): void {
  if (name === 'contained' && parent) remember(uses, parent, noUses)[index] = 1;
}

const isPlain = (contained: FhirNode): boolean => !contained.child('contained') && !contained.child('meta');

export function proveContained(resource: FhirNode, context: CheckContext): void {
  if (!resource.child('contained')) return context.noteProven(resource, ABOUT_CONTAINED);
  if (uses.get(resource)?.includes(0) === false) context.noteProven(resource, ['dom-3']);
  if (resource.all('contained').every(isPlain)) context.noteProven(resource, ['dom-2', 'dom-4', 'dom-5']);
}

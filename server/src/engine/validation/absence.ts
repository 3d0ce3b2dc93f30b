import type { FhirNode } from '../model/fhir-node';
import type { Finding, CheckContext } from './context';

/** Whether an element is absent and nothing explains that: no syntax error, misspelt key or profile's minimum. */
export function lacks(owner: FhirNode, name: string, context: CheckContext): boolean {
  if (owner.isMalformed || owner.isDamaged || owner.child(name)) return false;
  const index = owner.shape.slot(name)?.index;
  if (index !== undefined && owner.excusedSlots?.includes(index)) return false;
  return !context.errorsOn(owner).some(({ detail }) => detail.slot?.name === name || detail.json?.key === name);
}

/** The finding for a missing element. It names the slot, so that invariants which read it are not reported too. */
export const lacking = (owner: FhirNode, name: string): Finding => ({ node: owner, slot: owner.shape.slot(name) });

import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark } from '../marks';

/** Security labels are a set. */
export function checkSecurityLabels(meta: FhirNode, context: CheckContext): void {
  let seen: Set<string> | undefined;
  for (const label of meta.children) {
    const code = label.name === 'security' ? label.text('code') : undefined;
    if (!code || (seen ??= new Set()).size < seen.add(`${label.text('system')} ${code}`).size) continue;
    context.report('too-many', keyMark(label), `The security label ${quote(code)} is given twice.`, {
      node: label,
      slot: label.slot,
    });
  }
}

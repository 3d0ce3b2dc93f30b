// Several codings may each be the one that a slice has room for, while their code system is not here to tell.
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark } from '../marks';
import { askedBy } from '../wording';
import { codeHoldersOf } from './coded-values';

/** `candidates` are in the slice, or can be in no other; there are more of them than it has room for. */
export function warnOfCrowdedSlice(candidates: readonly FhirNode[], slice: ElementRule, context: CheckContext): void {
  // Where a value set is missing, any coding may be in it. Those of different systems seldom all are.
  const bySystem = new Map<string, FhirNode[]>();
  for (const item of candidates) {
    const system = codeHoldersOf(item)[0]?.text('system');
    if (system !== undefined) remember(bySystem, system, (): FhirNode[] => []).push(item);
  }
  for (const [system, items] of bySystem) {
    const [first, surplus] = [items[0], items[slice.max]];
    if (!first || !surplus || context.hasError(surplus)) continue;
    const name = quote(slice.sliceName ?? '');
    const message =
      `${askedBy(slice)} allows at most ${slice.max} ${surplus.name} ${name}, and ${items.length} of ${system} can be in no other slice. ` +
      'That is an error if they are all in its value set, which could not be checked.';
    const related = [{ ...keyMark(first), message: `The first that may be ${name}` }];
    context.report('too-many', keyMark(surplus), message, { node: surplus, slice, related, severity: 'warning' });
  }
}

// An invariant in words: its own, except for a few of the specification's commonest, which do not say what is wrong.
import type { Invariant } from '../../definitions/element-rule';
import { compareItems } from '../../fhirpath/equality';
import type { FhirNode } from '../../model/fhir-node';
import { capitalize, quote } from '../../util/text';

function periodWords(period: FhirNode): string {
  const [start = '', end = ''] = [period.text('start'), period.text('end')];
  return start.startsWith(end) || end.startsWith(start)
    ? 'Give "start" and "end" the same precision, or nobody can tell that the start comes first'
    : 'A period must not end before it starts';
}

/** Undefined where the two ends can be compared, and so are out of order, as the invariant's own words say. */
function rangeWords(range: FhirNode, lowName: string, highName: string): string | undefined {
  const [low, high] = [range.child(lowName), range.child(highName)];
  if (!low || !high || compareItems(low, high) !== undefined) return undefined;
  return `Give "${lowName}" and "${highName}" the same unit: ${unitWords(low)} cannot be compared with ${unitWords(high)}`;
}

function unitWords(quantity: FhirNode): string {
  const unit = quantity.text('code') ?? quantity.text('unit');
  return unit === undefined ? 'a bare number' : quote(unit);
}

const PLAIN_WORDS = new Map<string, (node: FhirNode) => string | undefined>([
  ['per-1', periodWords],
  ['rng-2', (node) => rangeWords(node, 'low', 'high')],
  ['inv-2', (node) => rangeWords(node, 'lowNumerator', 'highNumerator')],
  [
    'ext-1',
    (node) =>
      `An extension needs a value or extensions of its own, and this has ${node.child('value') ? 'both' : 'neither'}`,
  ],
  ['ele-1', () => 'An element needs a value or other content beside its "id"'],
  ['dom-3', () => 'A contained resource must be referred to, as "#" and its id, or must itself refer to "#"'],
]);

export function invariantWords({ key, human, rule }: Invariant, node: FhirNode): string {
  const plain = rule.profile.isConstraint ? undefined : PLAIN_WORDS.get(key);
  return (
    plain?.(node) ??
    capitalize(
      human
        .trim()
        .replace(/\s+/g, ' ')
        .replace(/[.。]$/, ''),
    )
  );
}

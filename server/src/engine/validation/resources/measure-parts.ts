// Pairs the groups, populations and stratifiers of a report with those of its Measure.
import type { Coding, Resource } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf, textOf } from '../../terminology/resources';
import { listOf, quote } from '../../util/text';
import type { Finding, CheckContext } from '../context';
import { valueMark } from '../marks';

export interface CodeableConcept {
  coding?: Coding[];
  text?: string;
}

export interface MeasurePart {
  linkId?: string;
  code?: CodeableConcept;
  scoring?: CodeableConcept;
  population?: MeasurePart[];
  stratifier?: MeasurePart[];
}

export interface Measure extends Resource {
  scoring?: CodeableConcept;
  group?: MeasurePart[];
}

export function reportMisfit(node: FhirNode, message: string, context: CheckContext, finding: Finding = {}): void {
  context.report('measure-report', valueMark(node), message, { node, ...finding });
}

export const codeOf = (concept: CodeableConcept | undefined): string | undefined =>
  textOf(objectsOf(concept?.coding)[0]?.code);

const labelOf = ({ code, linkId }: MeasurePart): string | undefined =>
  codeOf(code) ?? textOf(code?.text) ?? textOf(linkId);

export function isNamedBy(part: MeasurePart, node: FhirNode): boolean {
  const linkId = node.text('linkId');
  if (linkId !== undefined && part.linkId !== undefined) return linkId === part.linkId;
  const defined = objectsOf(part.code?.coding);
  return node.all('code').some((concept) => {
    const given = concept.all('coding');
    if (given.length === 0 && defined.length === 0) return concept.text('text') === part.code?.text;
    return given.some((coding) =>
      defined.some(({ system, code }) => coding.text('system') === system && coding.text('code') === code),
    );
  });
}

/** Reports the children called `name` that the Measure does not define, and the required parts that are left out. */
export function pairParts(
  owner: FhirNode,
  name: string,
  defined: readonly MeasurePart[],
  isRequired: (part: MeasurePart) => boolean,
  context: CheckContext,
): Map<MeasurePart, FhirNode> {
  const pairs = new Map<MeasurePart, FhirNode>();
  let hasStray = false;
  for (const node of owner.all(name)) {
    const code = node.child('code');
    const fitting = defined.filter((part) => (code || node.child('linkId') ? isNamedBy(part, node) : !part.code));
    const part = fitting.find((candidate) => !pairs.has(candidate));
    if (part) pairs.set(part, node);
    hasStray ||= !part;
    if (part || node.isMalformed || context.hasError(code ?? node)) continue;
    const labels = defined.flatMap((known) => labelOf(known) ?? []).map((label) => quote(label));
    const options = labels.length > 0 ? `It has ${listOf(labels, 'and')}.` : 'It names none here.';
    let message = `The Measure has no ${name} with this code. ${options}`;
    if (fitting.length > 0) message = `This ${name} is reported already.`;
    else if (!code) message = `This ${name} needs the "code" of one in the Measure. ${options}`;
    reportMisfit(code ?? node, message, context, { path: node.path });
  }
  // A part that the Measure does not define is most likely the part that seems to be missing.
  if (hasStray || owner.isDamaged || owner.excusedSlots) return pairs;
  for (const part of defined) {
    if (pairs.has(part) || !isRequired(part)) continue;
    const label = labelOf(part);
    const message = `The Measure has a ${name}${label ? ` ${quote(label)}` : ''} that is not reported here.`;
    reportMisfit(owner, message, context, { slot: owner.shape.slot(name), identity: `${name} ${label}` });
  }
  return pairs;
}

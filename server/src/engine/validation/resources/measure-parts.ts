// Pairs the groups, populations and stratifiers of a report with those of its Measure.
import type { Coding, Extension, Resource } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { objectsOf, textOf } from '../../terminology/resources';
import { remember } from '../../util/memo';
import { listOf, quote } from '../../util/text';
import type { Finding, CheckContext } from '../context';
import { valueMark } from '../marks';

export interface CodeableConcept {
  coding?: Coding[];
  text?: string;
}

export interface MeasurePart {
  linkId?: string;
  extension?: Extension[];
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

const labelOf = (part: MeasurePart): string | undefined =>
  codeOf(part.code) ?? textOf(part.code?.text) ?? linkIdOf(part);

/** Before R5, a linkId is written as an extension. */
const LINK_ID =
  /^http:\/\/hl7\.org\/fhir\/5\.0\/StructureDefinition\/extension-Measure(Report)?\.group[.a-z]*\.linkId$/;

function linkIdOf({ linkId, extension }: MeasurePart): string | undefined {
  return textOf(linkId ?? objectsOf(extension).find(({ url }) => LINK_ID.test(url))?.valueString);
}

function linkIdIn(node: FhirNode): FhirNode | undefined {
  return (
    node.child('linkId') ??
    node
      .all('extension')
      .find((one) => LINK_ID.test(one.text('url') ?? ''))
      ?.child('value')
  );
}

const UNCODED = 'no code';
const codingKey = (system: unknown, code: unknown): string => JSON.stringify([system, code]);

/** A concept goes by its codings or, where it has none, by its text. */
function keysOf({ code }: MeasurePart): string[] {
  const codings = objectsOf(code?.coding);
  if (codings.length > 0) return codings.map((coding) => codingKey(coding.system, coding.code));
  return [code ? `text ${code.text}` : UNCODED];
}

function keysIn(node: FhirNode): string[] {
  return node.all('code').flatMap((concept) => {
    const codings = concept.all('coding').map((coding) => codingKey(coding.text('system'), coding.text('code')));
    return codings.length > 0 ? codings : `text ${concept.text('text')}`;
  });
}

/** Whether both have a code, and the two differ. */
function hasOtherCode(part: MeasurePart, node: FhirNode): boolean {
  const [defined, given] = [keysOf(part), keysIn(node)];
  return part.code !== undefined && given.length > 0 && !given.some((key) => defined.includes(key));
}

export function contradicts(part: MeasurePart, node: FhirNode): boolean {
  const [defined, given] = [linkIdOf(part), linkIdIn(node)?.value];
  return (defined !== undefined && given !== undefined && defined !== given) || hasOtherCode(part, node);
}

/** The parts of a Measure by linkId and by code, each to be taken once. */
class PartIndex {
  readonly pairs = new Map<MeasurePart, FhirNode>();
  /** The next part to take comes last. */
  private readonly byKey = new Map<string, MeasurePart[]>();

  constructor(parts: readonly MeasurePart[]) {
    for (const part of parts.toReversed()) {
      const [linkId, keys] = [linkIdOf(part), keysOf(part)];
      const further = linkId === undefined ? keys.map((key) => `unlinked ${key}`) : [`link ${linkId}`];
      for (const key of [...keys, ...further]) remember(this.byKey, key, () => []).push(part);
    }
  }

  take(node: FhirNode): MeasurePart | 'taken' | undefined {
    const [linkId, codes] = [linkIdIn(node)?.value, keysIn(node)];
    // Where both have a linkId, that decides. A population or stratifier with neither names nothing.
    const keys = linkId === undefined ? codes : [`link ${linkId}`, ...codes.map((key) => `unlinked ${key}`)];
    if (keys.length === 0 && node.name === 'group') keys.push(UNCODED);
    const lists = keys.flatMap((key) => (this.byKey.has(key) ? [this.byKey.get(key) as MeasurePart[]] : []));
    for (const list of lists) {
      for (let part = list.pop(); part; part = list.pop()) {
        if (this.pairs.has(part)) continue;
        this.pairs.set(part, node);
        return part;
      }
    }
    return lists.length > 0 ? 'taken' : undefined;
  }
}

/** Reports the children called `name` that the Measure does not define, and the required parts that are left out. */
export function pairParts(
  owner: FhirNode,
  name: string,
  defined: readonly MeasurePart[],
  isRequired: (part: MeasurePart) => boolean,
  context: CheckContext,
): Map<MeasurePart, FhirNode> {
  const index = new PartIndex(defined);
  let hasStray = false;
  let options: string | undefined;
  for (const node of owner.all(name)) {
    const part = index.take(node);
    const isPaired = typeof part === 'object';
    hasStray ||= !isPaired;
    const [code, linkId] = [node.child('code'), linkIdIn(node)];
    if ((isPaired && !hasOtherCode(part, node)) || node.isMalformed || context.hasError(code ?? node)) continue;
    options ??= describeOptions(defined);
    let message = `The Measure has no ${name} with this ${linkId ? 'linkId' : 'code'}. ${options}`;
    if (isPaired) message = `In the Measure, the ${name} with this linkId has the code ${quote(labelOf(part) ?? '')}.`;
    else if (part) message = `This ${name} is reported already.`;
    else if (!code && !linkId) message = `This ${name} needs the "code" of one in the Measure. ${options}`;
    reportMisfit((isPaired ? code : (linkId ?? code)) ?? node, message, context, { path: node.path });
  }
  const { pairs } = index;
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

function describeOptions(defined: readonly MeasurePart[]): string {
  const labels = defined.flatMap((part) => labelOf(part) ?? []).map((label) => quote(label));
  return labels.length > 0 ? `It has ${listOf(labels, 'and')}.` : 'It names none here.';
}

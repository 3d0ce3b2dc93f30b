// Compares a node with a fixed value or a pattern from a definition.
import type { FhirNode } from '../model/fhir-node';
import { quote } from '../util/text';
import type { CheckContext } from './context';
import type { Difference, Problem } from './problem';
import type { RuleCode } from './rule-codes';
import { keysBetween, showJson, showValue } from './wording';

type JsonObject = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

function equalsPrimitive({ value }: FhirNode, expected: unknown): boolean {
  if (typeof expected === 'string') return value === expected;
  return (
    value !== undefined && (typeof expected === 'number' ? Number(value) === expected : value === String(expected))
  );
}

/** Whether the node holds all that the pattern has. The quick form of `differences`. */
export function containsPattern(node: FhirNode, pattern: unknown): boolean {
  if (typeof pattern === 'string') return node.value === pattern;
  if (!isObject(pattern)) return equalsPrimitive(node, pattern);
  for (const key in pattern) {
    const wanted = pattern[key];
    if (Array.isArray(wanted)) {
      for (const item of wanted) if (item !== null && !someChildContains(node, key, item)) return false;
    } else if (!someChildContains(node, key, wanted)) return false;
  }
  return true;
}

function someChildContains(node: FhirNode, key: string, pattern: unknown): boolean {
  const bare = key.startsWith('_') ? key.slice(1) : key;
  const { children } = node;
  for (let at = 0; at < children.length; at++) {
    const child = children[at] as FhirNode;
    if ((child.baseSlot?.isChoice ? child.key : child.name) === bare && containsPattern(child, pattern)) return true;
  }
  return false;
}

/** Where the node departs from the value. An exact value allows nothing more, and wants arrays in its own order. */
export function differences(node: FhirNode, expected: unknown, isExact: boolean): Difference[] {
  if (!isObject(expected)) return equalsPrimitive(node, expected) ? [] : [{ node, expected }];
  const found: Difference[] = [];
  const used = new Set<FhirNode>();
  for (const [written, wanted] of Object.entries(expected)) {
    const key = written.replace(/^_/, '');
    const candidates = node.children.filter((child) => child.key === key);
    for (const [index, item] of (Array.isArray(wanted) ? wanted : [wanted]).entries()) {
      if (item === null) continue;
      const nearest = nearestTo(isExact ? candidates.slice(index, index + 1) : candidates, item, isExact);
      if (nearest) used.add(nearest.node);
      found.push(...(nearest?.differences ?? [{ node, absent: [written], expected: item }]));
    }
  }
  if (isExact)
    found.push(
      ...node.children.filter((child) => !used.has(child) && child.name !== 'id').map((child) => ({ node: child })),
    );
  return found;
}

/** The candidate with the fewest differences. */
export function nearestTo(
  candidates: readonly FhirNode[],
  expected: unknown,
  isExact: boolean,
): { node: FhirNode; differences: Difference[] } | undefined {
  let nearest;
  for (const node of candidates) {
    const found = differences(node, expected, isExact);
    if (!nearest || found.length < nearest.differences.length) nearest = { node, differences: found };
  }
  return nearest;
}

/** An echo is a second report of one fault. This tells whether a difference may only stem from a fault of form that is reported already. */
export function isEcho({ node, absent }: Difference): boolean {
  if (node.isMalformed || node.isDamaged) return true;
  const slot = absent?.[0] === undefined ? undefined : node.shape.properties.get(absent[0])?.slot;
  return slot !== undefined && node.excusedSlots?.includes(slot.index) === true;
}

/** Whether another check has an error on the very value that differs, or that is lacking. */
export function isReported(difference: Difference, context: CheckContext): boolean {
  const { node, absent } = difference;
  if (isReportedAround(difference, context)) return true;
  const errors = context.errorsOn(node);
  if (absent) return errors.some(({ code, detail }) => code === 'missing-element' && detail.slot?.name === absent[0]);
  if (errors.some(({ code }) => WRONG_VALUE_CODES.has(code))) return true;
  // A wrong code is a coding's error, though it is marked on the code.
  const start = node.json?.start;
  return (
    node.parent !== undefined &&
    context.errorsOn(node.parent).some((error) => error.start === start && node.type.isPrimitive)
  );
}

/** Whether a pattern or slice of something around the node is reported to need the same value there. */
function isReportedAround({ node, absent, expected }: Difference, context: CheckContext): boolean {
  if (expected === undefined || typeof expected === 'object') return false;
  const isSame = (other: Difference): boolean =>
    other.node === node && other.expected === expected && other.absent?.join() === absent?.join();
  const asks = ({ detail }: Problem): boolean =>
    (detail.differences ?? detail.nearMiss?.differences ?? []).some(isSame);
  for (let around: FhirNode | undefined = node; around; around = around.type.isResource ? undefined : around.parent) {
    if (context.errorsOn(around).some(asks)) return true;
  }
  return false;
}

export function isWithin(node: FhirNode, ancestor: FhirNode | undefined): boolean {
  return node === ancestor || (node.parent !== undefined && isWithin(node.parent, ancestor));
}

const WRONG_VALUE_CODES = new Set<RuleCode>([
  'invalid-value',
  'fixed-value',
  'pattern-value',
  'required-binding',
  'unknown-code',
  'invalid-system',
  'unknown-extension',
  'invalid-extension',
]);

export interface DifferenceInWords {
  /** The path from the item to the place; empty for the item itself. */
  readonly place: string;
  /** `is "PR"`, `is missing`. */
  readonly found: string;
  /** `"PRN"`, `a code from X`, `none`. */
  readonly wanted: string;
}

export function inWords(item: FhirNode, difference: Difference): DifferenceInWords {
  const { node, absent, expected, valueSet, digits, wanted = digits } = difference;
  const code = node.child('code') ?? node.child('coding')?.child('code');
  const shown = node.type.isPrimitive ? showValue(node) : code?.value !== undefined ? quote(code.value) : undefined;
  return {
    place: [...keysBetween(item, node), ...(absent ?? [])].join('.'),
    found: absent
      ? 'is missing'
      : shown
        ? `is ${shown}`
        : expected === undefined && !wanted && !valueSet
          ? 'is given'
          : 'differs',
    wanted:
      wanted ?? (valueSet ? `a code from ${valueSet.name}` : expected === undefined ? 'none' : showJson(expected)),
  };
}

// Whether all that one profile allows is also allowed by another, which it claims to comply with.
import type { ElementRule } from '../../definitions/element-rule';
import type { Terminology } from '../../terminology/terminology';
import { boundValueSet } from '../checks/coded-values';
import { showJson } from '../wording';

const STRENGTHS = ['example', 'preferred', 'extensible', 'required'];
const MOST_CODES_COMPARED = 1000;

/** Where `own` certainly allows more than `claimed`, as clauses. */
export function departures(own: ElementRule, claimed: ElementRule, terminology: Terminology): string[] {
  const found = [
    cardinality(own, claimed),
    value(own, claimed),
    binding(own, claimed, terminology),
    slicing(own, claimed),
  ];
  const clauses = found.flatMap((clause) => (clause ? `${own.id} ${clause}` : []));
  if (own.max === 0) return clauses;
  for (const child of claimed.children) {
    const counterpart = own.child(child.name);
    if (counterpart) clauses.push(...departures(counterpart, child, terminology));
  }
  return clauses;
}

function cardinality(own: ElementRule, claimed: ElementRule): string | undefined {
  const show = ({ min, max }: ElementRule): string => `${min}..${max === Infinity ? '*' : max}`;
  return own.min < claimed.min || own.max > claimed.max
    ? `is ${show(own)}, which is not within ${show(claimed)}`
    : undefined;
}

export function contains(value: unknown, pattern: unknown): boolean {
  if (typeof pattern !== 'object' || pattern === null) return value === pattern;
  if (Array.isArray(pattern)) {
    return Array.isArray(value) && pattern.every((wanted) => value.some((item) => contains(item, wanted)));
  }
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(pattern).every(([key, wanted]) => contains((value as Record<string, unknown>)[key], wanted));
}

function value(own: ElementRule, { valueRule: wanted }: ElementRule): string | undefined {
  // The parts of a value may also be fixed one by one, or in a slice.
  if (!wanted || own.max === 0 || own.children.length > 0 || own.slices.length > 0) return undefined;
  return contains(own.valueRule?.value, wanted.value) ? undefined : `is not held to ${showJson(wanted.value)}`;
}

function binding(own: ElementRule, claimed: ElementRule, terminology: Terminology): string | undefined {
  const [given, wanted] = [own.definition.binding, claimed.definition.binding];
  if (!given?.valueSet || !wanted?.valueSet || own.max === 0 || own.valueRule) return undefined;
  const strength = STRENGTHS.indexOf(wanted.strength);
  if (strength < STRENGTHS.indexOf('extensible')) return undefined;
  if (STRENGTHS.indexOf(given.strength) < strength)
    return `has a binding that is ${given.strength}, not ${wanted.strength}`;
  const isSame = given.valueSet === wanted.valueSet && !given.valueSet.startsWith('#');
  if (wanted.strength !== 'required' || isSame) return undefined;
  const allowed = boundValueSet({ valueSet: wanted.valueSet, rule: claimed }, terminology);
  const concepts = boundValueSet({ valueSet: given.valueSet, rule: own }, terminology)?.search(
    '',
    MOST_CODES_COMPARED,
  ).concepts;
  const extra = concepts?.find(({ system, code }) => allowed?.contains(system, code) === false);
  return extra && `allows the code ${showJson(extra.code)}, which is not in ${wanted.valueSet}`;
}

/** The values that a slice fixes, by their paths within it. */
function fixedValues(rule: ElementRule): Record<string, unknown> {
  const own = rule.valueRule?.value;
  const values = typeof own === 'object' && own !== null ? { ...own } : {};
  const parts = rule.children.flatMap(({ name, valueRule }) => (valueRule ? [[name, valueRule.value] as const] : []));
  return { ...values, ...Object.fromEntries(parts) };
}

function slicing(own: ElementRule, claimed: ElementRule): string | undefined {
  if (own.max === 0 || claimed.slices.length === 0 || own.isChoice) return undefined;
  if (claimed.definition.slicing?.rules === 'closed' && own.definition.slicing?.rules !== 'closed') {
    return 'allows items outside its slices';
  }
  const missing = claimed.slices.find((slice) => {
    const wanted = fixedValues(slice);
    const isMet = (rule: ElementRule): boolean =>
      rule.min >= slice.min && (rule.sliceName === slice.sliceName || contains(fixedValues(rule), wanted));
    return slice.min > 0 && Object.keys(wanted).length > 0 && ![own, ...own.slices].some(isMet);
  });
  return missing && `does not require the slice ${missing.sliceName}`;
}

import type { ValueRule } from '../../definitions/element-rule';
import { lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { capitalize } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Difference } from '../problem';
import type { RuleCode } from '../rule-codes';
import { containsPattern, differences, inWords, isEcho, isReported } from '../value-match';
import { askedBy, inSlice, nameOf, showJson } from '../wording';

export function checkFixedValues(node: FhirNode, context: CheckContext): void {
  for (const valueRule of node.shape.valueRules) {
    const { value, isExact } = valueRule;
    // On a choice, a value of another type is reported as `wrong-type`.
    if (valueRule.rule.isChoice && !fitsType(node, valueRule)) continue;
    const isOnValue = node.shape.isOnValue(valueRule.rule);
    if (isOnValue && node.value === undefined) continue;
    const isSimple = !isExact || isOnValue || (node.type.isPrimitive && node.children.length === 0);
    if (!isSimple || valueRule.rule.definition.writtenDecimals || !containsPattern(node, value))
      checkClosely(node, valueRule, context);
  }
}

function checkClosely(node: FhirNode, valueRule: ValueRule, context: CheckContext): void {
  const { value, isExact, rule, type } = valueRule;
  const found = withPrecision(differences(node, value, isExact), node, rule.definition.writtenDecimals);
  const fixesElement = isExact && node.type.isPrimitive && !node.shape.isOnValue(rule);
  if (fixesElement && found.length === 0 && !rule.definition[`_fixed${type}`]) {
    found.push(...node.all('extension').map((extension) => ({ node: extension })));
  }
  const fresh = found.filter((difference) => !isEcho(difference) && !isReported(difference, context));
  if (fresh.length > 0) report(node, valueRule, fresh, context);
}

/** Compares decimals by their digits, as the definition wrote them. */
function withPrecision(
  found: Difference[],
  owner: FhirNode,
  written: Readonly<Record<string, string>> = {},
): Difference[] {
  return Object.entries(written).reduce((all, [path, text]) => {
    const keys = path ? path.split('.') : [];
    const node = keys.reduce<FhirNode | undefined>((parent, key) => parent?.child(key), owner);
    if (node?.type.name !== 'decimal' || node.value === undefined || node.value === text) return all;
    return [...all.filter((other) => other.node !== node), { node, expected: Number(text), digits: text }];
  }, found);
}

function fitsType({ type }: FhirNode, valueRule: ValueRule): boolean {
  return valueRule.rule.types.length === 1 || type.lineage.some((name) => capitalize(name) === valueRule.type);
}

function report(
  node: FhirNode,
  { rule, value, isExact }: ValueRule,
  found: readonly Difference[],
  context: CheckContext,
): void {
  const [first] = found as [Difference];
  const asker = askedBy(rule) + inSlice(rule);
  // Of a coding's differences, a wrong code explains a wrong display.
  const telling = found.filter((difference) => difference.node.name !== 'display' || difference.absent);
  const main = found.length === 1 ? first : telling.length === 1 ? telling[0] : undefined;
  let message = `${asker} needs ${nameOf(node)} to ${isExact ? 'be exactly' : 'contain'} ${showJson(value)}.`;
  if (main) {
    const { place, found: state, wanted } = inWords(node, main);
    const subject = place ? `${nameOf(node)}.${place}` : nameOf(node);
    message =
      wanted === 'none'
        ? `${asker} fixes ${nameOf(node)} exactly, and does not allow ${subject}.`
        : `${asker} needs ${subject} to be ${wanted}, and it ${state}.`;
  }
  const isSurplus = main && main.expected === undefined;
  const span = !main ? keyMark(node) : main.absent || isSurplus ? keyMark(main.node) : valueMark(main.node);
  const related = main
    ? undefined
    : found.map((difference) => {
        const words = inWords(node, difference);
        return { ...valueMark(difference.node), message: `${words.place} ${words.found}; wanted: ${words.wanted}` };
      });
  context.report(isExact ? 'fixed-value' : 'pattern-value', span, message, {
    node,
    differences: found,
    identity: `${rule.profile.url} ${JSON.stringify(value)}`,
    related,
    path: (main?.node ?? node).path,
  });
}

/** Whether a profile's fixed value or pattern asks for this very text, which leaves the author no other. */
export function isDemanded(primitive: FhirNode): boolean {
  const written = `${JSON.stringify(primitive.key)}:${JSON.stringify(primitive.value)}`;
  for (let node: FhirNode | undefined = primitive; node && !node.type.isResource; node = node.parent) {
    const asks = ({ value }: ValueRule): boolean =>
      node === primitive ? value === primitive.value : JSON.stringify(value).includes(written);
    if (node.shape.valueRules.some(asks)) return true;
  }
  return false;
}

/** A fault of the profile, which no change to the instance can mend, is not the author's error. */
export function reportDemanded(code: RuleCode, primitive: FhirNode, message: string, context: CheckContext): void {
  const advice = "The profile asks for it, so tell the profile's authors: HL7's validator rejects it.";
  context.report(code, valueMark(primitive), `${message} ${advice}`, {
    node: primitive,
    severity: lenientSeverity('demanded-value'),
  });
}

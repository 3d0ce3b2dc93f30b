// Decides whether one item is in one slice, and says where it differs if it is not.
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirNode } from '../../model/fhir-node';
import { absent as unavailable } from '../../terminology/answers';
import type { Undecided } from '../../terminology/concepts';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import type { Difference } from '../problem';
import { bundleLacking, resolveReference, typeNamedBy } from '../references/resolver';
import { membershipOf } from '../checks/bindings';
import { boundValueSet } from '../checks/coded-values';
import { declares, conformsTo } from '../checks/profiles';
import { containsPattern, isEcho, nearestTo } from '../value-match';
import { showJson, withArticle } from '../wording';
import { sliceExpectations, slicingOf, type Condition } from './conditions';
import { stepNames } from './path';

/** `unknown` is a clause that says why. It is undefined where the cause is a fault that is reported already. */
export type Verdict = 'yes' | 'no' | { readonly unknown: string | undefined; readonly undecided?: Undecided };

const HIDDEN_BY_FAULT: Verdict = { unknown: undefined };

const verdictOf = (isMet: boolean): Verdict => (isMet ? 'yes' : 'no');
const yesUnless = (doubt: string | undefined): Verdict => (doubt === undefined ? 'yes' : { unknown: doubt });

export function matchSlice(item: FhirNode, slice: ElementRule, context: CheckContext): Verdict {
  if (item.isMalformed && !item.type.isPrimitive && !slice.isChoice) return HIDDEN_BY_FAULT;
  const conditions = sliceExpectations(slice);
  if (conditions.length === 0) {
    if (!context.passes(item, slice)) return 'no';
    const hasDiscriminator = slice.sliced !== undefined && slicingOf(slice.sliced).discriminator?.length;
    return hasDiscriminator
      ? { unknown: 'its definition gives no value for the discriminator' }
      : yesUnless(context.doubtAbout(item, slice));
  }
  let verdict: Verdict = 'yes';
  for (let at = 0; at < conditions.length; at++) {
    const answer = meets(item, conditions[at] as Condition, context);
    if (answer === 'no') return 'no';
    if (answer !== 'yes') verdict = answer;
  }
  return verdict;
}

function meets(item: FhirNode, condition: Condition, context: CheckContext): Verdict {
  if (condition.kind === 'unknown') return { unknown: condition.reason };
  const found = someAt(item, condition, 0, context);
  return condition.kind === 'exists' && typeof found === 'string'
    ? verdictOf((found === 'yes') === condition.exists)
    : found;
}

function someAt(node: FhirNode, condition: Condition, at: number, context: CheckContext): Verdict {
  const step = condition.steps[at];
  if (!step) return test(node, condition, context);
  if (node.isMalformed) return HIDDEN_BY_FAULT;
  if (step.kind === 'type') return node.type.is(step.name) ? someAt(node, condition, at + 1, context) : 'no';
  if (step.kind === 'resolve') {
    const target = targetOf(node, context);
    return target ? someAt(target, condition, at + 1, context) : withoutTarget(node, condition, at, context);
  }
  const name = step.kind === 'child' ? step.name : 'extension';
  if (name === 'value' && node.type.isPrimitive)
    return node.value === undefined ? 'no' : test(node, condition, context);
  let verdict: Verdict =
    (node.excusedSlots || node.isDamaged) && isEcho({ node, absent: [name] }) ? HIDDEN_BY_FAULT : 'no';
  const { children } = node;
  for (let next = 0; next < children.length; next++) {
    const child = children[next] as FhirNode;
    if (child.name !== name && !(child.baseSlot?.isChoice && child.key === name)) continue;
    if (step.kind === 'extension' && child.text('url') !== step.url) continue;
    const answer = someAt(child, condition, at + 1, context);
    if (answer === 'yes') return 'yes';
    if (answer !== 'no') verdict = answer;
  }
  return verdict;
}

function referenceIn(node: FhirNode): string | undefined {
  const reference = node.type.isPrimitive ? node : node.child('reference');
  return reference?.value ?? reference?.text('reference');
}

export function targetOf(node: FhirNode, { settings }: CheckContext): FhirNode | undefined {
  const reference = referenceIn(node);
  return reference ? (resolveReference(reference, node) ?? settings.resolveExternal?.(reference)) : undefined;
}

/** The type in `Patient/1` can rule a slice out, and settles a type discriminator where the user says to trust it. */
function withoutTarget(node: FhirNode, condition: Condition, at: number, context: CheckContext): Verdict {
  const reference = referenceIn(node);
  if (reference === undefined) return 'no';
  // A document or message reports such a reference itself.
  const bundle = bundleLacking(reference, node);
  if (bundle && !/^(document|message)$/.test(bundle.text('type') ?? '')) return 'no';
  const type = context.definitions.type(typeNamedBy(reference) ?? '');
  if (type && at === condition.steps.length - 1) {
    if (condition.kind === 'type' || (condition.kind === 'profile' && condition.missing.length === 0)) {
      const types = condition.kind === 'type' ? condition.types : condition.options.map(({ profile }) => profile.type);
      if (!types.some((name) => type.is(name))) return 'no';
      const isSettled =
        condition.kind === 'type' ||
        condition.options.some(({ profile }) => !profile.isConstraint && type.is(profile.type));
      if (isSettled && context.settings.assumeRestReferences) return 'yes';
    }
  }
  return { unknown: `it depends on ${quote(reference)}, which is not available` };
}

function test(node: FhirNode, condition: Condition, context: CheckContext): Verdict {
  switch (condition.kind) {
    case 'value': {
      if (containsPattern(node, condition.value)) return 'yes';
      const isUnsound = hasFaultOfForm(node);
      return isUnsound && nearestTo([node], condition.value, false)?.differences.every(isEcho) ? HIDDEN_BY_FAULT : 'no';
    }
    case 'binding': {
      if (node.isMalformed) return HIDDEN_BY_FAULT;
      const valueSet = boundValueSet(condition, context.terminology);
      const answer = valueSet ? membershipOf(node, valueSet) : unavailable('value set', condition.valueSet);
      if (typeof answer !== 'boolean') {
        const isRuledOut = condition.pattern && !containsPattern(node, condition.pattern) && !hasFaultOfForm(node);
        return isRuledOut ? 'no' : { unknown: answer.reason, undecided: answer };
      }
      return !answer && hasFaultOfForm(node) ? HIDDEN_BY_FAULT : verdictOf(answer);
    }
    case 'type':
      if (condition.types.some((name) => (node.type.isResource ? node.type.is(name) : node.type.name === name)))
        return 'yes';
      return node.type.isAbstract && node.isMalformed ? HIDDEN_BY_FAULT : 'no';
    case 'profile': {
      if (node.isMalformed) return HIDDEN_BY_FAULT;
      const fits = (option: ElementRule): boolean =>
        (option.parent !== undefined || node.type.is(option.profile.type)) && conformsTo(node, option, context);
      let verdict: Verdict =
        condition.missing.length > 0 ? { unknown: `the profile ${condition.missing[0]} is not on this machine` } : 'no';
      for (const option of condition.options) {
        if (fits(option)) verdict = yesUnless(context.doubtAbout(node, option));
        if (verdict === 'yes') break;
      }
      return verdict;
    }
    case 'position':
      return verdictOf(Math.max(node.index, 0) >= condition.from && node.index < condition.to);
    default:
      return 'yes';
  }
}

/** Whether conformance decides the slice, and the item meets all of it but for what could not be checked. */
export function fitsAsFarAsKnown(item: FhirNode, slice: ElementRule, context: CheckContext): boolean {
  const conditions = sliceExpectations(slice);
  const isByConformance = conditions.length === 0 || conditions.some(({ kind }) => kind === 'profile');
  return isByConformance && context.passes(item, slice) && context.doubtAbout(item, slice) !== undefined;
}

export function hasFaultOfForm(node: FhirNode): boolean {
  return node.isMalformed || node.excusedSlots !== undefined || node.children.some(hasFaultOfForm);
}

/** Whether the item, or the resource that it holds, names one of the profiles that decide the slice. */
export function claimsSlice(item: FhirNode, slice: ElementRule, context: CheckContext): boolean {
  const resource = item.child('resource') ?? item;
  return sliceExpectations(slice).some(
    (condition) =>
      condition.kind === 'profile' && condition.options.some(({ profile }) => declares(resource, profile, context)),
  );
}

/** What keeps an item out of a slice. */
export function differencesFrom(item: FhirNode, slice: ElementRule, context: CheckContext): Difference[] {
  const found = sliceExpectations(slice)
    .filter((condition) => meets(item, condition, context) === 'no')
    .flatMap((condition) => explain(item, condition, context));
  // Two discriminators may stumble over the same value, and a wrong value says more than a missed value set.
  const hasValue = found.some(({ expected }) => expected !== undefined);
  return found.filter(
    ({ node, absent, valueSet }, at) =>
      !(valueSet && hasValue && node === item) &&
      at === found.findIndex((other) => other.node === node && other.absent?.join() === absent?.join()),
  );
}

function explain(item: FhirNode, condition: Condition, context: CheckContext): Difference[] {
  const expectation = expectationOf(condition, context);
  let nodes = [item];
  for (const [at, step] of condition.steps.entries()) {
    const [first] = nodes as [FhirNode];
    // A difference inside another resource is no place for a mark or a fix on this item.
    if (step.kind === 'resolve') {
      const place = stepNames(condition.steps.slice(at)).join('.');
      const value = expectation.valueSet
        ? `from ${expectation.valueSet.name}`
        : expectation.expected !== undefined && showJson(expectation.expected);
      const target =
        place && value ? `a resource whose ${place} is ${value}` : (expectation.wanted ?? 'another resource');
      return [{ node: first, wanted: `a reference to ${target}` }];
    }
    const next = nodes.flatMap((node) => {
      if (step.kind === 'type') return node.type.is(step.name) ? node : [];
      if (step.kind === 'child' && step.name === 'value' && node.type.isPrimitive) return node;
      return step.kind === 'extension'
        ? node.extensions(step.url)
        : node.children.filter(({ name, key }) => name === step.name || key === step.name);
    });
    if (next.length === 0) {
      const rest = condition.steps.slice(at);
      const isPlain = rest.every(({ kind }) => kind === 'child');
      return [
        {
          node: first,
          absent: stepNames(rest),
          ...(isPlain ? expectation : { wanted: expectation.wanted ?? 'another value' }),
        },
      ];
    }
    nodes = next;
  }
  if (condition.kind === 'value') return nearestTo(nodes, condition.value, false)?.differences ?? [];
  // A wrong value says more than a missed value set.
  const pattern = condition.kind === 'binding' ? condition.pattern : undefined;
  const wrong = (pattern && nearestTo(nodes, pattern, false)?.differences) ?? [];
  return wrong.length > 0 ? wrong : [{ node: nodes[0] ?? item, ...expectation }];
}

function expectationOf(condition: Condition, { terminology }: CheckContext): Omit<Difference, 'node'> {
  switch (condition.kind) {
    case 'value':
      return { expected: condition.value };
    case 'binding':
      return { valueSet: boundValueSet(condition, terminology) };
    case 'exists':
      return condition.exists ? { wanted: 'one' } : {};
    case 'type':
      return { wanted: withArticle(listOf(condition.types)) };
    case 'profile':
      return { wanted: `a valid ${listOf(condition.options.map(({ profile }) => profile.name))}` };
    default:
      return { wanted: 'another place in the list' };
  }
}

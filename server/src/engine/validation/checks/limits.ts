// Lengths, patterns and ranges that a definition sets on a value.
import { mustHaveValue, valueAlternatives } from '../../definitions/element-content';
import type { ElementRule } from '../../definitions/element-rule';
import type { Profile } from '../../definitions/profile';
import {
  CORE_DEFINITIONS,
  choiceOf,
  extensionText,
  extensionValue,
  type Extension,
  type TypedValue,
} from '../../definitions/resources';
import { typeRulesFor, type Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { safeRegExp } from '../../util/regex';
import { characterCount, listOf, messageOf } from '../../util/text';
import { compareWithBound, describeBound } from '../bounds';
import type { Check } from '../context';
import { keyMark, valueMark } from '../marks';
import { askedBy, nameOf, showValue } from '../wording';
import { decodedSize } from './attachments';

/** All that a primitive type itself sets is a string's length. */
function typeLimitChecks(value: ElementRule | undefined): Check[] {
  return value?.definition.maxLength === undefined ? [] : [maxLengthCheck(value)];
}

export function limitChecks(shape: Shape): Check[] {
  const { type } = shape;
  const onValue = type.isPrimitive ? shape.childRules('value') : [];
  const rules = shape.rules.filter((rule) => rule.content.maySetLimit);
  if (rules.length === 0 && onValue.length < 2) return typeLimitChecks(onValue[0]);
  rules.push(...onValue);
  // The specification's own patterns and integer ranges are the primitive check's.
  const constraining = rules.filter(
    ({ profile }) => profile.isConstraint || profile.definition.kind !== 'primitive-type',
  );
  const checks = constraining.flatMap((rule) => [
    boundCheck(rule, 'minValue'),
    boundCheck(rule, 'maxValue'),
    decimalPlacesCheck(rule),
    sizeCheck(rule),
  ]);
  if (type.isPrimitive) {
    const longest = rules.filter(({ definition }) => definition.maxLength !== undefined);
    longest.sort((a, b) => (a.definition.maxLength ?? 0) - (b.definition.maxLength ?? 0));
    checks.push(longest[0] && maxLengthCheck(longest[0]));
    for (const rule of constraining)
      checks.push(minLengthCheck(rule), patternCheck(rule, shape), valueCheck(rule, onValue.includes(rule)));
  }
  return checks.filter((check) => check !== undefined);
}

function maxLengthCheck(rule: ElementRule): Check {
  const most = rule.definition.maxLength ?? Infinity;
  return (node, context) => {
    if (node.value === undefined || node.value.length <= most || characterCount(node.value) <= most) return;
    const message = `${askedBy(rule)} allows at most ${most} characters here, and this has ${characterCount(node.value)}.`;
    context.report('too-long', valueMark(node), message, { node });
  };
}

function minLengthCheck(rule: ElementRule): Check | undefined {
  const least = extensionValue(rule.definition, `${CORE_DEFINITIONS}minLength`);
  if (typeof least !== 'number') return undefined;
  return (node, context) => {
    if (node.value === undefined || characterCount(node.value) >= least) return;
    const message = `${askedBy(rule)} needs at least ${least} characters here, and this has ${characterCount(node.value)}.`;
    context.report('too-long', valueMark(node), message, { node, identity: 'short' });
  };
}

function decimalPlacesCheck(rule: ElementRule): Check | undefined {
  const most = Number(extensionValue(rule.definition, `${CORE_DEFINITIONS}maxDecimalPlaces`));
  if (Number.isNaN(most)) return undefined;
  return (node, context) => {
    const number = node.type.is('Quantity') ? node.child('value') : node.type.is('decimal') ? node : undefined;
    const places = /\.(\d+)/.exec(number?.value ?? '')?.[1]?.length ?? 0;
    if (!number || places <= most) return;
    const message = `${askedBy(rule)} allows at most ${most} decimal places here, and this has ${places}.`;
    context.report('too-long', valueMark(number), message, { node: number, identity: `${rule.profile.url} ${most}` });
  };
}

function sizeCheck(rule: ElementRule): Check | undefined {
  const most = Number(extensionValue(rule.definition, `${CORE_DEFINITIONS}maxSize`));
  if (Number.isNaN(most)) return undefined;
  return (node, context) => {
    const data = node.type.is('base64Binary')
      ? node
      : node.type.is('Attachment')
        ? (node.child('data') ?? node.child('size'))
        : undefined;
    if (data?.value === undefined || context.hasError(node)) return;
    const size = data.name === 'size' ? Number(data.value) : decodedSize(data.value);
    if (size <= most) return;
    context.report(
      'too-long',
      keyMark(data),
      `${askedBy(rule)} allows at most ${most} bytes here, and this has ${size}.`,
      { node: data },
    );
  };
}

const patternOf = (owner: { extension?: Extension[] } | undefined): string | undefined =>
  extensionText(owner, `${CORE_DEFINITIONS}regex`);

/** A snapshot repeats on `value` the pattern of the primitive type, which is checked already. */
function addedPattern(rule: ElementRule, shape: Shape): string | undefined {
  if (!shape.isOnValue(rule)) return patternOf(typeRulesFor(rule, shape.type)[0]?.definition);
  const source = patternOf(rule.types[0]?.definition);
  const isOwn = ({ root }: Profile): boolean => patternOf(root.child('value')?.types[0]?.definition) === source;
  return source === undefined || shape.type.profile.lineage.some(isOwn) ? undefined : source;
}

function patternCheck(rule: ElementRule, shape: Shape): Check | undefined {
  const source = patternOf(rule.definition) ?? addedPattern(rule, shape);
  if (source === undefined) return undefined;
  let pattern: ReturnType<typeof safeRegExp> | undefined;
  return (node, context) => {
    if (node.value === undefined || context.hasError(node)) return;
    try {
      if ((pattern ??= safeRegExp(source, { whole: true })).test(node.value)) return;
      context.report(
        'invalid-value',
        valueMark(node),
        `${showValue(node)} does not match ${source}, as ${askedBy(rule)} asks.`,
        { node },
      );
    } catch (error) {
      context.notChecked(node, source, `The pattern that ${askedBy(rule)} sets was not checked: ${messageOf(error)}.`);
    }
  };
}

/** A primitive may have extensions in place of a value, unless a profile says otherwise. */
function valueCheck(rule: ElementRule, isOnValue: boolean): Check | undefined {
  const alternatives = valueAlternatives(rule.definition);
  const isRequired = isOnValue ? rule.min > 0 : mustHaveValue(rule.definition);
  const isForbidden = isOnValue && rule.max === 0;
  if (!isRequired && !isForbidden && alternatives.length === 0) return undefined;
  return (node, context) => {
    if (node.value !== undefined) {
      if (isForbidden)
        context.report(
          'forbidden-element',
          valueMark(node),
          `${askedBy(rule)} allows only extensions here, no value.`,
          { node, identity: rule.profile.url },
        );
    } else if (isRequired || (!isForbidden && !alternatives.some((url) => node.extensions(url).length > 0))) {
      const instead = isRequired
        ? '; extensions alone are not enough'
        : `, or else the extension ${listOf(alternatives)}`;
      context.report(
        'missing-element',
        keyMark(node),
        `${askedBy(rule)} needs a value for ${nameOf(node)}${instead}.`,
        { node, identity: `${rule.profile.url} ${isRequired || alternatives.join()}` },
      );
    }
  };
}

function boundCheck(rule: ElementRule, side: 'minValue' | 'maxValue'): Check | undefined {
  const bound = choiceOf(rule.definition, side);
  if (!bound) return undefined;
  return (node, context) => {
    if (context.hasError(node)) return;
    const sign = side === 'minValue' ? -1 : 1;
    const order = compareWithBound(node, bound, sign);
    if (order === 'incomparable') {
      const message = `${askedBy(rule)} sets a limit of ${describeBound(node, bound, sign)}, and this unit measures something else.`;
      context.report('out-of-range', valueMark(node.child('code') ?? node), message, { node, identity: 'unit' });
    } else if (typeof order === 'object') {
      context.notChecked(
        node,
        `${side} ${rule.id}`,
        `The ${side.slice(0, 3)}imum that ${askedBy(rule)} sets was not checked: ${order.unknown}.`,
      );
    } else if (order !== undefined && Math.sign(order) === sign) {
      context.report('out-of-range', valueMark(node.child('value') ?? node), describeExcess(node, rule, bound, sign), {
        node,
        identity: side,
      });
    }
  };
}

function describeExcess(node: FhirNode, rule: ElementRule, bound: TypedValue, sign: number): string {
  const given = node.type.isPrimitive
    ? showValue(node)
    : `${node.text('value')} ${node.text('code') ?? node.text('unit') ?? ''}`.trim();
  const limit = describeBound(node, bound, sign);
  return `${given} is ${sign < 0 ? 'below the minimum' : 'above the maximum'} that ${askedBy(rule)} sets, ${limit}.`;
}

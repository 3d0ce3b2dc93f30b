// Reads from a slice's definition what each discriminator asks of an item.
import { splitCanonical } from '../../definitions/canonical';
import type { ElementRule } from '../../definitions/element-rule';
import { choiceOf, type Discriminator, type ElementSlicing } from '../../definitions/resources';
import { BoundedMap } from '../../util/bounded-map';
import { remember } from '../../util/memo';
import { capitalize } from '../../util/text';
import { parseSteps, type Step } from './path';

export type Expectation =
  | { readonly kind: 'value'; readonly value: unknown }
  | {
      readonly kind: 'binding';
      readonly valueSet: string;
      readonly rule: ElementRule;
      /** What the slice requires of the element's children. It rules an item out where the value set cannot. */
      readonly pattern?: object;
    }
  | { readonly kind: 'exists'; readonly exists: boolean }
  | { readonly kind: 'type'; readonly types: readonly string[] }
  | { readonly kind: 'profile'; readonly options: readonly ElementRule[]; readonly missing: readonly string[] }
  | { readonly kind: 'position'; readonly from: number; readonly to: number }
  | { readonly kind: 'unknown'; readonly reason: string };

/** Some node at the end of `steps` must meet the expectation. */
export type Condition = Expectation & { readonly steps: readonly Step[] };

const conditionsBySlice = new WeakMap<ElementRule, readonly Condition[]>();

/** An item is in the slice when it meets all of these. There are none where the definition gives nothing to go by. */
export function sliceExpectations(slice: ElementRule): readonly Condition[] {
  return remember(conditionsBySlice, slice, readConditions);
}

function readConditions(slice: ElementRule): Condition[] {
  return (slice.sliced ? (slicingOf(slice.sliced).discriminator ?? []) : []).flatMap((one) => conditionsOf(slice, one));
}

/** How an element is sliced, with what the specification implies where the profile is silent. */
export function slicingOf(rule: ElementRule): ElementSlicing {
  const { slicing } = rule.definition;
  if (slicing?.discriminator?.length) return slicing;
  if (rule.sliced) return { discriminator: slicingOf(rule.sliced).discriminator, ...slicing };
  if (rule.isChoice) return { ...slicing, discriminator: [{ type: 'type', path: '$this' }] };
  if (isExtension(rule)) return { ...slicing, discriminator: [{ type: 'value', path: 'url' }] };
  return slicing ?? {};
}

const isExtension = ({ name, path }: ElementRule): boolean =>
  name === 'extension' || name === 'modifierExtension' || path === 'Extension';

/** The URL of the extensions in a slice, known even where their definition is not available. */
export function extensionUrlOf(slice: ElementRule): string | undefined {
  const fixed = slice.child('url')?.valueRule?.value;
  if (typeof fixed === 'string') return fixed;
  const profiles = slice.types[0]?.profiles ?? [];
  if (profiles.length !== 1 || !profiles[0]) return undefined;
  // A profile of another extension keeps that one's URL.
  const defined = slice.profile.resolve(profiles[0])?.root.child('url')?.valueRule?.value;
  return typeof defined === 'string' ? defined : splitCanonical(profiles[0]).url;
}

/** What a definition says of the nodes at one point of a discriminator's path. */
interface Reach {
  readonly rules: readonly ElementRule[];
  /** Parts of fixed values and patterns that were given further up. */
  readonly values: readonly unknown[];
  /** Profiles that the path leads through and that are not available. */
  readonly missing: readonly string[];
}

const stepsByPath = new BoundedMap<readonly Step[] | undefined>();

/** Some profiles start the path with the sliced element's type or name. */
function stepsOf(path: string): Step[] | undefined {
  return parseSteps(path)?.filter((step, at) => !(at === 0 && step.kind === 'child' && /^[A-Z]/.test(step.name)));
}

function conditionsOf(slice: ElementRule, { type, path }: Discriminator): Condition[] {
  if (type === 'position') return [{ ...positionOf(slice), steps: [] }];
  const steps = remember(stepsByPath, path ?? '', stepsOf);
  if (!steps) return [{ kind: 'unknown', reason: `the discriminator ${path} is not a simple path`, steps: [] }];
  const url = path === 'url' && isExtension(slice) ? extensionUrlOf(slice) : undefined;
  if (url !== undefined) return [{ kind: 'value', value: url, steps }];

  const isByValue = type === 'value' || type === 'pattern';
  const { reach, count } = follow(slice, steps, isByValue);
  // Several targets are alternatives, so no one value stands for the slice.
  if (count < steps.length) {
    return [{ kind: 'profile', options: reach.rules, missing: reach.missing, steps: steps.slice(0, count) }];
  }
  if (steps.length > 0 && reach.rules.some(({ max }) => max === 0)) return [{ kind: 'exists', exists: false, steps }];
  const reachOf = (other: ElementRule): Reach => widen(follow(other, steps, true).reach);
  const expectations = isByValue ? valuesAt(widen(reach), slice, reachOf) : expectationsAt(reach, type, steps.at(-1));
  if (expectations.length === 0 && reach.missing.length > 0) {
    return [{ kind: 'unknown', reason: `the profile ${reach.missing[0]} is not on this machine`, steps: [] }];
  }
  return expectations.map((expectation) => ({ ...expectation, steps }));
}

/** Stops after a `resolve()` with several targets; `count` is the number of steps taken. */
function follow(slice: ElementRule, steps: readonly Step[], isByValue: boolean): { reach: Reach; count: number } {
  let reach: Reach = { rules: [slice], values: [], missing: [] };
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at] as Step;
    const name = step.kind === 'child' ? step.name : undefined;
    // In `reference.resolve()`, the targets are those of the element that holds the `reference`.
    const isLiteral = name === 'reference' && steps[at + 1]?.kind === 'resolve';
    if (isLiteral && reach.rules[0]?.types.some(({ targetProfiles }) => targetProfiles.length > 0)) continue;
    // A primitive's value may be fixed on the element as well as on its `value`.
    if (name === 'value' && isByValue && reach.rules[0]?.isPrimitive) continue;
    reach = advance(reach, step);
    if (step.kind === 'resolve' && reach.rules.length > 1) return { reach, count: at + 1 };
  }
  return { reach, count: steps.length };
}

function positionOf(slice: ElementRule): Expectation {
  const siblings = slice.sliced?.slices ?? [];
  const from = siblings.slice(0, siblings.indexOf(slice)).reduce((sum, { max }) => sum + max, 0);
  return { kind: 'position', from, to: slice === siblings.at(-1) ? Infinity : from + slice.max };
}

function expectationsAt(reach: Reach, type: Discriminator['type'], last: Step | undefined): Expectation[] {
  const [rule] = reach.rules;
  const isTarget = last?.kind === 'resolve';
  if (type === 'exists') {
    return reach.values.length > 0 || reach.rules.some(({ min }) => min > 0) ? [{ kind: 'exists', exists: true }] : [];
  }
  if (isTarget) {
    const options = reach.rules;
    if (type === 'profile')
      return options.length + reach.missing.length > 0 ? [{ kind: 'profile', options, missing: reach.missing }] : [];
    return reach.missing.length > 0 || !rule
      ? []
      : [{ kind: 'type', types: options.map(({ profile }) => profile.type) }];
  }
  if (!rule) return [];
  const named = profilesOf(rule, 'profiles');
  if (type === 'profile' && named.rules.length + named.missing.length > 0) {
    return [{ kind: 'profile', options: named.rules, missing: named.missing }];
  }
  // With no profile for an optional part, and no choice of its type, the slice asks nothing of it.
  const [only, other] = rule.types;
  const isResource = only && rule.profile.definitions.type(only.code)?.isResource;
  if (type === 'profile' && last && rule.min === 0 && !rule.isChoice && !other && !isResource) return [];
  const codes = rule.types.flatMap(({ code }) =>
    code === 'Resource' && named.rules.length > 0 ? named.rules.map(({ profile }) => profile.type) : code,
  );
  return codes.length > 0 ? [{ kind: 'type', types: codes }] : [];
}

/** `reachOf` follows the same path in another slice. */
function valuesAt(reach: Reach, slice: ElementRule, reachOf: (other: ElementRule) => Reach): Expectation[] {
  const { values } = reach;
  if (values.length === 1) return [{ kind: 'value', value: values[0] }];
  if (values.length > 0)
    return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()].map((value) => ({
      kind: 'value',
      value,
    }));
  const binding = requiredBinding(reach);
  // The value may be spelt out in the element's children instead, as a fixed system and code.
  const inner = patternAt(reach, () => true);
  if (!inner) return binding ? [binding] : [];
  const siblings = slice.sliced?.slices.filter((other) => other !== slice).map(reachOf) ?? [];
  const others = slice.sliced ? [reachOf(slice.sliced), ...siblings] : [];
  if (binding && !others.some((other) => requiredBinding(other)?.valueSet === binding.valueSet)) {
    return [{ ...binding, pattern: patternAt(reach, ({ min }) => min > 0) }];
  }
  // A fixed child that is optional holds only if it is there. It counts where nothing else tells the slices apart.
  const marks = patternAt(reach, isIdentifying);
  const isShared = siblings.some((other) => JSON.stringify(patternAt(other, isIdentifying)) === JSON.stringify(marks));
  return [{ kind: 'value', value: (!isShared && marks) || inner }, ...(binding ? [binding] : [])];
}

function requiredBinding({ rules }: Reach): Extract<Expectation, { kind: 'binding' }> | undefined {
  const rule = rules.find(({ definition: { binding } }) => binding?.strength === 'required' && binding.valueSet);
  const valueSet = rule?.definition.binding?.valueSet;
  return rule && valueSet ? { kind: 'binding', valueSet, rule } : undefined;
}

/** Profiles often fix a system and a code without requiring them, and mean them to mark the slice. */
const isIdentifying = ({ min, name }: ElementRule): boolean => min > 0 || /^(system|code|coding)$/.test(name);

function patternAt({ rules }: Reach, counts: (child: ElementRule) => boolean): object | undefined {
  return rules.map((rule) => patternInside(rule, counts)).find((pattern) => pattern !== undefined);
}

function patternInside(rule: ElementRule, counts: (child: ElementRule) => boolean): object | undefined {
  const entries = rule.children.flatMap((child) => {
    if (child.isChoice || isExtension(child)) return [];
    const required = [...(counts(child) ? [child] : []), ...child.slices.filter(({ min }) => min > 0)];
    const values = required.flatMap(
      (one) => (one.valueRule ?? textRuleOf(one)?.valueRule)?.value ?? patternInside(one, counts) ?? [],
    );
    return values.length === 0 ? [] : [[child.name, values.length === 1 ? values[0] : values]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The rule on a primitive's `value`. */
const textRuleOf = (rule: ElementRule): ElementRule | undefined =>
  rule.hasChildren && rule.isPrimitive ? rule.child('value') : undefined;

function profilesOf(rule: ElementRule, kind: 'profiles' | 'targetProfiles'): Pick<Reach, 'rules' | 'missing'> {
  const named = rule.types.flatMap((type) =>
    type[kind].map((url) => ({
      url,
      found: kind === 'profiles' ? rule.ruleOfProfile(type, url) : rule.profile.resolve(url)?.root,
    })),
  );
  return {
    rules: named.flatMap(({ found }) => found ?? []),
    missing: named.filter(({ found }) => !found).map(({ url }) => url),
  };
}

/** Adds what the rules bring with them: their type's one profile, a choice's one type slice, a primitive's `value`, and their own values. */
function widen(reach: Reach): Reach {
  const only = reach.rules.length === 1 ? reach.rules[0] : undefined;
  if (only && !only.isChoice && !only.content.namesProfiles && !textRuleOf(only)) {
    const { value } = only.content;
    return value ? { rules: reach.rules, values: reach.values.concat([value.value]), missing: reach.missing } : reach;
  }
  const rules = new Set(reach.rules);
  const missing = [...reach.missing];
  for (const rule of rules) {
    const onValue = textRuleOf(rule);
    if (onValue) rules.add(onValue);
    const named = profilesOf(rule, 'profiles');
    if (named.rules.length + named.missing.length === 1 && rule.types.length === 1) {
      for (const root of named.rules) rules.add(root);
      missing.push(...named.missing);
    }
    if (rule.isChoice && rule.types.length === 1) for (const slice of rule.slices) if (slice.max > 0) rules.add(slice);
  }
  const values = [...reach.values, ...[...rules].flatMap(({ valueRule }) => (valueRule ? [valueRule.value] : []))];
  return { rules: [...rules], values, missing };
}

function advance(from: Reach, step: Step): Reach {
  if (step.kind === 'resolve') {
    const targets = from.rules.slice(0, 1).map((rule) => profilesOf(rule, 'targetProfiles'));
    return {
      rules: targets.flatMap(({ rules }) => rules),
      values: [],
      missing: targets.flatMap(({ missing }) => missing),
    };
  }
  if (step.kind === 'type') {
    const isOfType = ({ types }: ElementRule): boolean => types.some(({ code }) => code === step.name);
    return { ...from, rules: from.rules.flatMap((rule) => [...rule.slices.filter(isOfType), rule]) };
  }
  const { rules, values, missing } = widen(from);
  const inside = (name: string): unknown[] => values.flatMap((value) => propertyOf(value, name) ?? []);
  if (step.kind === 'extension') {
    return {
      rules: rules.flatMap(
        (rule) => rule.child('extension')?.slices.filter((slice) => extensionUrlOf(slice) === step.url) ?? [],
      ),
      values: inside('extension').filter((extension) => propertyOf(extension, 'url') === step.url),
      missing,
    };
  }
  const isNamed = (rule: ElementRule): boolean =>
    rule.name === step.name ||
    (rule.isChoice &&
      step.name.startsWith(rule.name) &&
      rule.types.some(({ code }) => rule.name + capitalize(code) === step.name));
  const children = rules.flatMap((rule) =>
    (rule.hasChildren ? rule : (rule.referenced ?? rule)).children.filter(isNamed),
  );
  // A required slice of the child holds for some repetition, which is all that a discriminator asks.
  return {
    rules: children.flatMap((child) => [child, ...child.slices.filter(({ min }) => min > 0)]),
    values: inside(step.name),
    missing,
  };
}

function propertyOf(value: unknown, name: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  return Object.hasOwn(value, name) ? (value as Record<string, unknown>)[name] : choiceOf(value, name)?.value;
}

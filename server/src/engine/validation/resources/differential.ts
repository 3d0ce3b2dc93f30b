// A profile may only narrow its base. These checks compare each element of a differential with what it inherits.
import { splitCanonical } from '../../definitions/canonical';
import type { ElementRule } from '../../definitions/element-rule';
import { lenientSeverity } from '../../definitions/leniencies';
import type { Profile } from '../../definitions/profile';
import type { FhirNode } from '../../model/fhir-node';
import { toValue } from '../../syntax/flat-tree';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { showJson } from '../wording';
import { contains } from './compliance';
import { checkElementProperties } from './element-properties';
import { reportInvalid, sound } from './invalid-definition';

interface Inherited {
  readonly rule: ElementRule;
  /** The element is a slice that the base lacks, and `rule` is what it divides. */
  readonly isNewSlice: boolean;
}

/** The specification's own wording of these changed between its releases, and tools copy it into differentials. */
const REWORDED_KEYS = new Set(['ele-1', 'ext-1', 'txt-1', 'txt-2']);

export function checkDifferential(structure: FhirNode, base: Profile, context: CheckContext): void {
  const type = sound(structure, 'type', context);
  if (type && type.value !== base.type && structure.text('kind') !== 'logical') {
    const message = `A profile has the type of its base, which is ${base.type}.`;
    return reportInvalid(type, message, context, { suggestions: [base.type] });
  }
  const expressions = new Map<string, string>();
  const elements = structure.child('differential')?.all('element') ?? [];
  // Without ids, only their order tells which slice the elements are in.
  const hasSlices = elements.some((element) => element.child('sliceName'));
  for (const element of elements) {
    const id = element.text('id');
    const inherited = inheritedAt(id ?? element.text('path') ?? '', base);
    checkInvariantKeys(element, inherited?.rule, expressions, context);
    checkTypeProfiles(element, context);
    const isPlaced = id !== undefined || !hasSlices;
    checkElementProperties(element, isPlaced ? inherited?.rule : undefined, context);
    if (!inherited || !isPlaced) continue;
    const isNewSlice = inherited.isNewSlice || element.text('sliceName') !== inherited.rule.sliceName;
    checkCardinality(element, { rule: inherited.rule, isNewSlice }, context);
    checkTypes(element, inherited.rule, context);
    checkProperties(element, inherited.rule, context);
    checkValue(element, inherited.rule, context);
  }
}

/** Where the base does not spell out an element's children, they are those of its one type. */
function inheritedAt(id: string, base: Profile): Inherited | undefined {
  let found: Inherited = { rule: base.root, isNewSlice: false };
  for (const step of id.split('.').slice(1)) {
    const [written = '', sliceName] = step.split(':');
    const name = written.replace('[x]', '');
    const { rule } = found;
    const holder = rule.hasChildren ? rule : (rule.referenced ?? typeRootsOf(rule, true)[0]);
    const child = holder?.child(name) ?? holder?.children.find((one) => one.isChoice && name.startsWith(one.name));
    if (!child) return undefined;
    const slice = child.slices.find((one) => one.sliceName === (sliceName ?? name));
    found = { rule: slice ?? child, isNewSlice: !slice && (sliceName !== undefined || child.name !== name) };
  }
  return found;
}

function typeRootsOf({ types, profile }: ElementRule, mustBeOne = false): ElementRule[] {
  if (mustBeOne && types.length !== 1) return [];
  return types.flatMap(({ code }) => profile.definitions.type(code)?.profile.root ?? []);
}

function checkCardinality(element: FhirNode, { rule, isNewSlice }: Inherited, context: CheckContext): void {
  if (!rule.parent) return;
  const [min, max] = [sound(element, 'min', context), sound(element, 'max', context)];
  if (min && !isNewSlice && Number(min.value) < rule.min) {
    reportInvalid(min, `The base needs at least ${rule.min}, and a profile cannot ask for fewer.`, context);
  }
  if (max && (max.value === '*' ? Infinity : Number(max.value)) > rule.max) {
    reportInvalid(max, `The base allows at most ${rule.max}, and a profile cannot allow more.`, context);
  }
}

function checkTypes(element: FhirNode, rule: ElementRule, context: CheckContext): void {
  const { definitions } = context;
  const allowed = rule.types.map(({ code }) => code);
  // An id, an extension's url and a primitive's value have FHIRPath's types, which tools write in several ways.
  if (allowed.length === 0 || /^(?:id|url)$/.test(rule.name) || rule.parent?.isPrimitive) return;
  if (!allowed.every((code) => definitions.type(code))) return;
  for (const type of element.all('type')) {
    const code = sound(type, 'code', context);
    const known = code && definitions.type(code.value);
    if (!code || !known) continue;
    if (!allowed.some((name) => known.is(name))) {
      reportInvalid(
        code,
        `The base allows ${listOf(allowed, 'or', 6)} here, and a profile cannot add a type.`,
        context,
      );
    }
    const targets = rule.types.find((one) => one.code === code.value)?.definition.targetProfile ?? [];
    const bases = targets.flatMap((url) => rule.profile.resolve(url) ?? []);
    if (targets.length === 0 || bases.length < targets.length) continue;
    for (const target of type.all('targetProfile')) {
      const profile = definitions.profile(target.value ?? '');
      if (!profile || context.hasError(target) || bases.some((one) => narrows(profile, one))) continue;
      const names = listOf(
        bases.map(({ name }) => name),
        'or',
        6,
      );
      reportInvalid(target, `The base allows ${names} as targets, and ${profile.name} is based on none.`, context);
    }
  }
  const value = element.child('fixed') ?? element.child('pattern');
  const written = element.all('type').flatMap((type) => type.text('code') ?? []);
  const codes = written.length > 0 ? written : allowed;
  if (value && !codes.some((code) => value.type.is(code) || (definitions.type(code)?.is(value.type.name) ?? true))) {
    reportInvalid(
      value,
      `This value is of the type ${value.type.name}, but the element is ${listOf(codes, 'or', 6)}.`,
      context,
    );
  }
}

/** A profile also stands for those that it imposes. */
function narrows(profile: Profile, base: Profile): boolean {
  if (!base.isConstraint) return profile.definitions.type(profile.type)?.is(base.type) ?? true;
  const { lineage } = profile;
  if (lineage.every(({ isConstraint }) => isConstraint)) return true;
  return lineage.some(
    ({ url, imposed }) => url === base.url || imposed.some((canonical) => splitCanonical(canonical).url === base.url),
  );
}

function checkTypeProfiles(element: FhirNode, context: CheckContext): void {
  const { definitions } = context;
  const holder = /\.(extension|modifierExtension)$/.exec(element.text('path') ?? '')?.[1];
  for (const type of element.all('type')) {
    const wanted = definitions.type(type.text('code') ?? '');
    for (const written of wanted ? type.all('profile') : []) {
      // An extension on it may name one element of the profile.
      const profile = written.child('extension') ? undefined : definitions.profile(written.value ?? '');
      const given = profile && definitions.type(profile.type);
      if (!wanted || !profile || !given || context.hasError(written)) continue;
      const isAbstract = /^(?:Element|BackboneElement|DataType|\w*Resource)$/.test(wanted.name);
      if (given.name !== wanted.name && !(isAbstract && given.is(wanted.name))) {
        reportInvalid(written, `${profile.name} is for the type ${given.name}, not ${wanted.name}.`, context);
      } else if (holder && profile.isConstraint) {
        const right = profile.root.definition.isModifier ? 'modifierExtension' : 'extension';
        const nature = profile.root.definition.isModifier ? 'a modifier' : 'not a modifier';
        if (holder !== right)
          reportInvalid(written, `${profile.name} is ${nature}, so it belongs in "${right}".`, context);
      }
    }
  }
}

/** No instance could meet two values that differ. Two patterns of a complex type may both hold. */
function checkValue(element: FhirNode, { valueRule }: ElementRule, context: CheckContext): void {
  const [fixed, pattern] = [element.child('fixed'), element.child('pattern')];
  const given = fixed ?? pattern;
  if (!valueRule || !given?.json || context.hasError(given)) return;
  if (!fixed && !valueRule.isExact && !given.type.isPrimitive) return;
  const value = toValue(given.json);
  const fits = given.type.isPrimitive
    ? value === valueRule.value
    : (!fixed || contains(value, valueRule.value)) && (!valueRule.isExact || contains(valueRule.value, value));
  if (fits) return;
  reportInvalid(
    given,
    `The base holds this to ${showJson(valueRule.value)}, and a profile cannot change that.`,
    context,
  );
}

function checkProperties(element: FhirNode, rule: ElementRule, context: CheckContext): void {
  const strength = element.child('binding')?.child('strength');
  if (strength?.value && strength.value !== 'required' && rule.definition.binding?.strength === 'required') {
    reportInvalid(strength, "The base's binding is required, and a profile cannot weaken it.", context, {
      severity: lenientSeverity('weakened-choice-binding', rule.isChoice),
    });
  }
  const support = element.child('mustSupport');
  if (support?.value === 'false' && !element.child('sliceName') && rule.prose.mustSupport) {
    reportInvalid(support, 'The base marks this as must-support, and a profile cannot take that back.', context);
  }
  const summary = element.child('isSummary');
  if (
    summary?.value &&
    rule.parent &&
    rule.prose.isSummary !== undefined &&
    summary.value !== String(rule.prose.isSummary)
  ) {
    reportInvalid(summary, 'A profile cannot change whether an element is in the summary.', context);
  }
  // An extension is a new element, so its definition may say what its absence means.
  const meaning = element.child('meaningWhenMissing');
  const isExtension = /^Extension\b|\.(?:extension|modifierExtension)\b/.test(element.text('path') ?? '');
  if (meaning && !isExtension && meaning.value !== rule.prose.meaningWhenMissing) {
    reportInvalid(meaning, "Only an element's first definition may say what its absence means.", context);
  }
}

/** `expressions` has those that the differential gave earlier, by key. */
function checkInvariantKeys(
  element: FhirNode,
  rule: ElementRule | undefined,
  expressions: Map<string, string>,
  context: CheckContext,
): void {
  const packed = (expression: string): string => expression.replace(/\s+/g, '');
  for (const constraint of element.all('constraint')) {
    const [key, expression] = [sound(constraint, 'key', context), constraint.text('expression')];
    if (!key || expression === undefined || REWORDED_KEYS.has(key.value)) continue;
    const holders = rule ? [rule, ...typeRootsOf(rule)] : [];
    const inherited = [
      ...holders.flatMap(({ prose }) => prose.constraint ?? []),
      ...holders.flatMap(({ invariants }) => invariants),
    ].flatMap((other) => (other.key === key.value && other.expression) || []);
    const earlier = expressions.get(key.value);
    const known = inherited.length > 0 ? inherited : earlier === undefined ? [] : [earlier];
    if (earlier === undefined) expressions.set(key.value, expression);
    if (known.length === 0 || known.some((other) => packed(other) === packed(expression))) continue;
    const owner = inherited.length > 0 ? 'The base' : 'This profile';
    reportInvalid(
      key,
      `${owner} has another invariant with the key ${quote(key.value)}. Give this one its own.`,
      context,
    );
  }
}

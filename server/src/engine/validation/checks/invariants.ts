import { guideBase, splitCanonical } from '../../definitions/canonical';
import type { Invariant } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { partsOf, type Expression } from '../../fhirpath/ast';
import {
  compileFhirPath,
  FhirPathError,
  holds,
  stringLiterals,
  valuesLookedAt,
  type CompiledExpression,
  type Environment,
  type Items,
} from '../../fhirpath/compile';
import { STRING_FUNCTIONS } from '../../fhirpath/functions/strings';
import { evaluateWithBudget, withStepBudget } from '../../fhirpath/step-budget';
import { certainVerdict } from '../../fhirpath/three-valued';
import { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { messageOf } from '../../util/text';
import { reportOnEntries } from '../bundle/breaking-entries';
import type { Check, CheckContext } from '../context';
import { hostOf, type ValidationHost } from '../fhirpath-host';
import { keyMark, valueMark } from '../marks';
import type { RelatedSpan } from '../problem';
import { askedBy, keysBetween, nameOf, showValue } from '../wording';
import { invariantWords } from './invariant-words';

interface Planned {
  readonly invariant: Invariant;
  /** Whether the plain environment, which costs nothing to make, will not do. */
  readonly needsOwnEnvironment: boolean;
  readonly mayRunAway: boolean;
  expression: CompiledExpression | undefined;
}

const MOST_VALUES_SHOWN = 6;

/** ele-1 asks every element for content. Nearly all plainly have some, and for most it is their only invariant. */
export function plainlyHasContent({ value, children }: FhirNode): boolean {
  return value !== undefined || (children.length > 0 && children[0]?.name !== 'id');
}

interface InvariantChecks {
  readonly withContent: readonly Check[];
  /** ele-1 alone. */
  readonly ifEmpty: readonly Check[];
}

const checks = new WeakMap<readonly Invariant[], InvariantChecks>();

/** Shapes that add no invariant share their list, and so their checks. */
export function invariantChecks(shape: Shape): InvariantChecks {
  return remember(checks, shape.invariants, () => planInvariants(shape));
}

function planInvariants(shape: Shape): InvariantChecks {
  const all = shape.invariants.map((invariant): Planned => ({
    invariant,
    needsOwnEnvironment: invariant.expression.includes('%profile') || isOnHolder(invariant, shape),
    mayRunAway: invariant.rule.profile.source.origin !== 'core',
    expression: undefined,
  }));
  const checkOfThose = (isEle1: boolean): Check[] => {
    const planned = all.filter(({ invariant }) => (invariant.key === 'ele-1') === isEle1);
    return planned.length > 0 ? [checkOf(planned)] : [];
  };
  return { withContent: checkOfThose(false), ifEmpty: checkOfThose(true) };
}

function checkOf(planned: readonly Planned[]): Check {
  return (node, context) => {
    if (node.isDamaged) return;
    const host = hostOf(context);
    let focus: Items | undefined;
    const proven = context.provenOn(node);
    for (let at = 0; at < planned.length; at++) {
      const entry = planned[at] as Planned;
      const { invariant } = entry;
      if (node.value === undefined && node.shape.isOnValue(invariant.rule)) continue;
      if (proven?.includes(invariant.key) && !invariant.rule.profile.isConstraint) continue;
      if (invariant.isBestPractice && !context.isOn('best-practice', invariant.key)) continue;
      const doubtsBefore = host.doubts.length;
      const environment = entry.needsOwnEnvironment ? environmentFor(node, invariant, host) : host.environment;
      try {
        entry.expression ??= compileFhirPath(invariant.expression);
        const result = entry.mayRunAway
          ? evaluateWithBudget(entry.expression, node, environment)
          : entry.expression.evaluate((focus ??= [node]), environment);
        if (!holds(result)) judgeFailure(node, entry, environment, host.doubts[doubtsBefore], context);
      } catch (error) {
        // Anything else is Flint's own fault, and must not pass for a note.
        if (!(error instanceof FhirPathError)) throw error;
        judgeFailure(node, entry, environment, `its expression cannot be evaluated (${messageOf(error)})`, context);
      }
      if (host.doubts.length > doubtsBefore) host.doubts.length = doubtsBefore;
    }
  };
}

/** Whether the invariant is on the element that holds a resource, so that %resource is the one around it. */
function isOnHolder({ rule, key }: Invariant, { type }: Shape): boolean {
  if (!type.isResource || !rule.parent || !rule.profile.isConstraint) return false;
  // A snapshot may repeat here the invariants of the held resource's own profile.
  const named = rule.types.flatMap(({ profiles }) => profiles);
  const source = rule.definition.constraint?.find((constraint) => constraint.key === key)?.source;
  return !named.some(
    (canonical) =>
      splitCanonical(canonical).url === source ||
      rule.profile.resolve(canonical)?.root.invariants.some((own) => own.key === key),
  );
}

function environmentFor(node: FhirNode, invariant: Invariant, host: ValidationHost): Environment {
  const holder = (isOnHolder(invariant, node.shape) && node.parent) || node;
  return {
    host,
    variables: {
      profile: [invariant.rule.profile.url],
      resource: [holder.resource],
      rootResource: [holder.rootResource],
    },
    functions: {
      slice: (input, [, names = []]) =>
        input.filter(
          (item) => item instanceof FhirNode && item.shape.slices.some(({ sliceName }) => sliceName === names[0]),
        ),
    },
  };
}

/** For an invariant that did not come out true. With an `obstacle`, it fails only if it would whatever is unknown. */
function judgeFailure(
  node: FhirNode,
  { invariant, expression }: Planned,
  environment: Environment,
  obstacle: string | undefined,
  context: CheckContext,
): void {
  const url = expression && undefinedExtension(invariant, expression.ast);
  const reason = obstacle ?? (url && `it names ${url}, which its guide does not define`);
  if (!expression) return noteUnchecked(node, invariant, reason ?? '', context);
  const verdict =
    reason !== undefined &&
    certainVerdict(expression.ast, node, {
      environment: withStepBudget(expression, node, environment),
      host: hostOf(context),
      isVoid: (part) => url !== undefined && undefinedExtension(invariant, part) !== undefined,
    });
  if (verdict === false) reportFailure(node, invariant, expression, context);
  else if (verdict === undefined) noteUnchecked(node, invariant, reason ?? '', context);
}

function reportFailure(
  node: FhirNode,
  invariant: Invariant,
  expression: CompiledExpression,
  context: CheckContext,
): void {
  if (echoesError(node, invariant.expression, context)) return;
  const { key, severity, isBestPractice } = invariant;
  const message = `${invariantWords(invariant, node)} (${key}).`;
  const code = isBestPractice ? 'best-practice' : 'invariant';
  const finding = { node, invariant, severity: isBestPractice ? undefined : severity, identity: key };
  if (node.type.name === 'Bundle' && reportOnEntries(code, message, finding, expression.ast, context)) return;
  context.report(code, keyMark(node), message, { ...finding, related: valuesBehind(node, expression, context) });
}

function noteUnchecked(node: FhirNode, { key, rule }: Invariant, reason: string, context: CheckContext): void {
  if (!context.isOn('invariant', key)) return;
  context.notChecked(node, `invariant ${key}`, `Invariant ${key} of ${askedBy(rule)} was not checked: ${reason}.`);
}

/** No instance can meet an invariant that asks for an extension which its own guide does not define. */
function undefinedExtension({ rule: { profile } }: Invariant, expression: Expression): string | undefined {
  if (!profile.isConstraint) return undefined;
  const prefix = `${guideBase(profile.url)}/StructureDefinition/`;
  return wholeStrings(expression).find((text) => text.startsWith(prefix) && !profile.resolve(text));
}

/** The string literals, but for those that only stand for a part of a text, as in `startsWith()`. */
function wholeStrings(expression: Expression): string[] {
  if (expression.kind === 'literal') return stringLiterals(expression);
  if (expression.kind === 'binary' && ['+', '&'].includes(expression.operator)) return [];
  if (expression.kind !== 'call' || !Object.hasOwn(STRING_FUNCTIONS, expression.name)) {
    return partsOf(expression).flatMap(wholeStrings);
  }
  return expression.input ? wholeStrings(expression.input) : [];
}

/** Whether the expression reads an element that has an error already, which then most likely explains the failure. */
function echoesError(node: FhirNode, expression: string, context: CheckContext): boolean {
  const words = new Set(expression.match(/\w+/g));
  const readsAll = words.has('children') || words.has('descendants');
  const reads = (slot: Slot | undefined): boolean =>
    slot !== undefined && (words.has(slot.name) || slot.baseTypeNames.some((type) => words.has(slot.key(type))));
  const isExplained = (holder: FhirNode, isNamed: boolean): boolean => {
    if (holder.excusedSlots?.some((index) => reads(holder.shape.slots[index]))) return true;
    if (isNamed && holder.type.name === 'Extension' && mayBeAskedFor(holder, expression, context)) return true;
    for (const { code, detail, path } of context.errorsOn(holder)) {
      if (code === 'invariant') continue;
      // A coded value's error is its own, though it lies in one part of it.
      if (detail.valueSet && words.has(path.slice(holder.path.length + 1))) return true;
      const { slot, slice, json } = detail;
      const urls = slice?.types.flatMap(({ profiles }) => profiles) ?? [];
      if (urls.length > 0 && slot?.name === 'extension' && expression.includes("'")) {
        if (urls.some((url) => expression.includes(url.replace(/\|.*/, '')))) return true;
      } else if (slot && slot.base.parent === holder.shape.structure) {
        if (reads(slot) || (readsAll && holder === node)) return true;
      } else if (json && json !== holder.json ? readsAll && holder === node : isNamed) return true;
    }
    return holder.children.some((child) => {
      const isRead = reads(child.baseSlot);
      if (isRead && child.isMalformed) return true;
      return (isRead || words.has('descendants')) && context.hasError(child) && isExplained(child, isRead);
    });
  };
  return isExplained(node, node.type.isPrimitive) || (node.excusedSlots !== undefined && readsAll);
}

/** Whether an extension would be one that the expression names, but for a fault in its URL. */
function mayBeAskedFor(extension: FhirNode, expression: string, context: CheckContext): boolean {
  const url = extension.child('url');
  if (!url?.value || url.isMalformed) return true;
  return context
    .errorsOn(url)
    .some(({ detail }) =>
      [url.value?.trim(), ...(detail.suggestions ?? [])].some((meant) => expression.includes(`'${meant}'`)),
    );
}

function valuesBehind(node: FhirNode, expression: CompiledExpression, context: CheckContext): RelatedSpan[] {
  // This also runs parts that the verdict did not need, so it has its own budget of steps.
  return valuesLookedAt(expression, node, withStepBudget(expression.ast, node, hostOf(context).environment))
    .filter((value) => (value !== node || value.type.isPrimitive) && value.root === node.root)
    .slice(0, MOST_VALUES_SHOWN)
    .map((value) => {
      const name = keysBetween(node, value).join('.') || nameOf(value);
      return { ...valueMark(value), message: `${name} is ${value.type.isPrimitive ? showValue(value) : 'given'}` };
    });
}

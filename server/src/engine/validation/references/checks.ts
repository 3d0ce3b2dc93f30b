import { splitCanonical } from '../../definitions/canonical';
import type { ElementRule } from '../../definitions/element-rule';
import type { FhirType } from '../../definitions/fhir-type';
import { lenientSeverity } from '../../definitions/leniencies';
import type { Profile } from '../../definitions/profile';
import { CORE_DEFINITIONS, type ElementType } from '../../definitions/resources';
import type { Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { listOf, quote } from '../../util/text';
import { suggestionsFor } from '../../util/typos';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { nearestOption, noteMissingProfile } from '../checks/profiles';
import { askedBy, didYouMean, withArticle } from '../wording';
import { noteUse } from './contained';
import { resolveCanonical, resolveReference, splitVersion, typeNamedBy } from './resolver';

/** The form of a Reference, whatever it may point to. */
export function checkReference(node: FhirNode, context: CheckContext): void {
  const literal = node.child('reference');
  const reference = literal?.isMalformed ? undefined : literal?.value;
  if (!literal || reference === undefined) return;
  const fault = formFaultOf(reference);
  if (fault) return context.report('invalid-reference', valueMark(literal), fault, { node: literal, path: node.path });
  const isLocal = reference.startsWith('#');
  const type = node.child('type');
  const target = isLocal || type ? resolveReference(reference, node) : undefined;
  if (target && isLocal) noteUse(target);
  if (target || !isLocal) context.noteProven(node, ['ref-1']);
  else if (reference !== '#') return reportNotContained(node, literal, reference, context);
  if (!type) return;
  const stated = type.value?.replace(CORE_DEFINITIONS, '');
  const actual = target?.type ?? context.definitions.type(typeNamedBy(reference) ?? '');
  if (stated && actual?.isResource && !actual.isAbstract && !stated.includes(':') && !actual.is(stated)) {
    const message = `The type is given as ${quote(stated)}, but the reference is to ${withArticle(actual.name)}.`;
    context.report('reference-target', valueMark(type), message, {
      node: type,
      path: node.path,
      suggestions: [actual.name],
    });
  }
}

const SPACE_OR_QUERY = /[\s?]/;

function formFaultOf(reference: string): string | undefined {
  if (!SPACE_OR_QUERY.test(reference)) return undefined;
  if (/\s/.test(reference.replace(/\?.*/s, ''))) return 'A reference is a URL, and cannot contain spaces.';
  return /^[A-Z][A-Za-z]+\?/.test(reference) && !/^\w+\?[\w:.-]+=[^&]*(&[\w:.-]+=[^&]*)*$/.test(reference)
    ? 'A conditional reference needs search parameters, as in Patient?identifier=system|value.'
    : undefined;
}

const MOST_COMPARED = 200;
/** What a resource's `#` references may have meant; undefined where a fault hides that. */
const localTargets = new WeakMap<FhirNode, string[] | undefined>();

function reportNotContained(node: FhirNode, literal: FhirNode, reference: string, context: CheckContext): void {
  const home = node.rootResource;
  const candidates = remember(localTargets, home, () => {
    const contained = home.all('contained');
    if (home.isDamaged || contained.some(({ isMalformed }) => isMalformed)) return undefined;
    return contained.slice(0, MOST_COMPARED).map((resource) => `#${resource.text('id')}`);
  });
  if (!candidates) return;
  const { suggestions, isDoubtful } = suggestionsFor(reference, candidates);
  const message = `This ${home.type.name} contains no resource with the id ${quote(reference.slice(1))} (ref-1).${didYouMean(suggestions, isDoubtful)}`;
  context.report('unresolved-reference', valueMark(literal), message, {
    node: literal,
    path: node.path,
    suggestions,
    isDoubtful,
    restates: 'ref-1',
  });
}

interface TargetRule {
  readonly rule: ElementRule;
  readonly targets: readonly string[];
  readonly aggregation: readonly string[];
  readonly versioning?: ElementType['versioning'];
}

const targetRulesByShape = new WeakMap<Shape, readonly TargetRule[]>();

/** The rules that say what a Reference or canonical may point to, the most specific first. In a CodeableReference, they are the parent's. */
function targetRules(node: FhirNode): readonly TargetRule[] {
  const { shape } = node.parent?.type.name === 'CodeableReference' ? node.parent : node;
  return remember(targetRulesByShape, shape, readTargetRules);
}

function readTargetRules(shape: Shape): TargetRule[] {
  const found: TargetRule[] = [];
  for (let at = shape.rules.length - 1; at >= 0; at--) {
    const rule = shape.rules[at] as ElementRule;
    const types = rule.types.filter(({ code }) => code === shape.type.name);
    const only = types.length === 1 ? types[0] : undefined;
    if (only) {
      const { aggregation = [], versioning } = only.definition;
      found.push({ rule, targets: only.targetProfiles, aggregation, versioning });
    } else if (types.length > 0) {
      const isOpen = types.some(({ targetProfiles }) => targetProfiles.length === 0);
      const targets = isOpen ? [] : types.flatMap(({ targetProfiles }) => targetProfiles);
      found.push({ rule, targets, aggregation: types.flatMap(({ definition }) => definition.aggregation ?? []) });
    }
  }
  return found;
}

export function checkReferenceTarget(node: FhirNode, context: CheckContext): void {
  if (context.hasError(node)) return;
  const literal = node.child('reference');
  const reference = literal?.value;
  const inside = reference === undefined ? undefined : resolveReference(reference, node);
  const target = inside ?? (reference === undefined ? undefined : context.settings.resolveExternal?.(reference));
  if (target?.isMalformed) return;
  const named = (reference && context.settings.assumeRestReferences && typeNamedBy(reference)) || node.text('type');
  const type = target?.type ?? (named ? context.definitions.type(named.replace(CORE_DEFINITIONS, '')) : undefined);
  const rules = targetRules(node);
  for (let at = 0; at < rules.length; at++) {
    const { rule, targets, aggregation, versioning } = rules[at] as TargetRule;
    if (literal && versioning) checkVersioning(literal, rule, versioning, context);
    if (literal && named && !type && targets.length > 0) checkStatedType(node, targets, context);
    if (literal && reference && aggregation.length > 0)
      checkAggregation(node, literal, inside, rule, aggregation, context);
    if (type?.isResource && targets.length > 0)
      checkTarget(node, type, target, target === inside, rule, targets, context);
    if (context.hasError(node)) return;
  }
  const message = literal && !target && !named ? faultOfTypeInUrl(node, context) : undefined;
  if (!literal || !message) return;
  const severity = lenientSeverity('type-in-url');
  context.report('reference-target', valueMark(literal), message, { node: literal, path: node.path, severity });
}

/** Nothing but its form says that `Practitioner/1` leads to a Practitioner. Undefined where that type is allowed. */
export function faultOfTypeInUrl(node: FhirNode, context: CheckContext): string | undefined {
  const name = typeNamedBy(node.text('reference') ?? '');
  const type = name ? context.definitions.type(name) : undefined;
  if (!type?.isResource) return undefined;
  for (const { rule, targets } of targetRules(node)) {
    if (targets.length === 0 || namesCoreType(targets, type)) continue;
    // The index settles the usual case, without reading a profile.
    const { source } = rule.profile;
    const typeOf = (url: string): string | undefined =>
      context.definitions.locate(url, 'StructureDefinition', source)[0]?.entry.type;
    if (targets.some((url) => typeOf(url) === type.name)) continue;
    const allowed = targets.map((url) => rule.profile.resolve(url)?.type);
    // A profile that is not available may be of any type.
    if (allowed.every((own): own is string => own !== undefined && !type.is(own)))
      return wrongTypeMessage(rule, allowed, type);
  }
  return undefined;
}

const coreNamesByTargets = new WeakMap<readonly string[], ReadonlySet<string>>();

const coreNamesIn = (targets: readonly string[]): ReadonlySet<string> =>
  new Set(targets.filter((url) => url.startsWith(CORE_DEFINITIONS)).map((url) => url.slice(CORE_DEFINITIONS.length)));

function namesCoreType(targets: readonly string[], type: FhirType): boolean {
  const names = remember(coreNamesByTargets, targets, coreNamesIn);
  return type.lineage.some((name) => names.has(name));
}

function wrongTypeMessage(rule: ElementRule, allowed: readonly string[], type: FhirType): string {
  const names = listOf([...new Set(allowed)]);
  return `${askedBy(rule)} needs a reference to ${withArticle(names)} here, not to ${withArticle(type.name)}.`;
}

/** A canonical's target can be held to a profile only where it is in the same document. */
export function checkCanonicalTarget(node: FhirNode, context: CheckContext): void {
  const { value, shape } = node;
  if (!shape.isProfiled || value === undefined) return;
  for (const { rule, targets, versioning } of targetRules(node)) {
    if (context.hasError(node)) return;
    if (!rule.profile.isConstraint) continue;
    if (versioning) checkVersioning(node, rule, versioning, context);
    const target = targets.length > 0 ? resolveCanonical(value, node) : undefined;
    // The check of the URL reports a contained target of the wrong type.
    const isOfType = (url: string): boolean => target?.type.is(rule.profile.resolve(url)?.type ?? '') === true;
    if (target && !target.isMalformed && targets.some(isOfType)) {
      checkTarget(node, target.type, target, true, rule, targets, context);
    }
  }
}

function checkVersioning(literal: FhirNode, rule: ElementRule, versioning: string, context: CheckContext): void {
  const { value = '', type, parent } = literal;
  const isCanonical = type.name === 'canonical';
  // A contained resource, a URN and a search have no way to name a version.
  if (isCanonical ? value.startsWith('#') : /^(#|urn:|$)|\?/.test(value)) return;
  const version = isCanonical ? splitCanonical(value).version : splitVersion(value)[1];
  if (versioning !== (version ? 'independent' : 'specific')) return;
  const message = version
    ? `${askedBy(rule)} does not allow this reference to name a version.`
    : `${askedBy(rule)} needs this reference to name a version, after "${isCanonical ? '|' : '/_history/'}".`;
  context.report('invalid-reference', valueMark(literal), message, {
    node: literal,
    path: (isCanonical ? literal : parent)?.path,
    identity: 'versioning',
  });
}

/** A `type` that is no type at all cannot be one of the targets. */
function checkStatedType(node: FhirNode, targets: readonly string[], context: CheckContext): void {
  const stated = node.child('type');
  if (!stated?.value || stated.value.includes(':') || context.definitions.type(stated.value)) return;
  if (targets.includes(`${CORE_DEFINITIONS}Resource`)) return;
  const { suggestions, isDoubtful } = suggestionsFor(stated.value, context.definitions.resourceTypes());
  const message = `${quote(stated.value)} is not a resource type.${didYouMean(suggestions, isDoubtful)}`;
  context.report('reference-target', valueMark(stated), message, {
    node: stated,
    path: node.path,
    suggestions,
    isDoubtful,
  });
}

function checkAggregation(
  node: FhirNode,
  literal: FhirNode,
  inside: FhirNode | undefined,
  rule: ElementRule,
  aggregation: readonly string[],
  context: CheckContext,
): void {
  const isContained = literal.value?.startsWith('#');
  const isAllowed = isContained
    ? aggregation.includes('contained')
    : aggregation.includes('referenced') || (inside && aggregation.includes('bundled'));
  if (isAllowed) return;
  const places = {
    contained: 'a contained resource',
    bundled: 'a resource in the same Bundle',
    referenced: 'a resource that is not contained',
  };
  const allowed = Object.entries(places).flatMap(([mode, place]) => (aggregation.includes(mode) ? place : []));
  const message = `${askedBy(rule)} needs this reference to lead to ${listOf(allowed)}.`;
  context.report('invalid-reference', valueMark(literal), message, {
    node: literal,
    path: node.path,
    identity: 'aggregation',
  });
}

function checkTarget(
  node: FhirNode,
  type: FhirType,
  target: FhirNode | undefined,
  isInDocument: boolean,
  rule: ElementRule,
  targets: readonly string[],
  context: CheckContext,
): void {
  if (namesCoreType(targets, type)) return;
  const missing = targets.find((url) => !rule.profile.resolve(url));
  const profiles = targets.flatMap((url): Profile | [] => rule.profile.resolve(url) ?? []);
  const options = profiles.filter((profile) => type.is(profile.type)).map(({ root }) => root);
  if (options.length > 0 && !target) return;
  const nearest = target && nearestOption(target, options, context);
  if (nearest?.errors.length === 0) return;
  if (missing) return noteMissingProfile(node, missing, context);
  const marked = node.child('reference') ?? node.child('type') ?? node;
  const finding = {
    node: marked,
    identity: [rule.profile, ...profiles].map(({ url }) => url).join(),
    path: node.path,
    severity: lenientSeverity('reference-without-url', marked.name === 'type'),
  };
  if (!nearest) {
    const allowed = profiles.map((profile) => profile.type);
    return context.report('reference-target', valueMark(marked), wrongTypeMessage(rule, allowed, type), finding);
  }
  const { option, errors } = nearest;
  const names = listOf(options.map(({ profile }) => profile.name));
  const lead = options.length > 1 ? `The nearest is ${option.profile.name}: ` : '';
  const more = errors.length > 1 ? ` (And ${errors.length - 1} more.)` : '';
  const message = `${askedBy(rule)} needs the target to be a valid ${names}, and it is not. ${lead}${errors[0]?.message}${more}`;
  const related =
    isInDocument && target ? [{ ...keyMark(target), message: 'The target' }, ...errors.slice(0, 10)] : undefined;
  context.report('reference-target', valueMark(marked), message, {
    ...finding,
    severity: lenientSeverity('target-in-other-file', !isInDocument),
    causes: isInDocument ? errors : undefined,
    related: related?.map(({ start, end, message: text }) => ({ start, end, message: text })),
  });
}

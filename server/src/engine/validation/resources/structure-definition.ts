import type { ElementRule } from '../../definitions/element-rule';
import { Profile } from '../../definitions/profile';
import { CORE_DEFINITIONS, type StructureDefinition } from '../../definitions/resources';
import { generateSnapshot } from '../../definitions/snapshot';
import { toValue } from '../../syntax/flat-tree';
import type { FhirNode } from '../../model/fhir-node';
import { capitalize, listOf, messageOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { withArticle, whyUnavailable } from '../wording';
import { departures } from './compliance';
import { checkDifferential } from './differential';
import { checkExpression } from './element-properties';
import { reportInvalid, sound } from './invalid-definition';
import { checkObligations } from './obligation-profile';

const BINDABLE = new Set(['string', 'uri', 'Coding', 'CodeableConcept', 'CodeableReference', 'Quantity']);

export function checkStructureDefinition(structure: FhirNode, context: CheckContext): void {
  // A definition with faults of form is not fit to be compiled.
  const profile = context.hasError(structure) ? undefined : compile(structure, context);
  checkExtensionUrl(structure, context);
  for (const place of structure.all('context')) checkContext(place, context);
  for (const invariant of structure.all('contextInvariant')) checkExpression(invariant, context);
  const base = context.definitions.profile(structure.text('baseDefinition') ?? '');
  checkObligations(structure, base, context);
  if (base) checkDerivation(structure, base, context);
  // A starter is looser or stricter than the profile that it stands in for.
  if (base && base.source.origin !== 'starter' && structure.text('derivation') === 'constraint')
    checkDifferential(structure, base, context);
  if (!profile) return;
  for (const element of structure.child('differential')?.all('element') ?? []) checkBindable(element, profile, context);
  for (const claim of structure.extensions(`${CORE_DEFINITIONS}structuredefinition-compliesWithProfile`)) {
    const canonical = sound(claim, 'value', context);
    if (!canonical) continue;
    const claimed = context.definitions.profile(canonical.value);
    if (!claimed) {
      const message = `Compliance with ${canonical.value} was not checked: that profile ${whyUnavailable(canonical.value, context.definitions)}.`;
      context.notChecked(canonical, canonical.value, message, canonical.value);
    } else if (claimed.type === profile.type) {
      const clauses = departures(profile.root, claimed.root, context.terminology);
      const message = `This profile allows more than ${claimed.name} does: ${listOf(clauses, 'and', 4)}.`;
      if (clauses.length > 0) reportInvalid(canonical, message, context);
    }
  }
}

function checkDerivation(structure: FhirNode, base: Profile, context: CheckContext): void {
  const [kind, type] = [sound(structure, 'kind', context), sound(structure, 'type', context)];
  const [derivation, written] = [structure.child('derivation'), structure.child('baseDefinition')];
  const { kind: baseKind } = base.prose;
  // From R5 on, the invariant sdf-27 says this.
  if (!derivation && written && context.definitions.fhirVersion !== '5.0.0') {
    reportInvalid(
      written,
      'A definition with a base needs a "derivation". For a profile that is "constraint".',
      context,
    );
  } else if (derivation?.value === 'constraint' && kind && baseKind && kind.value !== baseKind) {
    reportInvalid(kind, `A profile has the kind of its base, which is ${baseKind}.`, context, {
      suggestions: [baseKind],
    });
  } else if (derivation?.value === 'specialization' && type?.value === base.type) {
    reportInvalid(
      derivation,
      `A specialization defines a new type. A profile of ${base.type} is a "constraint".`,
      context,
    );
  }
}

/** Applies the differential to its base, and reports the parts that do not fit. */
function compile(structure: FhirNode, context: CheckContext): Profile | undefined {
  const { definitions } = context;
  const [written, differential] = [structure.child('baseDefinition'), structure.child('differential')];
  const base = definitions.profile(written?.value ?? '');
  if (!written || !base || !differential || !structure.json || structure.text('derivation') !== 'constraint')
    return undefined;
  const definition = toValue(structure.json) as StructureDefinition;
  const omissions: { clause: string; id: string }[] = [];
  let lacksDefinition = false;
  const find = (canonical: string): Profile | undefined => {
    const found = definitions.profile(canonical);
    lacksDefinition ||= !found;
    return found;
  };
  let profile: Profile;
  try {
    const faultOf = (canonical: string): string | undefined => definitions.faultOf(canonical);
    const elements = generateSnapshot(definition, {
      find,
      faultOf,
      warn: (clause, id) => omissions.push({ clause, id }),
    });
    profile = new Profile(
      definitions,
      base.source,
      definition,
      elements,
      omissions.map(({ clause }) => clause),
    );
  } catch (error) {
    reportInvalid(written, `This profile cannot be applied to its base: ${messageOf(error)}.`, context);
    return undefined;
  }
  const elements = differential.all('element');
  for (const { clause, id } of omissions) {
    const element = elements.find((node) => (node.text('id') ?? node.text('path')) === id);
    reportInvalid(element?.child('path') ?? differential, `Part of this profile has no effect: ${clause}.`, context, {
      path: differential.path,
      identity: id,
      severity: lacksDefinition ? 'warning' : 'error',
    });
  }
  return profile;
}

/** What eld-11 says, for an element that takes its type from the base. */
function checkBindable(element: FhirNode, profile: Profile, context: CheckContext): void {
  const [binding, id] = [element.child('binding'), element.text('id')];
  if (!binding || id === undefined || element.child('type')) return;
  const codes = profile.rule(id)?.types.map(({ code }) => code) ?? [];
  const mayBeCoded = (code: string): boolean =>
    context.definitions.type(code)?.lineage.some((name) => BINDABLE.has(name)) ?? true;
  if (codes.length === 0 || codes.some(mayBeCoded)) return;
  reportInvalid(
    binding,
    `${capitalize(withArticle(listOf(codes)))} holds no code, so it cannot have a binding.`,
    context,
  );
}

function checkExtensionUrl(structure: FhirNode, context: CheckContext): void {
  const url = sound(structure, 'url', context);
  const elements = structure.child('differential')?.all('element');
  if (!url || !elements || structure.text('baseDefinition') !== `${CORE_DEFINITIONS}Extension`) return;
  if (structure.text('type') !== 'Extension') return;
  const fixed = elements.find((element) => element.text('path') === 'Extension.url')?.child('fixed');
  if (!fixed) reportInvalid(url, "An extension's differential must fix Extension.url to this URL.", context);
  else if (fixed.value !== url.value && !context.hasError(fixed)) {
    const message = "Extension.url must be fixed to the extension's own URL.";
    reportInvalid(fixed, message, context, { path: structure.path, suggestions: [url.value] });
  }
}

function checkContext(place: FhirNode, context: CheckContext): void {
  const expression = sound(place, 'expression', context);
  const [type, kind] = [place.parent?.text('type'), place.parent?.text('kind')];
  if (type !== undefined && type !== 'Extension' && kind !== 'logical')
    return reportInvalid(place, 'Only an extension has a context.', context);
  if (place.text('type') === 'fhirpath') return checkExpression(expression, context);
  // An extension on the context may say that it is meant for other FHIR versions.
  if (place.text('type') !== 'element' || place.child('extension') || !expression || /[#:]/.test(expression.value))
    return;
  const { definitions } = context;
  const [typeName = '', ...steps] = expression.value.split('.');
  let rules: ElementRule[] = [definitions.type(typeName)?.profile.root ?? []].flat();
  // A type of another FHIR version, or an interface such as CanonicalResource.
  if (rules.length === 0) return;
  for (const step of steps) {
    const name = step.replace('[x]', '');
    const contents = rules.flatMap((rule) => [
      rule,
      ...(rule.referenced ? [rule.referenced] : []),
      ...rule.types.flatMap(({ code }) => definitions.type(code)?.profile.root ?? []),
    ]);
    rules = contents.flatMap(({ children }) =>
      children.filter((child) => child.name === name || (child.isChoice && name.startsWith(child.name))),
    );
    if (rules.length === 0)
      return reportInvalid(expression, `There is no element ${quote(expression.value)}.`, context);
  }
}

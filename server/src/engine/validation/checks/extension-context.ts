import { splitCanonical } from '../../definitions/canonical';
import { correctedContexts } from '../../definitions/errata';
import { isAccepted } from '../../definitions/leniencies';
import type { Profile } from '../../definitions/profile';
import type { ExtensionContext } from '../../definitions/resources';
import { holdsIn, versionRangesOf, type VersionRange } from '../../definitions/version-range';
import { compileFhirPath, type Items, FhirPathError, holds } from '../../fhirpath/compile';
import { evaluateWithBudget, withStepBudget } from '../../fhirpath/step-budget';
import { certainVerdict } from '../../fhirpath/three-valued';
import type { FhirNode } from '../../model/fhir-node';
import { listOf, messageOf } from '../../util/text';
import type { CheckContext } from '../context';
import { hostOf } from '../fhirpath-host';
import { keyMark, valueMark } from '../marks';
import { conformsTo } from './profiles';

/** R5's interfaces, which extensions name as contexts in every version. In R4 they are a resource with a canonical URL. */
const CANONICAL_INTERFACES = ['CanonicalResource', 'MetadataResource'];

/** Whether an extension with these contexts may stand on `holder`. A FHIRPath context counts only where `selects` says so. */
export function contextAllows(
  contexts: readonly ExtensionContext[],
  holder: FhirNode,
  selects: (expression: string) => boolean = () => false,
): boolean {
  return contexts.some((one) => {
    const { type, expression } = one;
    if (typeof expression !== 'string' || !isInForce(one, holder)) return false;
    if (type === 'fhirpath') return selects(expression);
    if (type === 'extension') return isInExtension(holder, splitCanonical(expression).url);
    if (isElement(holder, expression)) return true;
    return isAccepted('extension-as-context') && isElement(holder, expression.replace(/\.(modifierE|e)xtension$/, ''));
  });
}

function isInForce(context: ExtensionContext, { type }: FhirNode): boolean {
  if (context.expression === 'Basic' && isAccepted('basic-as-context')) return true;
  return holdsIn(context, type.profile.definitions.fhirVersion);
}

function describeVersions({ start, end }: VersionRange): string {
  return start && end
    ? start === end
      ? start
      : `${start} to ${end}`
    : start
      ? `${start} and later`
      : `${end} and earlier`;
}

function isInExtension(holder: FhirNode, context: string): boolean {
  const [url, part] = context.split('#');
  // The extension's value counts as the extension.
  const extension = holder.type.name === 'Extension' ? holder : holder.name === 'value' ? holder.parent : undefined;
  if (extension?.type.name !== 'Extension') return false;
  const own = extension.text('url');
  return part === undefined ? own === url : own === part && extension.parent?.text('url') === url;
}

function isElement(holder: FhirNode, expression: string): boolean {
  const id = expression.slice(expression.indexOf('#') + 1);
  if (id === 'Element' || id === 'Any' || id === '*') return true;
  const steps = id.split('.').map((step) => step.replace(/:.*|\[x\]/g, ''));
  const matches = (node: FhirNode | undefined, count: number): boolean => {
    if (!node) return false;
    if (count === 1) return isOfType(node, steps[0] ?? '');
    // An element that repeats another's content, such as a nested item, is that element too.
    if (node.shape.structure.parent && node.shape.structure.path === steps.slice(0, count).join('.')) return true;
    const step = steps[count - 1];
    return (node.name === step || node.key === step) && matches(node.parent, count - 1);
  };
  return matches(holder, steps.length);
}

function isOfType({ type, shape }: FhirNode, name: string): boolean {
  if (type.is(name) || (name === 'DataType' && !type.isResource)) return true;
  return (
    CANONICAL_INTERFACES.includes(name) &&
    type.isResource &&
    shape.properties.has('url') &&
    shape.properties.has('status')
  );
}

export function checkExtensionContext(extension: FhirNode, definition: Profile, context: CheckContext): void {
  const holder = extension.parent;
  const { contextInvariant = [] } = definition.definition;
  const contexts = correctedContexts(definition.definition);
  // A value inside an element definition stands for one in some other place.
  if (!holder || (holder.baseSlot?.isChoice && holder.baseSlot.base.path.startsWith('ElementDefinition.'))) return;
  const finding = { node: extension };
  const mark = valueMark(extension.child('url') ?? extension);
  const { fhirVersion } = context.definitions;
  if (!holdsIn(definition.definition, fhirVersion)) {
    const versions = listOf(versionRangesOf(definition.definition).map(describeVersions));
    const message = `${definition.name} is only for FHIR ${versions}, and this is FHIR ${fhirVersion}.`;
    return context.report('extension-context', mark, message, finding);
  }
  const host = hostOf(context);
  const environment = { host, variables: { extension: [extension] } };
  const evaluate = (expression: string, focus: FhirNode): Items =>
    evaluateWithBudget(compileFhirPath(expression), focus, environment);
  const verdictDespiteDoubts = (text: string, focus: FhirNode): boolean | undefined => {
    const expression = compileFhirPath(text);
    return certainVerdict(expression.ast, focus, { host, environment: withStepBudget(expression, focus, environment) });
  };
  try {
    const selects = (expression: string): boolean =>
      evaluate(expression, holder.resource).some(
        (item) => item === holder || (item === true && holder.type.isResource),
      );
    const applying = contexts.filter((one) => meetsNamedProfile(holder, one, definition, context));
    if (contexts.length > 0 && !contextAllows(applying, holder, selects) && !isPlacedByProfile(extension, definition)) {
      const places = contexts.filter((one) => isInForce(one, holder)).map(({ expression }) => expression);
      const advice = places.length > 0 ? `It belongs on ${listOf(places)}.` : `It has no place in FHIR ${fhirVersion}.`;
      const here = holder.type.isResource ? holder.type.name : (holder.baseSlot?.base.path ?? holder.name);
      return context.report(
        'extension-context',
        mark,
        `${definition.name} is not allowed on ${here}. ${advice}`,
        finding,
      );
    }
    for (const expression of contextInvariant) {
      const result = host.ifCertain(() => evaluate(expression, holder));
      if ((result ? holds(result) : verdictDespiteDoubts(expression, holder)) !== false) continue;
      context.report(
        'extension-context',
        keyMark(extension),
        `${definition.name} is only allowed where ${expression}.`,
        { ...finding, identity: expression },
      );
    }
  } catch (error) {
    if (!(error instanceof FhirPathError)) throw error;
    const message = `The place of ${definition.name} was not checked: its context cannot be evaluated (${messageOf(error)}).`;
    context.notChecked(extension, `context ${definition.url}`, message);
  }
}

/** A context of the form `profile#element` holds only in resources that meet that profile. */
function meetsNamedProfile(
  holder: FhirNode,
  { type, expression }: ExtensionContext,
  definition: Profile,
  context: CheckContext,
): boolean {
  const [url, id] = type === 'element' && typeof expression === 'string' ? expression.split('#') : [];
  const profile = url && id ? definition.resolve(url) : undefined;
  const { resource } = holder;
  if (!profile || !resource.type.is(profile.type) || resource.shape.rules.includes(profile.root)) return true;
  return conformsTo(resource, profile.root, context);
}

/** A complex extension may take another extension as one of its parts, whatever that one's contexts are. */
function isPlacedByProfile(extension: FhirNode, { url }: Profile): boolean {
  if (extension.parent?.type.name !== 'Extension') return false;
  const slices = extension.slot?.slicedRules.flatMap((rule) => rule.slices) ?? [];
  return slices.some(({ types }) =>
    types.some(({ profiles }) => profiles.some((named) => splitCanonical(named).url === url)),
  );
}

import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { didYouMean } from '../wording';
import { faultOfTypeInUrl } from './checks';
import { membersOf, parseRestfulUrl, resolveReference } from './resolver';

const MOST_SUGGESTED = 3;
/** A guide lists these, and the IG Publisher makes them from files that are no FHIR resources. */
const MADE_BY_PUBLISHER = ['Binary', 'StructureMap'];

/** A relative reference that neither its own document nor another file of the project answers. */
export function checkDanglingReference(node: FhirNode, context: CheckContext): void {
  const { idsNear } = context.settings;
  if (!idsNear || !context.isOn('dangling-reference')) return;
  const literal = node.child('reference');
  const url = literal?.value === undefined ? undefined : parseRestfulUrl(literal.value);
  if (!literal?.value || url?.base !== '' || context.hasError(node)) return;
  const { type, id, version } = url;
  if (node.resource.type.name === 'ImplementationGuide' && MADE_BY_PUBLISHER.includes(type)) return;
  // SUSHI and the IG Publisher write the guide's own resource.
  if (type === 'ImplementationGuide' && context.settings.isGuideSource) return;
  if (resolveReference(literal.value, node) || isSettledInDocument(node, `${type}/${id}`)) return;
  const near = idsNear(type, id);
  if (!near || isEchoOfWrongType(node, context)) return;
  // In a built guide, the Publisher stores as Basic a resource whose type this FHIR version lacks.
  if (node.resource.type.name === 'ImplementationGuide' && !context.definitions.type(type) && !idsNear('Basic', id))
    return;
  const history = version === undefined ? '' : `/_history/${version}`;
  const suggestions = near.slice(0, MOST_SUGGESTED).map((other) => `${type}/${other}${history}`);
  const message = `No file of the project has ${quote(`${type}/${id}`, 120)}.${didYouMean(suggestions)}`;
  context.report('dangling-reference', valueMark(literal), message, { node: literal, path: node.path, suggestions });
}

/** Adding the missing file would not mend a wrong type. But a warning of that must not hide an error. */
function isEchoOfWrongType(node: FhirNode, context: CheckContext): boolean {
  if (context.settings.rules?.['dangling-reference'] === 'error' || !context.isOn('reference-target')) return false;
  return faultOfTypeInUrl(node, context) !== undefined;
}

/** Either the document holds the target, or the rules of Bundles speak about the reference. */
function isSettledInDocument(node: FhirNode, reference: string): boolean {
  for (let resource: FhirNode | undefined = node.rootResource; resource; resource = resource.parent?.rootResource) {
    if (`${resource.type.name}/${resource.text('id')}` === reference) return true;
    if (resource.type.name !== 'Bundle') continue;
    if (/^(document|message)$/.test(resource.text('type') ?? '') || membersOf(resource).byTypeAndId.has(reference))
      return true;
  }
  return false;
}

import type { FhirNode } from '../../model/fhir-node';
import { listOf } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { withArticle } from '../wording';
import { lacking, lacks } from '../absence';
import { isResourceType, type Entry } from './entry';
import { linkUrls } from './links';

const modeOf = ({ node }: Entry): FhirNode | undefined => node.child('search')?.child('mode');

export function checkSearchset(bundle: FhirNode, entries: readonly Entry[], context: CheckContext): void {
  if (entries.length === 0) return;
  const [self] = linkUrls(bundle, 'self');
  // R5 makes this an error, in bdl-18.
  if (self === undefined && context.definitions.fhirVersion !== '5.0.0') {
    const message = 'A searchset should have a "self" link that says which search it answers.';
    context.report('bundle-link', keyMark(bundle), message, { node: bundle, severity: 'warning' });
  }
  const types = self === undefined ? [] : typesSearched(self, context);
  const hasModes = entries.some(modeOf);
  for (const entry of entries) {
    const { node, resource } = entry;
    const mode = modeOf(entry);
    if (!resource) {
      if (context.hasError(node) || !lacks(node, 'resource', context)) continue;
      const message = 'Each entry of a searchset needs a "resource".';
      context.report('bundle-entry', keyMark(node), message, lacking(node, 'resource'));
    } else if (mode) {
      if (!context.hasError(mode)) checkResult(resource, mode, types, context);
    } else if (hasModes) {
      const message = 'Other entries say in search.mode why they are in the results, and this one should too.';
      context.report('bundle-entry', keyMark(node), message, { node, severity: 'warning' });
    } else if (resource.type.name !== 'OperationOutcome') checkResult(resource, undefined, types, context);
  }
}

/** With no mode, the entry may not be a result at all, so its faults are warnings. */
function checkResult(
  resource: FhirNode,
  mode: FhirNode | undefined,
  types: readonly string[],
  context: CheckContext,
): void {
  const { name } = resource.type;
  const severity = mode ? 'error' : 'warning';
  const misfit = (message: string): void =>
    context.report('bundle-entry', valueMark(mode ?? resource), message, {
      node: mode ?? resource,
      path: resource.path,
      severity,
    });
  if (mode?.value === 'outcome') {
    if (name !== 'OperationOutcome') misfit(`The mode "outcome" is for an OperationOutcome, not ${withArticle(name)}.`);
    return;
  }
  if (mode?.value !== 'include' && types.length > 0 && !types.includes(name)) {
    const meant = name === 'OperationOutcome' ? 'outcome' : 'include';
    return misfit(
      `The self link searches for ${listOf(types)}, so ${withArticle(name)} is no match. Its search.mode would be "${meant}".`,
    );
  }
  if (lacks(resource, 'id', context)) {
    const message = 'A search result is a resource on a server, so it needs an "id".';
    context.report('bundle-entry', keyMark(resource), message, { ...lacking(resource, 'id'), severity });
  }
}

/** From `[base]/Patient?…` or `[base]?_type=Patient,Group`; none where the URL does not tell. */
function typesSearched(url: string, context: CheckContext): string[] {
  const [path = '', query] = url.split('?', 2);
  const last = path.replace(/\/$/, '').split('/').at(-1) ?? '';
  if (isResourceType(last, context)) return [last];
  return new URLSearchParams(query).getAll('_type').flatMap((types) => types.split(','));
}

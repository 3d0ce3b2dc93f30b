import { isAccepted, lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Severity } from '../problem';
import { isAbsoluteUrl, parseRestfulUrl, versionIdOf, type RestfulUrl } from '../references/resolver';
import { UUID } from '../checks/urls';
import { didYouMean } from '../wording';
import { lacking, lacks } from '../absence';
import { isResourceType, type Entry } from './entry';

/** The characters that the specification's pattern for a RESTful URL allows in a base. */
const SERVER_BASE = /^[A-Za-z\d.:%$/-]+$/;
const LEGACY_CANONICAL = /^http:\/\/hl7\.org\/fhir\/v[23]\//;

const isFullUrlOptional = (type: string): boolean => /^(transaction|batch)/.test(type);

export function checkFullUrls(bundle: FhirNode, entries: readonly Entry[], type: string, context: CheckContext): void {
  const isRequired = !isFullUrlOptional(type);
  for (const { node, fullUrl, resource } of entries) {
    if (fullUrl?.value !== undefined) {
      if (!context.hasError(fullUrl)) checkFullUrl(node, fullUrl, fullUrl.value, type, resource, context);
    } else if (isRequired && node.children.length > 0 && lacks(node, 'fullUrl', context)) {
      const message = `Each entry of a ${type} Bundle needs a "fullUrl": the resource's URL on its server, or a urn:uuid.`;
      context.report('bundle-full-url', keyMark(node), message, lacking(node, 'fullUrl'));
    }
  }
  if (type !== 'history') checkDistinct(bundle, entries, context);
}

function checkFullUrl(
  entry: FhirNode,
  fullUrl: FhirNode,
  url: string,
  type: string,
  resource: FhirNode | undefined,
  context: CheckContext,
): void {
  const report = (message: string, suggestions: readonly string[] = [], severity?: Severity): void =>
    context.report('bundle-full-url', valueMark(fullUrl), message + didYouMean(suggestions), {
      node: fullUrl,
      path: entry.path,
      suggestions,
      severity,
    });
  if (!isAbsoluteUrl(url)) {
    return report(
      `A fullUrl is an absolute URL, such as "https://server/fhir/Patient/1" or "urn:uuid:…", and ${quote(url)} is not.`,
      UUID.test(url) ? [`urn:uuid:${url}`] : [],
    );
  }
  // A version in the URL is bdl-8's to report.
  if (!resource || url.includes('/_history/')) return;
  const restful = asServerUrl(url, context);
  if (!restful) {
    if (url !== resource.text('url') || (isAccepted('legacy-full-url') && LEGACY_CANONICAL.test(url))) return;
    return report("The fullUrl may be the resource's canonical URL only where that ends in its type and id.");
  }
  const id = resource.child('id');
  if (lacks(resource, 'id', context)) {
    const message = `The fullUrl is this resource's URL on a server, so the resource needs the id ${quote(restful.id)}.`;
    context.report('bundle-full-url', valueMark(fullUrl), message, { ...lacking(resource, 'id'), path: entry.path });
  } else if (id?.value !== undefined && !context.hasError(id)) {
    const own = `${resource.type.name}/${id.value}`;
    if (own === `${restful.type}/${restful.id}`) return;
    const severity = lenientSeverity('searchset-id', type === 'searchset' && restful.type === resource.type.name);
    report(
      `The fullUrl names ${restful.type}/${restful.id}, but the entry holds ${own}.`,
      [restful.base + own],
      severity,
    );
  }
}

function asServerUrl(url: string, context: CheckContext): RestfulUrl | undefined {
  const restful = parseRestfulUrl(url);
  return restful && SERVER_BASE.test(restful.base) && isResourceType(restful.type, context) ? restful : undefined;
}

/** What bdl-7 says, at the place where it can be mended. */
function checkDistinct(bundle: FhirNode, entries: readonly Entry[], context: CheckContext): void {
  const seen = new Map<string, FhirNode>();
  for (const { node, fullUrl, resource } of entries) {
    if (fullUrl?.value === undefined || fullUrl.isMalformed) continue;
    const version = resource && versionIdOf(resource);
    const identity = version ? `${fullUrl.value} ${version}` : fullUrl.value;
    const first = seen.get(identity);
    if (!first) seen.set(identity, fullUrl);
    else {
      const message =
        'Another entry has this fullUrl already. Entries may share one only if their meta.versionId differs (bdl-7).';
      context.report('bundle-full-url', valueMark(fullUrl), message, {
        node: fullUrl,
        path: node.path,
        restates: 'bdl-7',
        related: [{ ...valueMark(first), message: 'The first use of this fullUrl' }],
      });
    }
  }
  if (seen.size === entries.filter(({ fullUrl }) => fullUrl).length) context.noteProven(bundle, ['bdl-7']);
}

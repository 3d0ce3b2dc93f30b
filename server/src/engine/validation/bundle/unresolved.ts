// Says why a reference leads to no entry, or to several.
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { Finding, CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { RelatedSpan } from '../problem';
import {
  fullUrlOf,
  isAbsoluteUrl,
  membersOf,
  parseRestfulUrl,
  splitVersion,
  versionIdOf,
} from '../references/resolver';
import { didYouMean } from '../wording';
import type { Pointer } from './pointers';

const MOST_RELATED = 5;
const LONGEST_URL = 200;

export function reportPointer(
  { literal, reference }: Pointer,
  message: string,
  context: CheckContext,
  finding: Finding = {},
): void {
  context.report('unresolved-reference', valueMark(literal), message, {
    node: literal,
    path: (reference ?? literal).path,
    // At most one problem for each reference.
    identity: '',
    ...finding,
  });
}

function entriesAsRelated(resources: readonly FhirNode[], message: string): RelatedSpan[] {
  return resources.slice(0, MOST_RELATED).map((resource) => {
    const fullUrl = resource.parent?.child('fullUrl');
    return { ...(fullUrl ? valueMark(fullUrl) : keyMark(resource)), message };
  });
}

export function reportAmbiguous(pointer: Pointer, targets: readonly FhirNode[], context: CheckContext): void {
  const shown = targets.slice(0, MOST_RELATED);
  // Entries that wrongly share a fullUrl have their own error.
  const isFaulty = ({ parent }: FhirNode): boolean => context.hasError(parent?.child('fullUrl') ?? pointer.literal);
  if (shown.some(isFaulty)) return;
  const versions = pointer.url.includes('/_history/') ? [] : shown.flatMap((target) => versionIdOf(target) ?? []);
  const suggestions = versions.map((version) => `${pointer.url}/_history/${version}`);
  const message = `This reference leads to ${targets.length} entries, and must lead to one.${didYouMean(suggestions)}`;
  reportPointer(pointer, message, context, { suggestions, related: entriesAsRelated(targets, 'One of its targets') });
}

/** The resources that have the type and id which a relative reference names. */
export function namesakesOf({ url }: Pointer, bundle: FhirNode): readonly FhirNode[] {
  return (isAbsoluteUrl(url) ? undefined : membersOf(bundle).byTypeAndId.get(splitVersion(url)[0])) ?? [];
}

export function reportNearMiss(
  pointer: Pointer,
  namesakes: readonly FhirNode[],
  finding: Finding,
  context: CheckContext,
): void {
  const [relative, version] = splitVersion(pointer.url);
  const base = parseRestfulUrl(pointer.entry.fullUrl?.value ?? '')?.base;
  const urls = [...new Set(namesakes.slice(0, MOST_RELATED).flatMap((target) => fullUrlOf(target) ?? []))];
  const isOtherVersion = version !== undefined && urls.includes(base + relative);
  const suggestions = isOtherVersion ? [] : urls;
  let reason = "a relative reference takes its base from its own entry's fullUrl, which is not a server's URL here";
  if (isOtherVersion) reason = `its meta.versionId is not ${quote(version)}`;
  else if (base !== undefined) reason = `its fullUrl is not ${quote(base + relative, LONGEST_URL)}`;
  const message = `The Bundle holds ${quote(relative)}, but this reference does not lead to it: ${reason}.${didYouMean(suggestions)}`;
  const related = entriesAsRelated(namesakes, 'The entry with this type and id');
  reportPointer(pointer, message, context, { ...finding, suggestions, related });
}

// Finds a reference's target inside its own document, by the rules of References, Bundle and Parameters.
import { splitCanonical, versionMatches } from '../../definitions/canonical';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';

export interface RestfulUrl {
  /** With its closing slash; empty for a relative URL. */
  readonly base: string;
  readonly type: string;
  readonly id: string;
  readonly version: string | undefined;
}

const HISTORY = '/_history/';
const SCHEME = /^[a-z][a-z0-9+.-]*:/i;
const RESTFUL_URL =
  /^(https?:\/\/[^?#]+\/|)([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]{1,64})(?:\/_history\/([A-Za-z0-9.-]{1,64}))?$/;

export function parseRestfulUrl(url: string): RestfulUrl | undefined {
  const parts = RESTFUL_URL.exec(url);
  return parts ? { base: parts[1] ?? '', type: parts[2] ?? '', id: parts[3] ?? '', version: parts[4] } : undefined;
}

export const isAbsoluteUrl = (url: string): boolean => SCHEME.test(url);

/** The resource type that a literal or conditional reference names, such as Patient in `Patient/1`. */
export function typeNamedBy(reference: string): string | undefined {
  return parseRestfulUrl(reference)?.type ?? /^([A-Z][A-Za-z]+)\?/.exec(reference)?.[1];
}

/** The resources directly inside a Bundle or Parameters, or contained in a resource. */
interface Index {
  readonly byUrl: Map<string, FhirNode[]>;
  readonly byTypeAndId: Map<string, FhirNode[]>;
}

const memberIndexes = new NodeStore<Index>();
const versionIndexes = new WeakMap<readonly FhirNode[], Map<string | undefined, FhirNode[]>>();
const containedIndexes = new NodeStore<Map<string, FhirNode>>();

/** By id. Of two with one id, the first. */
export const containedIn = (resource: FhirNode): Map<string, FhirNode> =>
  remember(containedIndexes, resource, indexContained);

function indexContained(resource: FhirNode): Map<string, FhirNode> {
  const index = new Map<string, FhirNode>();
  for (const contained of resource.all('contained').reverse()) index.set(contained.text('id') ?? '', contained);
  return index;
}

/** The URL that a Bundle entry, or a parameter through its extension, gives its resource. */
export function fullUrlOf({ parent }: FhirNode): string | undefined {
  return parent?.text('fullUrl') ?? parent?.extensions(`${CORE_DEFINITIONS}parameters-fullUrl`)[0]?.text('value');
}

export const membersOf = (container: FhirNode): Index => remember(memberIndexes, container, indexMembers);

function indexMembers(container: FhirNode): Index {
  const index: Index = { byUrl: new Map(), byTypeAndId: new Map() };
  const add = (holder: FhirNode): void => {
    for (const child of holder.children) {
      if (child.name === 'entry' || child.name === 'parameter' || child.name === 'part') add(child);
      if (child.name !== 'resource' || !child.type.isResource) continue;
      const [url, id] = [fullUrlOf(child), child.text('id')];
      if (url) addTo(index.byUrl, url, child);
      if (id) addTo(index.byTypeAndId, `${child.type.name}/${id}`, child);
      // A parameter may refer to the entries of a Bundle that another parameter holds.
      if (container.type.name === 'Parameters' && child.type.name === 'Bundle') add(child);
    }
  };
  add(container);
  return index;
}

function addTo(lists: Map<string, FhirNode[]>, key: string, resource: FhirNode): void {
  const list = lists.get(key);
  if (list) list.push(resource);
  else lists.set(key, [resource]);
}

const isContainer = ({ type }: FhirNode): boolean => type.name === 'Bundle' || type.name === 'Parameters';

/** Every resource in the document that the reference leads to. More than one is a fault of the Bundle. */
export function candidatesFor(reference: string, origin: FhirNode): readonly FhirNode[] {
  if (reference.startsWith('#')) {
    const local = resolveLocal(reference, origin);
    return local ? [local] : [];
  }
  const home = origin.rootResource;
  if (!home.parent && !isContainer(home)) return [];
  const hash = reference.indexOf('#');
  const url = hash < 0 ? reference : reference.slice(0, hash);
  let member: FhirNode | undefined;
  for (let scope: FhirNode | undefined = home; scope; member = scope, scope = scope.parent?.rootResource) {
    const found = isContainer(scope) ? findMembers(url, scope, member) : [];
    if (found.length === 0) continue;
    return hash < 0 ? found : containedInEach(found, reference.slice(hash + 1));
  }
  return [];
}

function containedInEach(resources: readonly FhirNode[], id: string): FhirNode[] {
  return resources.flatMap((resource) => containedIn(resource).get(id) ?? []);
}

export function resolveReference(reference: string, origin: FhirNode): FhirNode | undefined {
  return reference.startsWith('#') ? resolveLocal(reference, origin) : candidatesFor(reference, origin)[0];
}

const canonicalIndexes = new NodeStore<Map<string, FhirNode[]>>();

function indexCanonicals(holder: FhirNode): Map<string, FhirNode[]> {
  const index = new Map<string, FhirNode[]>();
  const entries = holder.all('entry').flatMap((entry) => entry.child('resource') ?? []);
  for (const resource of [...holder.all('contained'), ...entries]) addTo(index, resource.text('url') ?? '', resource);
  return index;
}

/** The one contained resource or Bundle entry that a canonical names, by `#id` or by its `url` and `version`. */
export function resolveCanonical(canonical: string, origin: FhirNode): FhirNode | undefined {
  const { url, version } = splitCanonical(canonical);
  if (url.startsWith('#')) return resolveLocal(url, origin);
  for (let scope: FhirNode | undefined = origin.rootResource; scope; scope = scope.parent?.rootResource) {
    const named = remember(canonicalIndexes, scope, indexCanonicals).get(url) ?? [];
    const found = version ? named.filter((resource) => versionMatches(version, resource.text('version'))) : named;
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
  return undefined;
}

/** For a reference that found no target: the Bundle that alone could have held it, as a URN leads nowhere else. */
export function bundleLacking(reference: string, origin: FhirNode): FhirNode | undefined {
  const bundle = /^urn:(uuid|oid):/.test(reference) ? origin.rootResource.parent?.resource : undefined;
  return bundle?.type.name === 'Bundle' && remember(readableBundles, bundle, hasReadableUrls) ? bundle : undefined;
}

const readableBundles = new NodeStore<boolean>();

/** An entry that cannot be read may be the one that seems to be lacking. */
function hasReadableUrls(bundle: FhirNode): boolean {
  const isUnclear = (node: FhirNode | undefined): boolean => !!node && (node.isMalformed || node.isDamaged);
  return ![bundle, ...bundle.all('entry')].some(
    (node) => isUnclear(node) || node.excusedSlots !== undefined || isUnclear(node.child('fullUrl')),
  );
}

function resolveLocal(reference: string, origin: FhirNode): FhirNode | undefined {
  const home = origin.rootResource;
  if (reference !== '#') return containedIn(home).get(reference.slice(1));
  return origin.resource === home ? undefined : home;
}

/** A reference without its `/_history/` part, and the version that this names. */
export function splitVersion(url: string): [url: string, version: string | undefined] {
  const at = url.indexOf(HISTORY);
  return at < 0 ? [url, undefined] : [url.slice(0, at), url.slice(at + HISTORY.length)];
}

export const versionIdOf = (resource: FhirNode): string | undefined => resource.child('meta')?.text('versionId');

/** Indexed, since a history may hold thousands of versions of one resource. */
export function withVersion(resources: readonly FhirNode[], version: string | undefined): FhirNode[] | undefined {
  const index = remember(versionIndexes, resources, () => {
    const byVersion = new Map<string | undefined, FhirNode[]>();
    for (const resource of resources) remember(byVersion, versionIdOf(resource), () => []).push(resource);
    return byVersion;
  });
  return index.get(version);
}

/** The fullUrl that a relative reference stands for in an entry. From `urn:uuid:a`, `Patient/b` is `urn:uuid:b`. */
export function targetUrlOf(relative: string, ownUrl: string): string {
  if (ownUrl.startsWith('urn:')) {
    return ownUrl.slice(0, ownUrl.lastIndexOf(':') + 1) + relative.slice(relative.indexOf('/') + 1);
  }
  const url = ownUrl.includes(HISTORY) ? splitVersion(ownUrl)[0] : ownUrl;
  const idStart = url.lastIndexOf('/');
  return idStart <= 0 ? relative : url.slice(0, url.lastIndexOf('/', idStart - 1) + 1) + relative;
}

function findMembers(reference: string, container: FhirNode, member: FhirNode | undefined): readonly FhirNode[] {
  if (!reference.includes(HISTORY)) return findAllVersions(reference, container, member) ?? [];
  const [url, version] = splitVersion(reference);
  const found = findAllVersions(url, container, member) ?? [];
  return withVersion(found, version) ?? withVersion(found, undefined) ?? [];
}

function findAllVersions(url: string, container: FhirNode, member: FhirNode | undefined): FhirNode[] | undefined {
  const { byUrl, byTypeAndId } = membersOf(container);
  if (isAbsoluteUrl(url) || !url.includes('/')) return byUrl.get(url);
  const ownUrl = member && fullUrlOf(member);
  // With no base to resolve against, the specification leaves the meaning open. Tools go by type and id.
  if (!ownUrl) return byTypeAndId.get(url);
  let found = byUrl.get(targetUrlOf(url, ownUrl));
  if (ownUrl.startsWith('urn:') && !url.startsWith(`${found?.[0]?.type.name}/`)) found = undefined;
  return found?.length || container.type.name === 'Bundle' ? found : byTypeAndId.get(url);
}

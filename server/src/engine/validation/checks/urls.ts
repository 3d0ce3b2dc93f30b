// What the specification says in prose of uri, url, canonical, oid and uuid values, and of identifiers.
import { CORE_DEFINITIONS } from '../../definitions/resources';
import { eachNode, type FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { remember } from '../../util/memo';
import { listOf, quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { isAbsoluteUrl } from '../references/resolver';
import { withArticle } from '../wording';
import { isDemanded, reportDemanded } from './fixed-values';

export const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const OID = /^[0-2](\.(0|[1-9]\d*))+$/;
const EXAMPLE_HOST = /^\w+:\/\/([^/]*\.)?(example\.(org|com|net)|acme\.(com|org))([:/]|$)/;

interface UrlFault {
  readonly message: string;
  readonly suggestion?: string;
}

export function checkUrl(node: FhirNode, context: CheckContext): void {
  const url = node.value;
  if (url === undefined) return;
  const fault = url.startsWith('http') ? undefined : (schemeFault(url) ?? relativeFault(node, url));
  const { message, suggestion } =
    fault ?? (node.type.name === 'canonical' ? canonicalFault(node, url, context) : undefined) ?? {};
  if (message) {
    if (context.hasError(node)) return;
    context.report('invalid-url', valueMark(node), message, { node, suggestions: suggestion ? [suggestion] : [] });
  } else if (
    context.isOn('example-url') &&
    EXAMPLE_HOST.test(url) &&
    node.name !== 'fullUrl' &&
    !isOwnCanonical(node)
  ) {
    context.report('example-url', valueMark(node), `${quote(url)} is on a domain that is only for examples.`, { node });
  }
}

function schemeFault(url: string): UrlFault | undefined {
  if (/^(oid|uuid):/.test(url))
    return { message: `This must start with "urn:${url.slice(0, url.indexOf(':'))}:".`, suggestion: `urn:${url}` };
  const [, kind, id = ''] = /^urn:(uuid|oid):([^#|]*)/.exec(url) ?? [];
  if (kind === 'uuid' && !UUID.test(id)) {
    if (UUID.test(id.toLowerCase()))
      return { message: 'A UUID is written in lower case.', suggestion: url.replace(id, id.toLowerCase()) };
    return { message: `${quote(id)} is not a UUID, which has groups of 8, 4, 4, 4 and 12 hexadecimal digits.` };
  }
  if (kind !== 'oid') return undefined;
  if (!OID.test(id))
    return { message: `${quote(id)} is not an OID, which is numbers with dots between them, the first 0, 1 or 2.` };
  // Only the arc of identified organisations has real OIDs this short.
  return id.lastIndexOf('.') < 4 && !id.startsWith('1.3.')
    ? { message: `${quote(id)} is too short to be a real OID.` }
    : undefined;
}

/** The `url` by which a definition is known. */
function isOwnCanonical({ name, parent, type }: FhirNode): boolean {
  return (
    name === 'url' &&
    type.name === 'uri' &&
    parent?.type.isResource === true &&
    parent.shape.properties.has('publisher')
  );
}

function relativeFault(node: FhirNode, url: string): UrlFault | undefined {
  if (isAbsoluteUrl(url)) return undefined;
  if (isOwnCanonical(node)) return { message: "A definition's url must be absolute." };
  if (!url.startsWith('#')) {
    return node.type.name === 'canonical'
      ? { message: 'A canonical URL must be absolute, or start with "#".' }
      : undefined;
  }
  // In a definition, such a value speaks of other resources than this one.
  const isAboutOthers = node.name === 'contentReference' || node.parent?.type.name === 'ElementDefinition';
  if (url === '#' || isAboutOthers || hasTarget(node.rootResource, url.slice(1).replace(/\|.*/, ''))) return undefined;
  return { message: `Nothing in this ${node.rootResource.type.name} has the id ${quote(url.slice(1))}.` };
}

const idsByResource = new NodeStore<Set<string>>();

function hasTarget(resource: FhirNode, id: string): boolean {
  const known = remember(idsByResource, resource, () => {
    const ids = new Set<string>();
    eachNode(resource, ({ name, value = '' }) => {
      if (name === 'id') ids.add(value);
      if (name === 'div') for (const [, anchor = ''] of value.matchAll(/\s(?:id|name)=["']([^"']*)/g)) ids.add(anchor);
    });
    return ids;
  });
  return known.has(id) || resource.isDamaged;
}

/** What a canonical may name, by the most specific rule whose targets are all known. */
function targetTypesOf({ shape }: FhirNode): string[] {
  for (const { types, profile } of shape.rules.toReversed()) {
    const targets = types.flatMap(({ code, targetProfiles }) => (code === 'canonical' ? targetProfiles : []));
    const names = targets.flatMap((url) =>
      profile.isConstraint ? (profile.resolve(url)?.type ?? []) : url.slice(CORE_DEFINITIONS.length),
    );
    if (names.length > 0 && names.length === targets.length) return names;
  }
  return [];
}

const containedTypes = new NodeStore<Map<string | undefined, string[]>>();

/** Several types where an id is used twice, which is reported as such. */
function typesByIdIn(holder: FhirNode): Map<string | undefined, string[]> {
  const index = new Map<string | undefined, string[]>();
  for (const contained of holder.all('contained')) {
    const types = remember(index, contained.text('id'), (): string[] => []);
    if (!types.includes(contained.type.name)) types.push(contained.type.name);
  }
  return index;
}

function canonicalFault(node: FhirNode, url: string, { definitions }: CheckContext): UrlFault | undefined {
  if (url.endsWith('|')) return { message: 'A version must follow the "|".', suggestion: url.slice(0, -1) };
  // A profile's URL is checked where the profile is applied.
  if (node.baseSlot?.base.path === 'Meta.profile') return undefined;
  const allowed = targetTypesOf(node);
  if (allowed.length === 0 || allowed.some((name) => name.endsWith('Resource'))) return undefined;
  const found = url.startsWith('#')
    ? (remember(containedTypes, node.rootResource, typesByIdIn).get(url.slice(1)) ?? [])
    : definitions
        .locate(url)
        .map(({ entry }) => entry.resourceType)
        .filter((name) => name !== 'NamingSystem');
  if (!found[0] || found.some((name) => allowed.includes(name))) return undefined;
  return {
    message: `This must be the URL of ${withArticle(listOf(allowed))}, and it is that of ${withArticle(found[0])}.`,
  };
}

export function checkIdentifier(identifier: FhirNode, context: CheckContext): void {
  const system = identifier.child('system');
  if (system?.value === undefined || system.isMalformed) return;
  if (!/^(https?|urn|ldap):/.test(system.value) && !context.hasError(system)) {
    const suggestions = OID.test(system.value) ? [`urn:oid:${system.value}`] : [];
    const message = 'An identifier\'s system must be an absolute URI, which starts with "http:", "https:" or "urn:".';
    if (isDemanded(system)) reportDemanded('invalid-url', system, message, context);
    else context.report('invalid-url', valueMark(system), message, { node: system, suggestions, identity: 'system' });
  }
  const value = system.value === 'urn:ietf:rfc:3986' ? identifier.child('value') : undefined;
  if (value?.value === undefined || value.isMalformed || isAbsoluteUrl(value.value)) return;
  const scheme = UUID.test(value.value) ? 'uuid' : OID.test(value.value) ? 'oid' : undefined;
  const message =
    'With the system urn:ietf:rfc:3986, the value must be a full URI, such as "urn:uuid:…" or "urn:oid:…".';
  context.report('invalid-identifier', valueMark(value), message, {
    node: value,
    suggestions: scheme ? [`urn:${scheme}:${value.value}`] : [],
  });
}

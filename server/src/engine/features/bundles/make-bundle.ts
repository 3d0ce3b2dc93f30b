// Puts resources in one Bundle, in which their references to each other resolve.
import type { Definitions } from '../../definitions/definitions';
import type { FhirNode } from '../../model/fhir-node';
import { syntaxOf, type SyntaxName } from '../../syntax';
import { DEFAULT_LAYOUT } from '../../syntax/layout';
import { instanceNames, templateOf, templateOfJson, type Template, type TemplateProperty } from '../../syntax/template';
import type { JsonNode } from '../../syntax/tree';
import { requestsTo, type EntryRequest } from './requests';

export interface BundleMember {
  readonly resource: FhirNode;
  /** What FSH calls it. */
  readonly name?: string;
  /** The member that each of its `Reference.reference`s leads to. */
  readonly targets: Map<FhirNode, BundleMember>;
}

export interface BundleOptions {
  /** Makes it a transaction, and not a collection. A resource without an id always gets a POST. */
  readonly method?: EntryRequest['method'];
  readonly format: SyntaxName;
  /** Makes each fullUrl from this base, a type and an id, and not from a new UUID. References then stay as written. */
  readonly base?: string;
}

/** The `Reference.reference`s of a resource and of those it contains. Those in a Bundle's entries are that Bundle's affair. */
export function referencesIn(node: FhirNode): FhirNode[] {
  if (node.name === 'reference' && node.parent?.type.name === 'Reference' && node.value) return [node];
  return node.type.name === 'Bundle' ? [] : node.children.flatMap(referencesIn);
}

export function makeBundle(members: readonly BundleMember[], options: BundleOptions, definitions: Definitions): string {
  const { method, format, base } = options;
  const urls = new Map(
    members.map((member) => {
      const id = member.resource.text('id');
      return [member, base && id ? `${base}/${member.resource.type.name}/${id}` : `urn:uuid:${crypto.randomUUID()}`];
    }),
  );
  const entries = members.map((member): Template => {
    const { resource, name, targets } = member;
    const rewritten = new Map(base ? [] : [...targets].map(([{ json }, target]) => [json, urls.get(target)]));
    const copy = templateOfJson(resource.json as JsonNode, (json) => rewritten.get(json));
    if (name) instanceNames.set(copy, name);
    const properties: TemplateProperty[] = [
      ['fullUrl', templateOf(urls.get(member))],
      ['resource', copy],
    ];
    const requests = requestsTo(resource.type.name, resource.text('id'));
    if (method) properties.push(['request', templateOf(requests.find((one) => one.method === method) ?? requests[0])]);
    return { kind: 'object', properties };
  });
  const bundle: Template = {
    kind: 'object',
    properties: [
      ['resourceType', templateOf('Bundle')],
      ['type', templateOf(method ? 'transaction' : 'collection')],
      ['entry', { kind: 'array', items: entries }],
    ],
  };
  if (members[0]?.name) instanceNames.set(bundle, `${members[0].name.slice(0, 57)}-bundle`);
  return `${syntaxOf({ format }).render?.(bundle, DEFAULT_LAYOUT, definitions).text}${DEFAULT_LAYOUT.eol}`;
}

import { splitCanonical } from '../../definitions/canonical';
import type { Definitions } from '../../definitions/definitions';
import type { ElementRule } from '../../definitions/element-rule';
import type { Located } from '../../definitions/package-set';
import type { Profile } from '../../definitions/profile';
import type { FhirNode } from '../../model/fhir-node';
import { syntaxOf } from '../../syntax';
import type { JsonNode, Span } from '../../syntax/tree';
import type { Analysis } from '../../validation/analysis';
import { jsonKeyMark } from '../../validation/marks';
import { resolveReference } from '../../validation/references/resolver';
import { conceptOf } from '../concept-of';
import { fhirNodeOf, landingOf } from '../find-node';
import { addresseeOf, linkAt, spanOfLink } from './links';

/** A definition in a package, and a place in it. */
export interface DefinitionAddress {
  readonly resourceType: string;
  readonly url: string;
  readonly version?: string;
  readonly packageId: string;
  /** The URI of its own file. One that has none is shown through `renderDefinition`. */
  readonly uri?: string;
  readonly elementId?: string;
  /** A concept of a CodeSystem. */
  readonly code?: string;
}

/** `origin` is the text that leads there. */
export type DefinitionTarget = { readonly origin: Span } & (
  | { readonly kind: 'local'; readonly target: Span }
  /** Not in this document; it may be in another file. */
  | { readonly kind: 'reference'; readonly reference: string }
  | { readonly kind: 'definition'; readonly address: DefinitionAddress }
);

/** Where a reference, a canonical, a code or a property leads. */
export function definitionAt(analysis: Analysis, offset: number): DefinitionTarget | undefined {
  const { root, document, definitions } = analysis;
  const located = syntaxOf(document).nodeAt(document, offset);
  if (!root || !located) return undefined;
  const { node: json, onKey } = located;
  const { start, end } = onKey ? (located.key ?? jsonKeyMark(json)) : json;
  const origin = { start, end };
  const node = fhirNodeOf(root, json);
  const link = node && !onKey ? linkAt(document, node, offset) : undefined;
  if (link) {
    const target = addresseeOf(link) ?? resolveReference(link.url, link.node);
    const from = spanOfLink(document, link);
    if (target) return { kind: 'local', origin: from, target: landingOf(target.child('id') ?? target) };
    return link.url.startsWith('#') ? undefined : { kind: 'reference', origin: from, reference: link.url };
  }
  // In XML and FSH each item of a list has the name.
  const property = json.parent?.kind === 'array' ? json.parent : json;
  const rule = onKey || json.key === 'resourceType' ? ruleOfProperty(root, property, node) : undefined;
  const address = rule ? addressOfRule(rule, definitions) : node && addressOfValue(node, analysis);
  if (address) return { kind: 'definition', origin, address };
  return node?.value && node.type.is('canonical') ? { kind: 'reference', origin, reference: node.value } : undefined;
}

function ruleOfProperty(root: FhirNode, json: JsonNode, node: FhirNode | undefined): ElementRule | undefined {
  const owner = json.parent && fhirNodeOf(root, json.parent);
  if (!owner) return undefined;
  if (json.key === 'resourceType' && owner.type.isResource) {
    return owner.shape.rules.findLast((rule) => !rule.parent && rule.profile.isConstraint) ?? owner.type.profile.root;
  }
  const slot = owner.shape.properties.get(json.key?.replace(/^_/, '') ?? '')?.slot;
  if (!slot) return undefined;
  const rules = (node?.shape.rules ?? slot.rules).filter(({ name, parent }) => parent && name === slot.name);
  return rules.findLast(({ profile }) => profile.isConstraint) ?? slot.base;
}

function addressOfValue(node: FhirNode, { definitions, terminology }: Analysis): DefinitionAddress | undefined {
  const { value, type, parent } = node;
  if (!value) return undefined;
  if (type.is('code')) {
    const concept = conceptOf(node, terminology);
    const [system] = concept ? definitions.locate(concept.system, 'CodeSystem') : [];
    return system && { ...addressOf(system), code: concept?.code };
  }
  const isExtensionUrl = node.name === 'url' && parent?.type.is('Extension');
  const [located] = type.is('uri') || isExtensionUrl ? definitions.locate(value) : [];
  if (located) return addressOf(located);
  // A part of a complex extension has a name for its URL.
  const part = isExtensionUrl ? parent?.shape.slices.at(-1) : undefined;
  return part && addressOfRule(part, definitions);
}

function addressOfRule({ id, profile }: ElementRule, definitions: Definitions): DefinitionAddress | undefined {
  // A profile that is only a differential leaves most elements to its ancestors.
  const spellsOut = ({ prose: definition }: Profile): boolean =>
    ((definition.snapshot ?? definition.differential)?.element ?? []).some((one) => (one.id ?? one.path) === id);
  const home = id.includes('.') ? (profile.lineage.find(spellsOut) ?? profile) : profile;
  const located = definitions
    .locate(splitCanonical(home.url).url, 'StructureDefinition', home.source)
    .find(({ entry, source }) => source === home.source && entry.version === home.definition.version);
  return located && { ...addressOf(located), elementId: id };
}

function addressOf({ entry, source }: Located): DefinitionAddress {
  const { resourceType, url, version } = entry;
  return { resourceType, url, version, packageId: source.id, uri: source.locate?.(entry) };
}

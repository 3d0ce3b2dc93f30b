import type { FhirNode } from '../model/fhir-node';
import { syntaxOf } from '../syntax';
import type { JsonNode, ParsedDocument, Span } from '../syntax/tree';
import type { Analysis } from '../validation/analysis';
import { describeProfile, describeSlot } from './describe';
import { describeValue } from './describe-value';
import { fhirNodeOf } from './find-node';
import { paragraphs } from './markdown';
import type { Hover } from './results';

/** Explains the key, the value or the brace at an offset. On a value, what it means comes before its element. */
export function hover(analysis: Analysis, offset: number): Hover | undefined {
  const { root, document } = analysis;
  const { node: json, key: written } = syntaxOf(document).nodeAt(document, offset) ?? {};
  if (!root || !json) return undefined;
  const key = written ?? { start: json.keyStart, end: json.keyEnd };
  const isOnKey = key.start >= 0 && offset >= key.start && offset < key.end;
  const span = isOnKey ? { start: key.start, end: key.end } : valueSpan(document, json, offset);
  if (!span) return undefined;
  const said = invariantsMarkedAt(analysis, offset);
  const markdown = sectionsFor(analysis, root, json, isOnKey, said).filter(Boolean).join('\n\n---\n\n');
  return markdown ? { ...span, markdown } : undefined;
}

/** An editor shows the problems at a place in the same box as its hover. */
function invariantsMarkedAt({ problems }: Analysis, offset: number): Set<string> {
  const marked = problems.filter(({ start, end }) => start <= offset && offset <= end);
  return new Set(marked.flatMap(({ restates, detail }) => restates ?? detail.invariant?.key ?? []));
}

/** Of a container only the opening mark counts, so that the white space inside it stays quiet. */
function valueSpan(document: ParsedDocument, json: JsonNode, offset: number): Span | undefined {
  const { start, end } =
    json.kind === 'object' || json.kind === 'array' ? syntaxOf(document).openingOf(json, document) : json;
  return offset >= start && offset < end ? { start, end } : undefined;
}

function sectionsFor(
  analysis: Analysis,
  root: FhirNode,
  json: JsonNode,
  isOnKey: boolean,
  said: Set<string>,
): (string | undefined)[] {
  const node = fhirNodeOf(root, json);
  if (node) {
    const isItsOwnKey = isOnKey && node.type.isPrimitive;
    const value = isItsOwnKey ? undefined : describeValue(node, analysis);
    return isOnKey ? [describeNode(node, said), value] : [value, describeNode(node, said)];
  }
  const owner = json.parent?.kind === 'object' ? fhirNodeOf(root, json.parent) : undefined;
  if (!owner) return [];
  if (json.key === 'resourceType' && owner.type.isResource) return [describeResource(owner, said)];
  // An array, or a value that is empty or not typed yet: no slice applies to it as a whole.
  const property = owner.shape.properties.get(json.key?.replace(/^_/, '') ?? '');
  if (!property) return [];
  const { slot, typeName } = property;
  return [describeSlot(slot, slot.shape(typeName), said)];
}

function describeNode(node: FhirNode, said: Set<string>): string {
  const { slot, shape, parent } = node;
  if (!slot) return describeResource(node, said);
  // The url is where one asks which extension this is.
  if (node.name === 'url' && parent?.type.is('Extension')) return describeNode(parent, said);
  return describeSlot(slot, shape, said);
}

/** The profiles in force, without those that another of them derives from; or else the type. */
function describeResource({ shape, type }: FhirNode, said: Set<string>): string {
  const profiles = shape.rules.filter(({ parent, profile }) => !parent && profile.isConstraint).map((r) => r.profile);
  const own = profiles.filter((profile) => !profiles.some((other) => other.lineage.indexOf(profile) > 0));
  return paragraphs(...(own.length > 0 ? own : [type.profile]).map((profile) => describeProfile(profile, said)));
}

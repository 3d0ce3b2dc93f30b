import { syntaxOf } from '../../syntax';
import type { JsonNode, ParsedDocument, Span } from '../../syntax/tree';
import type { Analysis } from '../../validation/analysis';
import type { DefinitionAddress } from './definition';

/** A definition from a package as JSON text, with the place that the address names. */
export function renderDefinition(
  { definitions }: Pick<Analysis, 'definitions'>,
  address: DefinitionAddress,
): { readonly text: string; readonly target: Span } | undefined {
  const located = definitions
    .locate(address.url, address.resourceType)
    .find(({ entry, source }) => source.id === address.packageId && entry.version === address.version);
  const resource = located && definitions.read(located);
  if (!resource) return undefined;
  const text = `${JSON.stringify(resource, null, 2)}\n`;
  return { text, target: placeInDefinition(syntaxOf({ format: 'json' }).parse(text), address) };
}

/** In a definition's own text: the element or the nearest one around it, the concept, or else the URL. */
export function placeInDefinition({ root }: ParsedDocument, address: DefinitionAddress): Span {
  const { url, elementId, code } = address;
  const entries = root?.get('entry')?.children.flatMap((entry) => entry.get('resource') ?? []) ?? [];
  const resource = entries.find((one) => one.string('url') === url) ?? root;
  if (!resource) return { start: 0, end: 0 };
  const inner = elementId ? elementIn(resource, elementId) : code ? conceptIn(resource, code) : undefined;
  const { start, end } = inner ?? resource.get('url') ?? { start: resource.start, end: resource.start };
  return { start, end };
}

function elementIn(structure: JsonNode, elementId: string): JsonNode | undefined {
  const ids = ['differential', 'snapshot']
    .flatMap((view) => structure.get(view)?.get('element')?.children ?? [])
    .flatMap((element) => element.get('id') ?? element.get('path') ?? []);
  for (let id = elementId; id; id = id.slice(0, Math.max(id.lastIndexOf('.'), id.lastIndexOf(':'), 0))) {
    const found = ids.find(({ text }) => text === id);
    if (found) return found;
  }
  return undefined;
}

function conceptIn(parent: JsonNode, code: string): JsonNode | undefined {
  for (const concept of parent.get('concept')?.children ?? []) {
    const found = concept.string('code') === code ? concept.get('code') : conceptIn(concept, code);
    if (found) return found;
  }
  return undefined;
}

import type { JsonNode } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import type { Analysis } from '../../validation/analysis';
import { fhirNodeOf } from '../find-node';
import type { Completion, Completions } from '../results';
import { itemsAtKey } from './at-key';
import { itemsAtValue } from './at-value';
import { cursorAt, type Cursor } from '../../syntax/json/cursor';
import { oneLine, searchBy, type CompletionSources } from './offer';
import { firstObject, resourceTypeItems } from './resource-type';
import type { Item, Site } from './site';
import { CursorWriter } from '../../syntax/json/cursor-writer';

export type { CompletionSources, ReferenceCandidate } from './offer';

const NOTHING: Completions = { items: [], isIncomplete: false };
/** VS Code's filter reads no further. */
const LONGEST_FILTER = 128;

export function complete(analysis: Analysis, offset: number, sources: CompletionSources = {}): Completions {
  if (analysis.document.text.trim() === '') return { items: [firstObject(analysis, offset)], isIncomplete: false };
  const cursor = analysis.document.format === 'json' ? cursorAt(analysis.document, offset) : undefined;
  if (!cursor) return NOTHING;
  const items = itemsAt({
    request: { analysis, sources, query: cursor.query },
    cursor,
    writer: new CursorWriter(cursor),
  });
  return {
    items: items.map((item) => completionOf(item, cursor)),
    // Searches are capped, and more letters bring in profiles, extensions and a server's concepts.
    isIncomplete: true,
  };
}

function itemsAt(site: Site): Item[] {
  const { container, key, others } = site.cursor;
  const { root } = site.request.analysis;
  const nodeOf = (json: JsonNode | undefined): FhirNode | undefined => root && json && fhirNodeOf(root, json);
  if (container.kind === 'array') {
    const owner = container.key === undefined ? undefined : nodeOf(container.parent);
    return owner ? itemsAtValue(owner, container.key ?? '', site) : [];
  }
  const node = nodeOf(container);
  // Other JSON is none of Flint's business.
  if (!node) return !container.parent && (others.length === 0 || key) ? resourceTypeItems(undefined, site) : [];
  if (node.type.isResource && (node.isMalformed || node.type.isAbstract || key?.name === 'resourceType')) {
    return resourceTypeItems(node.slot, site);
  }
  if (node.type.isPrimitive && node.underscore !== container) return [];
  return key ? itemsAtValue(node, key.name, site) : itemsAtKey(node, site);
}

function completionOf(item: Item, { start, typed, query }: Cursor): Completion {
  const { label, kind, detail, description, documentation, edit, additionalEdits, suggestsAgain } = item;
  const words = [label, ...(item.keywords ?? [])].filter(Boolean).join(' ');
  // An editor matches all that the edit replaces, a quote too, and its filter does not look inside words.
  const replaced = typed.slice(edit.start - start);
  const isFound = item.isSearched || searchBy([item.keywords ?? []], query, (texts) => texts).length > 0;
  const lead = isFound && query !== '' ? `${replaced} ` : replaced.slice(0, replaced.length - query.length);
  return {
    label: oneLine(label, LONGEST_FILTER) ?? label,
    kind,
    detail: oneLine(detail),
    description: oneLine(description),
    documentation,
    filterText: lead + words.slice(0, LONGEST_FILTER),
    edit,
    additionalEdits,
    suggestsAgain,
  };
}

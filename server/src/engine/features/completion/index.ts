import type { FhirNode } from '../../model/fhir-node';
import { syntaxOf } from '../../syntax';
import type { Cursor } from '../../syntax/syntax';
import type { JsonNode } from '../../syntax/tree';
import type { Analysis } from '../../validation/analysis';
import { fhirNodeOf } from '../find-node';
import type { Completion, Completions } from '../results';
import { itemsAtKey } from './at-key';
import { itemsAtValue } from './at-value';
import { missingValueSetNotice } from './codes';
import { searchBy, type CompletionSources, type Item, type Site } from './offer';
import { firstObject, resourceTypeItems } from './resource-type';

export type { CompletionSources, ReferenceCandidate } from './offer';

const NOTHING: Completions = { items: [], isIncomplete: false };
/** VS Code's filter reads no further. */
const LONGEST_FILTER = 128;

export function complete(analysis: Analysis, offset: number, sources: CompletionSources = {}): Completions {
  const { document, root } = analysis;
  if (document.text.trim() === '') return { items: firstObject(analysis, offset), isIncomplete: false };
  const cursor = syntaxOf(document).cursorAt?.(document, offset, (json) => root && fhirNodeOf(root, json));
  if (!cursor) return NOTHING;
  const missingValueSets = new Set<string>();
  const request = { analysis, sources, query: cursor.query, missingValueSets };
  return completionsOf(itemsAt({ request, cursor, writer: cursor.writer }), cursor, missingValueSets);
}

type Typed = Pick<Cursor, 'start' | 'typed' | 'query'>;

export function completionsOf(items: Item[], cursor: Typed, missingValueSets: ReadonlySet<string>): Completions {
  if (missingValueSets.size > 0) items.unshift(missingValueSetNotice([...missingValueSets], cursor));
  return {
    items: items.flatMap((item) => completionOf(item, cursor) ?? []),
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
  if (!node)
    return !container.parent && (others.length === 0 || key !== undefined) ? resourceTypeItems(undefined, site) : [];
  if (node.type.isResource && (node.isMalformed || node.type.isAbstract || key === 'resourceType')) {
    return resourceTypeItems(node.slot, site);
  }
  if (node.type.isPrimitive && node.underscore !== container && !site.cursor.writesElements) return [];
  return key === undefined ? itemsAtKey(node, site) : itemsAtValue(node, key, site);
}

function completionOf(item: Item, { start, typed, query }: Typed): Completion | undefined {
  const { label, kind, detail, description, documentation, edit, additionalEdits, addedItem, suggestsAgain } = item;
  if (!edit) return undefined;
  const words = [label, ...(item.keywords ?? [])].filter(Boolean).join(' ');
  // An editor matches all that the edit replaces, a quote too, and its filter does not look inside words.
  const replaced = typed.slice(edit.start - start);
  const isFound = item.isSearched || searchBy([item.keywords ?? []], query, (texts) => texts).length > 0;
  const lead = isFound && query !== '' ? `${replaced} ` : replaced.slice(0, replaced.length - query.length);
  return {
    label: rowText(label, LONGEST_FILTER) ?? label,
    kind,
    detail: rowText(detail),
    description: rowText(description),
    documentation,
    filterText: lead + words.slice(0, LONGEST_FILTER),
    edit,
    additionalEdits,
    addedItem,
    suggestsAgain,
  };
}

/** Text from a package or a document, cut to fit a row of the list. */
function rowText(text: string | undefined, longest = 80): string | undefined {
  const line = text?.replace(/\s+/g, ' ').trim();
  return line && line.length > longest ? `${line.slice(0, longest)}…` : line || undefined;
}

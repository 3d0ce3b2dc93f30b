import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Cursor, CursorEdits, CursorWriter } from '../../syntax/syntax';
import type { Template } from '../../syntax/template';
import type { Concept } from '../../terminology/concepts';
import type { Analysis } from '../../validation/analysis';
import type { Completion } from '../results';

export interface ReferenceCandidate {
  /** As it would be written: `Patient/1`. */
  readonly reference: string;
  /** Its `Type/id`, where `reference` is another name for it. */
  readonly literal?: string;
  readonly resourceType: string;
  readonly label: string;
}

/** What lies outside the document and its definitions. */
export interface CompletionSources {
  /** The project's resources. */
  readonly references?: readonly ReferenceCandidate[];
  /** Concepts that a terminology server has given for the value set with this canonical URL. */
  readonly concepts?: (valueSet: string, query: string) => readonly Concept[];
  readonly now?: () => Date;
}

export interface Request {
  readonly analysis: Analysis;
  readonly sources: CompletionSources;
  /** What has been typed of the word. */
  readonly query: string;
  /** Gathers the value sets that would say which codes fit here, and are not available. */
  readonly missingValueSets?: Set<string>;
}

/** The place of one value, which may not be written yet. */
export interface Place {
  readonly owner: FhirNode;
  readonly slot: Slot;
  readonly shape: Shape;
  /** The value that is being written, where it has made a node. */
  readonly node: FhirNode | undefined;
}

export interface Label extends Pick<Completion, 'label' | 'kind' | 'detail' | 'description' | 'documentation'> {
  /** What typing should find it by, beside its label. */
  readonly keywords?: readonly (string | undefined)[];
  /** A search has matched it to the query already, perhaps in a way that an editor's own filter would not. */
  readonly isSearched?: boolean;
}

/** A whole value for a place, before it is fitted to the cursor. */
export interface Offer extends Label {
  readonly value: Template;
}

/** One request for completion, at its cursor. */
export interface Site {
  readonly request: Request;
  readonly cursor: Cursor;
  readonly writer: CursorWriter;
}

/** An offer, fitted to the cursor. It has no `edit` where the syntax cannot write it there. */
export type Item = Label & Partial<CursorEdits>;

export function placeOf(node: FhirNode): Place | undefined {
  const { parent, slot, shape } = node;
  return parent && slot && { owner: parent, slot, shape, node };
}

/** The items in which each word of the query occurs, those that begin with it first. */
export function searchBy<Found>(
  items: readonly Found[],
  query: string,
  textsOf: (item: Found) => readonly (string | undefined)[],
): Found[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const [first] = words;
  if (first === undefined) return [...items];
  const ranks: Found[][] = [[], [], []];
  for (const item of items) {
    const texts = textsOf(item).map((text) => text?.toLowerCase() ?? '');
    if (!words.every((word) => texts.some((text) => text.includes(word)))) continue;
    ranks[texts.includes(words.join(' ')) ? 0 : texts.some((text) => text.startsWith(first)) ? 1 : 2]?.push(item);
  }
  return ranks.flat();
}

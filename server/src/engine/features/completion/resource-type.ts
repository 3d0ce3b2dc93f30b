import type { Slot } from '../../definitions/slot';
import { syntaxOf } from '../../syntax';
import { DEFAULT_LAYOUT, lineBreakIn } from '../../syntax/layout';
import type { CursorEdits } from '../../syntax/syntax';
import { templateOf, type Template, type TemplateProperty } from '../../syntax/template';
import type { Analysis } from '../../validation/analysis';
import type { Completion } from '../results';
import { scaffoldValue } from '../scaffold';
import { instanceOffers, resourceTypesFor } from './canonicals';
import type { Item, Site } from './offer';

const KEY = 'resourceType';
const UNTYPED: readonly TemplateProperty[] = [[KEY, { kind: 'blank', form: 'string', suggests: true }]];

/** For a file that is still empty. */
export function firstObject({ document, definitions }: Analysis, offset: number): Completion[] {
  const layout = { ...DEFAULT_LAYOUT, eol: lineBreakIn(document.text) };
  const written = syntaxOf(document).render?.({ kind: 'object', properties: UNTYPED }, layout, definitions);
  if (!written) return [];
  const edit = { start: offset, end: offset, ...written };
  return [
    { label: KEY, kind: 'property', description: 'New FHIR resource', filterText: KEY, edit, suggestsAgain: true },
  ];
}

/** For an object that should be a resource: its type or, where it is empty, a whole instance of a type or a profile. */
export function resourceTypeItems(slot: Slot | undefined, { cursor, writer, request }: Site): Item[] {
  const { role, key, others } = cursor;
  if (role === 'key' || role === 'rename') {
    if (others.some((other) => other.key === KEY)) return [];
    return [{ label: KEY, kind: 'property', ...writer.properties(UNTYPED) }];
  }
  if (key !== KEY) return [];
  const merged = (value: Template): CursorEdits | undefined =>
    writer.merge(value.kind === 'object' ? value.properties : [], []);
  const types = resourceTypesFor(slot, request).map((name, _, all): Item => {
    // Where the profile leaves one type, it may ask for more of it.
    const shape = all.length === 1 && others.length === 0 ? slot?.shape(name) : undefined;
    const edits = shape ? merged(scaffoldValue(shape, request.analysis.terminology)) : writer.value(templateOf(name));
    return { label: name, kind: 'value', ...edits };
  });
  if (others.length > 0) return types;
  return [...types, ...instanceOffers(slot, request).map((offer) => ({ ...offer, ...merged(offer.value) }))];
}

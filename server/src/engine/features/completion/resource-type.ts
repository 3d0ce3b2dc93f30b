import type { Slot } from '../../definitions/slot';
import { layoutOf } from '../../syntax/json/layout';
import type { Analysis } from '../../validation/analysis';
import type { Completion } from '../results';
import { scaffoldValue } from '../scaffold';
import { renderTemplate, templateOf, type Template, type TemplateProperty } from '../../syntax/template';
import { instanceOffers, resourceTypesFor } from './canonicals';
import type { Item, Site } from './site';
import type { Edits } from '../../syntax/json/cursor-writer';

const KEY = 'resourceType';
const UNTYPED: readonly TemplateProperty[] = [[KEY, { kind: 'blank', form: 'string', suggests: true }]];

/** For a file that is still empty. */
export function firstObject({ document }: Analysis, offset: number): Completion {
  const written = renderTemplate({ kind: 'object', properties: UNTYPED }, layoutOf(document), '', false);
  const edit = { start: offset, end: offset, ...written };
  return { label: KEY, kind: 'property', description: 'New FHIR resource', filterText: KEY, edit, suggestsAgain: true };
}

/** For an object that should be a resource: its type or, where it is empty, a whole instance of a type or a profile. */
export function resourceTypeItems(slot: Slot | undefined, { cursor, writer, request }: Site): Item[] {
  const { role, key, others } = cursor;
  if (role === 'key' || role === 'rename') {
    if (others.some((other) => other.key === KEY)) return [];
    return [{ label: KEY, kind: 'property', ...writer.properties(UNTYPED) }];
  }
  if (key?.name !== KEY) return [];
  const merged = (value: Template): Edits => writer.merge(value.kind === 'object' ? value.properties : [], []);
  const types = resourceTypesFor(slot, request).map((name, _, all): Item => {
    // Where the profile leaves one type, it may ask for more of it.
    const shape = all.length === 1 && others.length === 0 ? slot?.shape(name) : undefined;
    const edits = shape ? merged(scaffoldValue(shape, request.analysis.terminology)) : writer.value(templateOf(name));
    return { label: name, kind: 'value', ...edits };
  });
  if (others.length > 0) return types;
  return [...types, ...instanceOffers(slot, request).map((offer) => ({ ...offer, ...merged(offer.value) }))];
}

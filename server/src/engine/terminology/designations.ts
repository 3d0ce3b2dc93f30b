import { CORE_DEFINITIONS, extensionText, extensionsOf } from '../definitions/resources';
import type { Concept, Designation } from './concepts';
import { objectsOf, textOf, type ConceptDefinition } from './resources';

/** A concept's designations, and the translations of its display. */
export function designationsOf(definition: ConceptDefinition): Designation[] {
  if (!definition.designation && !definition._display) return [];
  const translations = extensionsOf(definition._display, `${CORE_DEFINITIONS}translation`).map((translation) => ({
    value: extensionText(translation, 'content'),
    language: extensionText(translation, 'lang'),
  }));
  return [...objectsOf(definition.designation), ...translations].flatMap(({ value, language }) =>
    typeof value === 'string' ? { value, ...(textOf(language) && { language }) } : [],
  );
}

/** What a supplement or a value set calls a concept, all as designations. */
export function wordingsOf(definition: ConceptDefinition, language?: string): Designation[] {
  const value = textOf(definition.display);
  return [...(value ? [{ value, ...(language && { language }) }] : []), ...designationsOf(definition)];
}

/** The display first, then the designations. */
export function displaysOf({ display, designations }: Concept): string[] {
  return [...new Set([...(display ? [display] : []), ...designations.map(({ value }) => value)])];
}

/** The form in which displays are compared: letter case, width and white space do not count. */
export function foldDisplay(display: string): string {
  return display.normalize('NFKC').toLowerCase().replace(/\s+/g, '');
}

export function hasDisplay(concept: Concept, display: string): boolean {
  if (concept.display === display) return true;
  const folded = foldDisplay(display);
  if (concept.display !== undefined && foldDisplay(concept.display) === folded) return true;
  return concept.designations.some(({ value }) => foldDisplay(value) === folded);
}

// A new QuestionnaireResponse, started from its Questionnaire.
import { splitCanonical } from '../../definitions/canonical';
import type { Definitions } from '../../definitions/definitions';
import type { Located } from '../../definitions/package-set';
import { propertyOf, templateOf, textOfLiteral, type Template } from '../../syntax/template';
import type { Analysis } from '../../validation/analysis';
import { definedForm } from '../../validation/questionnaire/find-form';
import { ResponseScaffold } from './scaffold';

/** The canonicals of the Questionnaires with this URL or, failing that, this id, name or title. Each may end in `|version`. */
export function questionnairesNamed(wanted: string, definitions: Definitions): string[] {
  const { url: called, version } = splitCanonical(wanted);
  const all = definitions.entries('Questionnaire');
  const tests: ((located: Located) => boolean)[] = [
    ({ entry }) => entry.url === called,
    ({ entry }) => entry.id === called || entry.name === called,
    ({ entry }) => [entry.id, entry.name, entry.title].some((word) => word?.toLowerCase() === called.toLowerCase()),
  ];
  const found = tests.map((test) => all.filter(test)).find(({ length }) => length > 0) ?? [];
  return found.map(({ entry }) => (version ? `${entry.url}|${version}` : entry.url));
}

/**
 * Gives a response's scaffold its Questionnaire and all the items of that. By default it is the one that the profile
 * fixes. Undefined where that is not available, or where the profile has written items of its own.
 */
export function withAllItems(
  response: Template,
  engine: Pick<Analysis, 'definitions' | 'terminology'>,
  canonical = textOfLiteral(propertyOf(response, 'questionnaire')),
): Template | undefined {
  const form = canonical === undefined ? undefined : definedForm(canonical, engine.definitions);
  const shape = engine.definitions.type('QuestionnaireResponse')?.shape;
  if (!form || !shape || response.kind !== 'object' || propertyOf(response, 'item')) return undefined;
  const properties = new Map([
    ...response.properties,
    ['questionnaire', templateOf(canonical)],
    ...new ResponseScaffold(engine, 'all').content(form.root),
  ]);
  const placeOf = (key: string): number => shape.properties.get(key.replace(/^_/, ''))?.slot.index ?? -1;
  return { kind: 'object', properties: [...properties].sort(([a], [b]) => placeOf(a) - placeOf(b)) };
}

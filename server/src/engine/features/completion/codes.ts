import type { Coding } from '../../definitions/resources';
import type { Shape } from '../../definitions/shape';
import type { Concept } from '../../terminology/concepts';
import { KEPT_ELSEWHERE } from '../../terminology/systems';
import { describeFound } from '../describe-value';
import { listOf } from '../../util/text';
import type { Cursor } from '../../syntax/syntax';
import { codeSpan, paragraphs } from '../markdown';
import { scaffoldValue } from '../scaffold';
import { templateOf } from '../../syntax/template';
import { codeChoices, isCoded } from './concepts';
import { searchBy, type Item, type Offer, type Place, type Request } from './offer';
import { answerCodesAt } from './questionnaire';

const MOST_SYSTEMS = 50;
const MOST_NAMED = 3;
/** A longer name of a code's source would leave its display no room in the row. */
const LONGEST_SOURCE = 24;

/** A code, or a whole Coding, CodeableConcept or Quantity, for each concept that fits. */
export function codeOffers(place: Place, request: Request, system?: string): Offer[] {
  const { shape } = place;
  if (!isCoded(shape) && (shape.type.jsonForm !== 'string' || shape.bindings.length === 0)) return [];
  const { candidates, missing } = codeChoices(place, request, system);
  for (const canonical of missing) request.missingValueSets?.add(canonical);
  const hasSeveralSystems = candidates.some(({ concept }) => concept.system !== candidates[0]?.concept.system);
  const keyOf = ({ system = '', code }: Coding): string => `${system}|${code}`;
  const labels = new Map(answerCodesAt(place, request).codings.map((coding) => [keyOf(coding), coding.label]));
  return candidates.map(({ concept, provenance }) => ({
    label: concept.code,
    kind: 'code',
    detail: [...new Set([labels.get(keyOf(concept)), concept.display, matchedDesignation(concept, request.query)])]
      .filter(Boolean)
      .join(' · '),
    description: [
      concept.isInactive && 'inactive',
      hasSeveralSystems && concept.system.split('/').at(-1),
      shortened(provenance.label),
    ]
      .filter(Boolean)
      .join(' · '),
    documentation: () => describeFound(concept, provenance),
    keywords: [concept.display, ...concept.designations.map(({ value }) => value)],
    isSearched: true,
    value: shape.type.isPrimitive
      ? templateOf(concept.code)
      : scaffoldValue(shape, request.analysis.terminology, patternOf(concept, shape)),
  }));
}

/** For `system`: the code systems that the rules point to or, where they name none, any that is known. */
export function systemOffers(place: Place, request: Request): Offer[] {
  const { systems, missing } = codeChoices(place, { ...request, query: '', sources: {} });
  for (const canonical of missing) request.missingValueSets?.add(canonical);
  const { definitions } = request.analysis;
  const isOpen = systems.length === 0;
  const named = isOpen ? [...KEPT_ELSEWHERE] : systems;
  const listed = isOpen ? definitions.entries('CodeSystem').map(({ entry }) => entry) : [];
  const entries = [
    ...named.map((url) => ({ ...definitions.locate(url, 'CodeSystem')[0]?.entry, url })),
    ...listed.filter(({ url, supplements }) => !supplements && !KEPT_ELSEWHERE.has(url)),
  ];
  return searchBy(entries, request.query, ({ url, name, title }) => [name, title, url])
    .slice(0, MOST_SYSTEMS)
    .map(({ url, name, title }) => ({
      label: url,
      kind: 'value',
      description: title ?? name,
      keywords: [name, title],
      isSearched: true,
      value: templateOf(url),
    }));
}

/** Heads the list, so that no guess is preselected. Accepting it writes what is there already. */
export function missingValueSetNotice(
  canonicals: readonly string[],
  { start, typed, query }: Pick<Cursor, 'start' | 'typed' | 'query'>,
): Item {
  const end = start + typed.length;
  return {
    label: 'Value set missing',
    kind: 'notice',
    detail: 'these codes may not be in it',
    documentation: () =>
      paragraphs(
        `Not on this machine: ${listOf(
          canonicals.map((url) => codeSpan(url)),
          'and',
          MOST_NAMED,
        )}.`,
        'Flint offers the codes that examples and your other files use here, and searches the codes that it knows.',
      ),
    isSearched: true,
    edit: { start: end - query.length, end, text: query },
  };
}

function shortened(label: string): string {
  return label.length > LONGEST_SOURCE ? `${label.slice(0, LONGEST_SOURCE - 1)}…` : label;
}

/** Shows why a concept was found, where its code and display do not. */
function matchedDesignation({ code, display, designations }: Concept, query: string): string | undefined {
  if (searchBy([[code, display]], query, (texts) => texts).length > 0) return undefined;
  return searchBy(designations, query, ({ value }) => [value])[0]?.value;
}

function patternOf({ system, code, display }: Concept, shape: Shape): object {
  const coding = { system: system || undefined, code };
  if (shape.type.is('Quantity')) return { ...coding, unit: display ?? code };
  return shape.type.name === 'Coding' ? { ...coding, display } : { coding: [{ ...coding, display }] };
}

import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import { templateOf } from '../../syntax/template';
import { quote } from '../../util/text';
import { isLikelyTypo } from '../../util/typos';
import { conceptsNamed, fold } from '../concept-of';
import { objectOf } from '../find-node';
import { changeTo, type Draft, type Fixer } from './draft';

const MOST_DISPLAYS = 3;

export const fixDisplay: Fixer = ({ document, terminology }, { detail: { node: coding, suggestions = [] } }) => {
  const { json, value: wording } = coding?.child('display') ?? {};
  if (!coding || !json || wording === undefined) return [];
  const code = coding.child('code')?.json;
  const codeSystem = terminology.codeSystem(coding.text('system') ?? '');
  // Where the display names another code, either of the two may be the slip.
  const named = codeSystem ? conceptsNamed(codeSystem, wording).filter((one) => one.code !== code?.text) : [];
  const respelt = suggestions.find((display) => fold(display) === fold(wording));
  const mistyped = named.length > 0 ? undefined : suggestions.find((display) => isLikelyTypo(wording, display, 'code'));
  const same = respelt ?? mistyped;
  if (same !== undefined) {
    const draft = changeTo(document, json, same, same === respelt ? 'respelling' : 'typo');
    return [{ ...draft, title: `Change the display to ${quote(same)}` }];
  }
  const drafts = suggestions.slice(0, MOST_DISPLAYS).map((display): Draft => {
    const changes = changesTo(document).replace(json, templateOf(display));
    const kept = keepWording(changes, coding) === 'moved' ? ' and keep this wording as "text"' : '';
    return { title: `Change the display to ${quote(display)}${kept}`, edits: changes.edits(), basis: 'conflict' };
  });
  if (!code) return drafts;
  for (const concept of named.slice(0, MOST_DISPLAYS)) {
    const title = `Change the code to ${quote(concept.code)}, which has this display`;
    drafts.push({ ...changeTo(document, code, concept.code, 'conflict'), title });
  }
  if (named.length === 0) {
    const edits = changesTo(document).replace(code, { kind: 'blank', form: 'string', suggests: true }).edits();
    drafts.push({ title: `Keep ${quote(wording, 40)} and choose another code`, edits, basis: 'conflict' });
  }
  return drafts;
};

/** Saves a display that is about to be replaced as the concept's `text`, unless another text is there. */
export function keepWording(changes: Changes, coding: FhirNode): 'moved' | 'kept' | 'lost' {
  const fate = fateOfWording(coding);
  if (fate === 'moved' && coding.parent) changes.add(coding.parent, 'text', templateOf(coding.text('display')));
  return fate;
}

/** Reads the tree, which is quicker than searching the element's children where it has many codings. */
export function textOfConcept(concept: FhirNode): string | undefined {
  return objectOf(concept)?.string('text');
}

export function fateOfWording(coding: FhirNode): 'moved' | 'kept' | 'lost' {
  const concept = coding.parent?.type.is('CodeableConcept') ? coding.parent : undefined;
  const slot = concept?.shape.slot('text');
  if (!concept || !slot) return 'lost';
  if (objectOf(concept)?.get('text')) return textOfConcept(concept) === coding.text('display') ? 'kept' : 'lost';
  // A misspelt "text" is a text too.
  if (concept.excusedSlots?.includes(slot.index)) return 'lost';
  const isFixed = concept.shape.valueRules.some(({ isExact }) => isExact) || slot.rules.some((rule) => rule.valueRule);
  return slot.max > 0 && !isFixed ? 'moved' : 'lost';
}

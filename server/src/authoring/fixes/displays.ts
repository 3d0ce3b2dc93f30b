import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import { templateOf } from '../template';
import { Changes } from './changes';
import { conceptsNamed, fold } from '../concept-of';
import type { Draft, Fixer } from './draft';
import { objectOf } from './written';

const MOST_DISPLAYS = 3;

export const fixDisplay: Fixer = ({ document, terminology }, { detail: { node: coding, suggestions = [] } }) => {
  const { json, value: wording } = coding?.child('display') ?? {};
  if (!coding || !json || wording === undefined) return [];
  const code = coding.child('code')?.json;
  const codeSystem = terminology.codeSystem(coding.text('system') ?? '');
  // Where the display names another code, either of the two may be the slip.
  const named = codeSystem ? conceptsNamed(codeSystem, wording).filter((one) => one.code !== code?.text) : [];
  const respelt = suggestions.find((display) => fold(display) === fold(wording));
  const displays = respelt === undefined ? suggestions.slice(0, MOST_DISPLAYS) : [respelt];
  const drafts = displays.map((display, rank): Draft => {
    const changes = new Changes(document).replace(json, templateOf(display));
    const fate = display === respelt ? 'kept' : keepWording(changes, coding);
    return {
      title: `Change the display to ${quote(display)}${fate === 'moved' ? ' and keep this wording as "text"' : ''}`,
      edits: changes.edits(),
      isSafe: rank === 0 && fate !== 'lost' && named.length === 0,
    };
  });
  for (const concept of named.slice(0, MOST_DISPLAYS)) {
    const edits = code ? new Changes(document).replace(code, templateOf(concept.code)).edits() : [];
    drafts.push({ title: `Change the code to ${quote(concept.code)}, which has this display`, edits });
  }
  return drafts;
};

/** Saves a display that is about to be replaced as the concept's `text`, unless another text is there. */
export function keepWording(changes: Changes, coding: FhirNode): 'moved' | 'kept' | 'lost' {
  const fate = fateOfWording(coding);
  if (fate === 'moved' && coding.parent) changes.add(coding.parent, 'text', templateOf(coding.text('display')));
  return fate;
}

/** Read from the JSON, where the codings are one property, and need not be passed one by one. */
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

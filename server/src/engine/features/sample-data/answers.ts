// The items of a QuestionnaireResponse whose profile names its Questionnaire.
import type { TypedValue } from '../../definitions/resources';
import { capitalize } from '../../util/text';
import { answerTypesOf, Form, stringOf, type Question } from '../../validation/questionnaire/form';
import type { CodePicker } from './codes';
import type { FillLevel, SampleOptions } from './options';
import { SAMPLE_URL } from './primitives';
import { dispensable, givenChild, onlyIfNeeded, type Json, type Plan, type Site } from './site';

/** Answers that need no code. An empty object is filled in like any other value of its type. */
const PLAIN: Readonly<Record<string, unknown>> = {
  boolean: true,
  date: '2024-01-01',
  dateTime: '2024-01-01T09:00:00Z',
  time: '09:00:00',
  uri: `${SAMPLE_URL}/answer`,
  Attachment: {},
  Quantity: {},
  Reference: {},
};

/** A pattern for the resource, which is empty where there is no Questionnaire to answer. */
export function answersFor(
  site: Site,
  fill: FillLevel,
  plan: Plan,
  { codes, options }: { readonly codes: CodePicker; readonly options: SampleOptions },
): Json {
  const { type, definitions } = site.member.profile;
  const canonical = type === 'QuestionnaireResponse' ? stringOf(givenChild(site, 'questionnaire')) : undefined;
  const found = canonical === undefined ? undefined : definitions.find(canonical, 'Questionnaire');
  if (!found) return {};
  const form = new Form(found.resource, found.source);

  const listedFor = (question: Question): TypedValue[] => {
    const valueSet = stringOf(question.definition.answerValueSet);
    const concepts = (valueSet && form.valueSet(valueSet, codes.terminology)?.search('', 20).concepts) || [];
    const codings = concepts.map(({ system, code }) => ({ type: 'Coding', value: { system, code } }));
    return [...question.options.values(), ...codings];
  };
  const answerTo = (question: Question): Json | undefined => {
    const key = `${site.key} ${question.linkId}`;
    const listed = listedFor(question);
    const chosen = listed[plan.random(key) % listed.length];
    if (chosen) return { [`value${chosen.type}`]: chosen.value };
    const [name] = answerTypesOf(question.type);
    if (name === undefined || name === 'Coding') return undefined;
    const number = Math.max(plan.between(key, 1, 5), question.number('minValue') ?? -Infinity);
    const value = /^(integer|decimal)$/.test(name)
      ? Math.min(number, question.number('maxValue') ?? Infinity)
      : (PLAIN[name] ?? options.source.text.slice(0, Number(question.definition.maxLength ?? Infinity)));
    return { [`value${capitalize(name)}`]: value };
  };
  const itemsIn = (parent: Question): Json[] =>
    [...parent.children.values()].flatMap((question) => {
      const { linkId, isRequired } = question;
      if (question.type === 'display') return [];
      const [item, answer] = [itemsIn(question), answerTo(question)];
      const pattern = answer ? { linkId, answer: [{ ...answer, item }] } : { linkId, item };
      // The validator says which are turned off by other answers, and those are then left out.
      dispensable.add(pattern);
      if (fill === 'required' && !isRequired) onlyIfNeeded.add(pattern);
      return pattern;
    });
  return { item: itemsIn(form.root) };
}

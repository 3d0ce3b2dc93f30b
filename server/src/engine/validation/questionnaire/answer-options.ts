// An answer against its question's options or value set.
import { lenientSeverity } from '../../definitions/leniencies';
import type { Coding } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import type { Concept } from '../../terminology/concepts';
import { capitalize, quote } from '../../util/text';
import { likelyWords } from '../../util/typos';
import { keyMark, valueMark } from '../marks';
import { adviceOn, noteUndecided } from '../checks/code-advice';
import { codeOf, membershipOf } from '../checks/coded-values';
import { isCodeReported } from '../checks/reported-codes';
import { didYouMean } from '../wording';
import { stringOf, type Question } from './form';
import { familyOf, keyOf, listAnswers, showAnswer, typedValueOf, type Option } from './options';
import type { Review } from './review';

/** The item types whose options HL7's validator does not look at. */
const UNENFORCED: readonly string[] = ['text', 'url', 'reference', 'boolean', 'attachment'];

export function checkOption(value: FhirNode, question: Question, answerCount: number, review: Review): void {
  const option = question.options.size > 0 ? question.options.get(keyOf(typedValueOf(value))) : undefined;
  if (option) {
    if (!option.isExclusive || answerCount < 2 || !question.repeats) return;
    const message = `${showAnswer(option)} rules out any other answer to ${question.label}.`;
    const severity = lenientSeverity('exclusive-option', option.type !== 'Coding');
    return review.report('answer-option', keyMark(value), message, { node: value, severity });
  }
  const { answerConstraint } = question;
  if (answerConstraint === 'optionsOrString' && value.type.name === 'string')
    return checkFreeText(value, question, review);
  if (answerConstraint === 'optionsOrType' && (!question.isCoded || value.type.name === 'Coding')) return;
  if (isCodeReported(value, review.context)) return;
  const canonical = stringOf(question.definition.answerValueSet);
  if (question.options.size > 0) reportUnlisted(value, question, review);
  else if (question.isCoded && value.type.name !== 'Coding') {
    const message = `${capitalize(question.label)} asks for a code, so its answer should be "valueCoding", not ${quote(value.key)}.`;
    review.report('answer-type', keyMark(value), message, {
      node: value,
      severity: lenientSeverity('uncoded-answer'),
      suggestions: ['valueCoding'],
    });
  } else if (canonical && (question.isCoded || question.type === 'string')) {
    checkInValueSet(value, canonical, question, review);
  }
}

/** A coded answer, or a quantity's unit. */
export function checkInValueSet(value: FhirNode, canonical: string, question: Question, review: Review): void {
  const valueSet = review.valueSet(canonical, value);
  const answer = valueSet ? membershipOf(value, valueSet) : true;
  if (!valueSet || answer === true) return;
  if (answer !== false) return noteUndecided(value, answer, review.context);
  const [system, code] = [value.text('system'), codeOf(value)];
  const isUnit = value.type.name === 'Quantity';
  const allowed = `${valueSet.name}, which has the ${isUnit ? 'units of' : 'answers to'} ${question.label}`;
  const sameCode = code === undefined || value.type.isPrimitive ? undefined : valueSet.concept(undefined, code);
  if (sameCode && sameCode.system !== system) return reportSystem(value, sameCode, question, review);
  const { text, concepts } = adviceOn(code, review.mayAdvise() ? valueSet : undefined, { system });
  const fault = code === undefined ? 'This needs a code from' : `${quote(code)} is not in`;
  review.report(
    isUnit ? 'answer-limit' : 'answer-option',
    valueMark(value.child('code') ?? value),
    `${fault} ${allowed}.${text}`,
    {
      node: value,
      valueSet,
      concepts,
      suggestions: value.type.isPrimitive ? concepts.map((concept) => concept.code) : undefined,
    },
  );
}

function reportSystem(value: FhirNode, meant: Concept, question: Question, review: Review): void {
  const system = meant.system === '' ? 'no system' : `the system ${quote(meant.system, 200)}`;
  const message = `For ${question.label}, the code ${quote(meant.code)} must have ${system}.`;
  const code = value.type.name === 'Quantity' ? 'answer-limit' : 'answer-option';
  review.report(code, valueMark(value.child('system') ?? value), message, {
    node: value,
    concepts: meant.system === '' ? [] : [meant],
  });
}

function reportUnlisted(value: FhirNode, question: Question, review: Review): void {
  const options = review.mayAdvise() ? [...question.options.values()] : [];
  const given = typedValueOf(value);
  const code = codeOf(value);
  const concepts = conceptsOf(options);
  const sameCode = given.type === 'Coding' ? concepts.find((concept) => concept.code === code) : undefined;
  if (sameCode) return reportSystem(value, sameCode, question, review);
  const meant = nearestConcepts(code, value.text('display'), concepts);
  const texts = options.flatMap((option) => (option.type === 'String' ? (stringOf(option.value) ?? []) : []));
  const suggestions = given.type === 'String' && code !== undefined ? likelyWords(code, texts, 'code').slice(0, 3) : [];
  const [first] = options;
  const isOtherType = first && !options.some(({ type }) => familyOf(type) === familyOf(given.type));
  const advice = isOtherType
    ? ` Its options are each a "value${first.type}": ${listAnswers(options)}.`
    : didYouMean([...suggestions, ...meant.map((concept) => concept.code)]) ||
      (first ? ` Use ${listAnswers(options)}.` : '');
  const message = `${showAnswer(given)} is not an option of ${question.label}.${advice}`;
  review.report('answer-option', valueMark(value.child('code') ?? value), message, {
    node: value,
    suggestions,
    concepts: given.type === 'Coding' ? meant : undefined,
    severity: lenientSeverity('unlisted-answer', UNENFORCED.includes(question.type)),
  });
}

/** Text that spells out a coded option is lost to anyone who counts the codes. */
function checkFreeText(value: FhirNode, question: Question, review: Review): void {
  if (question.options.size === 0 || !review.mayAdvise()) return;
  const text = value.value?.toLowerCase();
  const same = conceptsOf([...question.options.values()]).find(
    ({ code, display }) => code.toLowerCase() === text || display?.toLowerCase() === text,
  );
  if (!same) return;
  const message = `This text is the option ${quote(same.code)} of ${question.label}. Give it as "valueCoding".`;
  review.report('answer-option', valueMark(value), message, { node: value, severity: 'warning' });
}

function conceptsOf(options: readonly Option[]): Concept[] {
  return options.flatMap(({ type, value }) => {
    const { system, code, display } = value as Coding;
    if (type !== 'Coding' || typeof code !== 'string') return [];
    return {
      system: stringOf(system) ?? '',
      code,
      display: stringOf(display),
      designations: [],
      isInactive: false,
      isAbstract: false,
    };
  });
}

function nearestConcepts(
  code: string | undefined,
  display: string | undefined,
  concepts: readonly Concept[],
): Concept[] {
  const written = [code?.toLowerCase(), display?.toLowerCase()];
  const named = concepts.filter((concept) => concept.display && written.includes(concept.display.toLowerCase()));
  if (named.length > 0 || code === undefined) return named.slice(0, 3);
  const nearest = likelyWords(
    code,
    concepts.map((concept) => concept.code),
    'code',
  );
  return nearest.length > 3 ? [] : concepts.filter((concept) => nearest.includes(concept.code));
}

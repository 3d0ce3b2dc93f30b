// The answers to one question: their number and type, then their options and limits.
import type { FhirNode } from '../../model/fhir-node';
import { capitalize, listOf, quote } from '../../util/text';
import { keyMark } from '../marks';
import { checkOption } from './answer-options';
import { answerTypesOf, type Question } from './form';
import { checkLimits } from './limits';
import { checkQuantity } from './quantities';
import type { Review } from './review';

export function checkAnswers(answers: readonly FhirNode[], question: Question, review: Review): void {
  if (answers[1] && !question.repeats) {
    const message = `${capitalize(question.label)} takes one answer, and has ${answers.length}.`;
    review.report('answer-count', keyMark(answers[1]), message, { node: answers[1] });
  }
  for (const answer of answers) {
    const value = answer.child('value');
    if (answer.isMalformed || answer.excusedSlots || value?.isMalformed) review.excused.add(question);
    if (!value || value.isMalformed) continue;
    if (!answerTypesOf(question.type).includes(value.type.name)) reportType(value, question, review);
    else if (value.type.name === 'Quantity') checkQuantity(value, question, review);
    else if (!value.type.isPrimitive || (value.value !== undefined && !review.context.hasError(value))) {
      checkOption(value, question, answers.length, review);
      if (!review.context.hasError(value)) checkLimits(value, question, review);
    }
  }
}

function reportType(value: FhirNode, question: Question, review: Review): void {
  if (review.context.errorsOn(value).some(({ code }) => code === 'wrong-type')) return;
  const [usual = ''] = answerTypesOf(question.type);
  const [option] = question.isCoded ? question.options.values() : [];
  const types = new Set([option?.type ?? capitalize(usual)]);
  if (question.answerConstraint === 'optionsOrString') types.add('String');
  const suggestions = [...types].map((type) => `value${type}`);
  const keys = listOf(suggestions.map((key) => quote(key)));
  const message = `${capitalize(question.label)} is of the type ${question.type}, so its answer is ${keys}, not ${quote(value.key)}.`;
  review.report('answer-type', keyMark(value), message, { node: value, suggestions });
}

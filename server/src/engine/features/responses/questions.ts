// Which part of its Questionnaire a node of a QuestionnaireResponse answers.
import type { Definitions } from '../../definitions/definitions';
import type { FhirNode } from '../../model/fhir-node';
import { formOfResponse } from '../../validation/questionnaire/find-form';
import { answerTypesOf, type Question } from '../../validation/questionnaire/form';
import { keyOf, typedValueOf, type Option } from '../../validation/questionnaire/options';

export const ITEM_PATH = 'QuestionnaireResponse.item';
export const ANSWER_PATH = 'QuestionnaireResponse.item.answer';

/** The question that an item or an answer belongs to; for the response itself, the Questionnaire. */
export function questionOf(node: FhirNode, definitions: Definitions): Question | undefined {
  if (node.type.isResource || !node.parent) {
    return node.type.name === 'QuestionnaireResponse' ? formOfResponse(node, definitions)?.form.root : undefined;
  }
  if (node.name !== 'item' && node.name !== 'answer') return undefined;
  const outer = questionOf(node.parent, definitions);
  return node.name === 'item' ? outer?.children.get(node.text('linkId') ?? '') : outer;
}

/** Undefined for a group, a display item, or an item of no known type. */
export function answerTypeOf(question: Question): string | undefined {
  const [usual] = answerTypesOf(question.type);
  const [option] = question.isCoded ? question.options.values() : [];
  if (!option) return usual;
  return ['Coding', 'Reference'].includes(option.type) ? option.type : option.type.toLowerCase();
}

/** The listed option that an answer's value is. */
export function optionOf(value: FhirNode, definitions: Definitions): Option | undefined {
  const isAnswer = value.name === 'value' && value.parent?.name === 'answer' && !value.isMalformed;
  const question = isAnswer ? questionOf(value.parent, definitions) : undefined;
  return question?.options.get(keyOf(typedValueOf(value)));
}

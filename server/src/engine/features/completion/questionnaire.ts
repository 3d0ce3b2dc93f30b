import type { Coding } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { templateOf } from '../../syntax/template';
import type { ValueSet } from '../../terminology/concepts';
import { capitalize } from '../../util/text';
import { formOfResponse } from '../../validation/questionnaire/find-form';
import type { Question } from '../../validation/questionnaire/form';
import { showAnswer, type Option } from '../../validation/questionnaire/options';
import { ANSWER_PATH, answerTypeOf, ITEM_PATH, questionOf } from '../responses/questions';
import { ResponseScaffold } from '../responses/scaffold';
import type { Offer, Place, Request } from './offer';

/** A listed code, with the words that the Questionnaire has for it outside its display. */
export interface LabelledCoding extends Coding {
  readonly label?: string;
}

export interface AnswerCodes {
  readonly codings: readonly LabelledCoding[];
  readonly valueSet?: { readonly canonical: string; readonly content: ValueSet | undefined };
}

/** Whole items and answers of a QuestionnaireResponse, and an answer's listed values. */
export function questionnaireOffers(place: Place, request: Request): Offer[] {
  const { shape } = place;
  if (shape.structure.path === ITEM_PATH) return itemOffers(place, request);
  if (shape.type.name === 'Coding') return [];
  return optionsAt(place, request).map(({ type, value, label }) => ({
    label: typeof value === 'object' ? showAnswer({ type, value }) : String(value),
    kind: 'code',
    detail: label,
    keywords: [label],
    value: templateOf(value),
  }));
}

/** The place of the value in an answer, in the type that the question asks for. */
export function answerPlace({ owner, shape }: Place, request: Request): Place | undefined {
  const question = shape.structure.path === ANSWER_PATH ? questionAt(owner, request) : undefined;
  const typeName = question && answerTypeOf(question);
  const slot = shape.slot('value');
  const valueShape = typeName === undefined ? undefined : slot?.shape(typeName);
  return slot && valueShape && { owner, slot, shape: valueShape, node: undefined };
}

/** The answer type that the Questionnaire asks for in this node, if it is an answer. */
export function askedType(node: FhirNode, request: Request): string | undefined {
  const question = node.shape.structure.path === ANSWER_PATH ? questionAt(node, request) : undefined;
  return question && answerTypeOf(question);
}

export function answerCodesAt(place: Place, request: Request): AnswerCodes {
  const { definitions, terminology } = request.analysis;
  const codings = optionsAt(place, request, 'Coding').map(({ value, label }) => ({ ...(value as Coding), label }));
  const canonical = questionAnsweredAt(place, request)?.definition.answerValueSet;
  if (typeof canonical !== 'string') return { codings };
  const content = formOfResponse(place.owner.resource, definitions)?.form.valueSet(canonical, terminology);
  return { codings, valueSet: { canonical: content?.url ?? canonical, content } };
}

/** The questions that are still open here. `written` are linkIds of items that the tree does not have. */
export function itemOffers({ owner, slot, node }: Place, request: Request, written: readonly string[] = []): Offer[] {
  const others = owner.all(slot.name).filter((item) => item !== node);
  const answered = new Set([...others.map((item) => item.text('linkId')), ...written]);
  const scaffold = new ResponseScaffold(request.analysis, 'required');
  return [...(questionAt(owner, request)?.children.values() ?? [])]
    .filter(
      ({ linkId, type, repeats }) => type !== 'display' && (!answered.has(linkId) || (type === 'group' && repeats)),
    )
    .map((question) => ({
      label: question.linkId,
      kind: 'question',
      detail: question.text,
      description: question.isRequired ? `required ${question.type}` : question.type,
      keywords: [question.text],
      value: scaffold.item(question),
    }));
}

function optionsAt(place: Place, request: Request, typeName = place.shape.type.name): Option[] {
  const options = questionAnsweredAt(place, request)?.options.values() ?? [];
  return [...options].filter(({ type }) => type === capitalize(typeName));
}

function questionAnsweredAt({ owner, slot }: Place, request: Request): Question | undefined {
  return slot.base.path === `${ANSWER_PATH}.value[x]` ? questionAt(owner, request) : undefined;
}

function questionAt(node: FhirNode, { analysis }: Request): Question | undefined {
  return questionOf(node, analysis.definitions);
}

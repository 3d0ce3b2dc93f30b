import { choiceOf, type Coding } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import type { ValueSet } from '../../terminology/concepts';
import { capitalize } from '../../util/text';
import { formOfResponse } from '../../validation/questionnaire/find-form';
import { stringOf, type Form } from '../../validation/questionnaire/form';
import { isUsable } from '../../validation/questionnaire/options';
import { scaffoldSlot } from '../scaffold';
import { templateOf, type Template, type TemplateProperty } from '../../syntax/template';
import type { Offer, Place, Request } from './offer';

interface Question {
  readonly linkId?: string;
  readonly text?: string;
  readonly type?: string;
  readonly required?: boolean;
  readonly repeats?: boolean;
  readonly answerValueSet?: string;
  readonly answerOption?: readonly object[];
  readonly item?: readonly Question[];
}

export interface AnswerCodes {
  readonly codings: readonly Coding[];
  readonly valueSet?: { readonly canonical: string; readonly content: ValueSet | undefined };
}

const ITEM = 'QuestionnaireResponse.item';
const ANSWER = 'QuestionnaireResponse.item.answer';
/** Item types whose answer's type has another name. */
const ANSWER_TYPES: Readonly<Record<string, string>> = {
  text: 'string',
  url: 'uri',
  choice: 'Coding',
  'open-choice': 'Coding',
  coding: 'Coding',
  attachment: 'Attachment',
  reference: 'Reference',
  quantity: 'Quantity',
};

/** Whole items and answers of a QuestionnaireResponse, and an answer's listed values. */
export function questionnaireOffers(place: Place, request: Request): Offer[] {
  const { owner, shape } = place;
  if (shape.structure.path === ITEM) return itemOffers(place, request);
  if (!isAnswerValue(place) || shape.type.name === 'Coding') return [];
  return optionsOf(questionOf(owner, request), shape.type.name).map((value) => ({
    label: typeof value === 'object' ? JSON.stringify(value) : String(value),
    kind: 'value',
    value: templateOf(value),
  }));
}

/** The place of the value in an answer, in the type that the question asks for. */
export function answerPlace({ owner, shape }: Place, request: Request): Place | undefined {
  const question = shape.structure.path === ANSWER ? questionOf(owner, request) : undefined;
  const slot = shape.slot('value');
  const valueShape = question && slot?.shape(answerTypeOf(question));
  return slot && valueShape && { owner, slot, shape: valueShape, node: undefined };
}

/** The answer type that the Questionnaire asks for in this node, if it is an answer. */
export function askedType(node: FhirNode, request: Request): string | undefined {
  const question = node.shape.structure.path === ANSWER ? questionOf(node, request) : undefined;
  return question && answerTypeOf(question);
}

function isAnswerValue({ slot }: Place): boolean {
  return slot.base.path === `${ANSWER}.value[x]`;
}

export function answerCodesAt(place: Place, request: Request): AnswerCodes {
  const form = isAnswerValue(place) ? formOf(place.owner, request) : undefined;
  const question = form && questionOf(place.owner, request);
  if (!form || !question) return { codings: [] };
  const codings = optionsOf(question, 'Coding') as Coding[];
  const canonical = question.answerValueSet;
  if (typeof canonical !== 'string') return { codings };
  const content = form.valueSet(canonical, request.analysis.terminology);
  return { codings, valueSet: { canonical: content?.url ?? canonical, content } };
}

function itemOffers({ owner, slot, shape, node }: Place, request: Request): Offer[] {
  const answered = new Set(owner.all(slot.name).map((item) => (item === node ? undefined : item.text('linkId'))));
  const value = shape.slot('answer')?.shape('BackboneElement')?.slot('value');
  return listOf(questionOf(owner, request)?.item)
    .filter(
      ({ linkId, type, repeats }) =>
        typeof linkId === 'string' && type !== 'display' && (!answered.has(linkId) || (type === 'group' && repeats)),
    )
    .map((question) => {
      const { linkId = '', required } = question;
      const [text, type] = [stringOf(question.text), stringOf(question.type)];
      const properties: TemplateProperty[] = [['linkId', templateOf(linkId)]];
      if (text) properties.push(['text', templateOf(text)]);
      const items: Template[] = [];
      const answerType = answerTypeOf(question);
      if (value?.baseTypeNames.includes(answerType)) {
        const answer = scaffoldSlot(value, request.analysis.terminology, answerType);
        items.push({ kind: 'object', properties: [[answer.key, answer.value]] });
      }
      properties.push([type === 'group' ? 'item' : 'answer', { kind: 'array', items }]);
      return {
        label: linkId,
        kind: 'value',
        detail: text,
        description: required ? `required ${type}` : type,
        keywords: [text],
        value: { kind: 'object', properties },
      };
    });
}

function answerTypeOf(question: Question): string {
  const type = stringOf(question.type) ?? '';
  const [option] = listOf(question.answerOption);
  const listed = option && choiceOf(option, 'value')?.type;
  if (listed) return ['Coding', 'Reference'].includes(listed) ? listed : listed.toLowerCase();
  return Object.hasOwn(ANSWER_TYPES, type) ? (ANSWER_TYPES[type] ?? type) : type;
}

function optionsOf(question: Question | undefined, typeName: string): unknown[] {
  return listOf(question?.answerOption)
    .map((option) => choiceOf(option, 'value'))
    .flatMap((option) => (option?.type === capitalize(typeName) && isUsable(option) ? [option.value] : []));
}

/** The question that an item or an answer belongs to; for the response itself, the Questionnaire. */
function questionOf(node: FhirNode, request: Request): Question | undefined {
  if (node.type.isResource || !node.parent) return formOf(node, request)?.questionnaire as Question | undefined;
  const outer = questionOf(node.parent, request);
  return node.name === 'item' ? listOf(outer?.item).find(({ linkId }) => linkId === node.text('linkId')) : outer;
}

function formOf({ resource }: FhirNode, { analysis }: Request): Form | undefined {
  return formOfResponse(resource, analysis.definitions)?.form;
}

/** A Questionnaire may be half written itself. */
function listOf<Item>(value: readonly Item[] | undefined): Item[] {
  return Array.isArray(value) ? (value as Item[]).filter((item) => typeof item === 'object' && item !== null) : [];
}

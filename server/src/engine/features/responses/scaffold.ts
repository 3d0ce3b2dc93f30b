// The items of a response, with a blank for each answer. Not even a form's initial value is written: it would pass for an answer.
import { templateOf, type Template, type TemplateProperty } from '../../syntax/template';
import type { Analysis } from '../../validation/analysis';
import type { Question } from '../../validation/questionnaire/form';
import { scaffoldSlot } from '../scaffold';
import { answerTypeOf } from './questions';

type Engine = Pick<Analysis, 'definitions' | 'terminology'>;

const LISTED_CODING: Template = {
  kind: 'object',
  properties: [
    ['system', { kind: 'blank', form: 'string', isPassedOver: true }],
    ['code', { kind: 'blank', form: 'string', suggests: true }],
  ],
};

export class ResponseScaffold {
  /**
   * `reach` says which of the items inside an item are written with it. A group that requires none cannot be empty: with
   * `required` it gets an empty list to complete in, and with `enough` all its questions.
   */
  constructor(
    private readonly engine: Engine,
    private readonly reach: 'all' | 'required' | 'enough',
  ) {}

  item(question: Question): Template {
    const { linkId, text } = question;
    const properties: TemplateProperty[] = [['linkId', templateOf(linkId)]];
    if (text) properties.push(['text', templateOf(text)]);
    return { kind: 'object', properties: [...properties, ...this.content(question)] };
  }

  /** The `item` of a group or of the response, or the `answer` of a question. None where it holds nothing. */
  content(question: Question): TemplateProperty[] {
    if (question.type === 'group' || !question.parent) return this.inner(question);
    const answer = this.answer(question);
    return answer ? [['answer', { kind: 'array', items: [answer] }]] : [];
  }

  answer(question: Question): Template | undefined {
    const { definitions, terminology } = this.engine;
    const typeName = answerTypeOf(question);
    const slot = ['item', 'answer']
      .reduce(
        (shape, name) => shape?.slot(name)?.shape('BackboneElement'),
        definitions.type('QuestionnaireResponse')?.shape,
      )
      ?.slot('value');
    if (!typeName || !slot?.baseTypeNames.includes(typeName)) return undefined;
    const { key, value } = scaffoldSlot(slot, terminology, typeName);
    const isListed = question.options.size > 0 || question.definition.answerValueSet !== undefined;
    let blank = value;
    if (isListed && typeName === 'Coding') blank = LISTED_CODING;
    else if (isListed && value.kind === 'blank') blank = { ...value, suggests: true };
    return { kind: 'object', properties: [[key, blank], ...this.inner(question)] };
  }

  private inner(parent: Question): TemplateProperty[] {
    const items = this.childrenOf(parent).map((child) => this.item(child));
    const isOpen = this.reach === 'required' && parent.type === 'group';
    return items.length > 0 || isOpen ? [['item', { kind: 'array', items }]] : [];
  }

  private childrenOf(parent: Question): Question[] {
    const holdsItems = parent.type === 'group' || !parent.parent;
    const children = [...parent.children.values()];
    const questions = children.filter(({ type }) => type !== 'display');
    // Text below a question is its help, and would keep an unanswered one from being empty.
    if (this.reach === 'all') return holdsItems ? children : questions;
    const required = questions.filter(({ isRequired, isConditional }) => isRequired && !isConditional);
    return required.length === 0 && holdsItems && this.reach === 'enough' ? questions : required;
  }
}

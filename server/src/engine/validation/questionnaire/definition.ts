// A Questionnaire against itself: what its invariants do not say.
import { lenientSeverity } from '../../definitions/leniencies';
import { extensionsOf, extensionText } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { capitalize, quote } from '../../util/text';
import { likelyWords } from '../../util/typos';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { didYouMean } from '../wording';
import { basesOf, checkDerivedItem } from './derivation';
import { formOfNode } from './find-form';
import { answerTypesOf, type Form, type Question } from './form';
import { familyOf, keyOf, showAnswer, typedValueOf } from './options';

const TOOLS = 'http://hl7.org/fhir/tools/StructureDefinition/';
/** A larger Questionnaire gets no linkId suggested, since that compares every one. */
const MOST_SEARCHED = 2000;

export function checkQuestionnaire(questionnaire: FhirNode, context: CheckContext): void {
  if (!questionnaire.child('item')) return;
  const form = formOfNode(questionnaire);
  const bases = basesOf(questionnaire, context);
  const visit = (holder: FhirNode, parent: Question): void => {
    for (const item of holder.all('item')) {
      const question = parent.children.get(item.text('linkId') ?? '');
      if (!question || item.isMalformed) continue;
      for (const condition of item.all('enableWhen')) checkCondition(condition, question, form, context);
      checkListedValues(item, question, context);
      checkParameters(item, context);
      for (const base of bases) checkDerivedItem(item, question, base, context);
      visit(item, question);
    }
  };
  visit(questionnaire, form.root);
}

function checkCondition(condition: FhirNode, question: Question, form: Form, context: CheckContext): void {
  const named = condition.child('question');
  if (named?.value === undefined || named.isMalformed) return;
  const source = form.questions.get(named.value);
  const report = (message: string, severity?: 'warning', suggestions?: string[]): void =>
    context.report('invalid-definition', valueMark(named), message, {
      node: named,
      path: condition.path,
      severity,
      suggestions,
    });
  if (!source) {
    const others =
      form.questions.size > MOST_SEARCHED ? [] : [...form.questions.keys()].filter((id) => id !== question.linkId);
    const suggestions = likelyWords(named.value, others).slice(0, 3);
    return report(`No item has the linkId ${quote(named.value)}.${didYouMean(suggestions)}`, undefined, suggestions);
  }
  const subject = capitalize(question.label);
  if (source === question) return report(`${subject} cannot depend on its own answer.`);
  if (question.contains(source)) return report(`${subject} cannot depend on ${source.label}, which is inside it.`);
  if (source.position > question.position)
    report(`${subject} depends on ${source.label}, which is asked later.`, 'warning');
  const answer = condition.child('answer');
  if (answer && condition.text('operator') !== 'exists') checkFits(answer, source, context);
}

function checkListedValues(item: FhirNode, question: Question, context: CheckContext): void {
  // Core invariants already report options or initial values on an item that may have none.
  if (context.errorsOn(item).length > 0) return;
  for (const child of item.children) {
    const value = child.name === 'initial' || child.name === 'answerOption' ? child.child('value') : undefined;
    if (value) checkFits(value, question, context);
  }
}

/** A value that stands for an answer to the question must be one that it could have. */
function checkFits(value: FhirNode, question: Question, context: CheckContext): void {
  const types = answerTypesOf(question.type);
  if (types.length === 0 || value.isMalformed || context.hasError(value)) return;
  const given = typedValueOf(value);
  const isText = given.type === 'String' && question.answerConstraint === 'optionsOrString';
  const finding = { node: value, severity: lenientSeverity('impossible-answer') };
  if (!isText && !types.some((type) => familyOf(capitalize(type)) === familyOf(given.type))) {
    const message = `${capitalize(question.label)} is of the type ${question.type}, so ${quote(value.key)} cannot be an answer to it.`;
    return context.report('invalid-definition', keyMark(value), message, finding);
  }
  const isClosed = question.options.size > 0 && question.answerConstraint === 'optionsOnly';
  const isEquality = (value.parent?.text('operator') ?? '=').match(/^!?=$/) !== null;
  // A condition's code with no system stands for that code in any.
  const isLoose = given.type === 'Coding' && !value.child('system');
  if (isClosed && isEquality && !isLoose && !question.options.has(keyOf(given))) {
    const message = `${showAnswer(given)} is not an option of ${question.label}.`;
    context.report('invalid-definition', valueMark(value.child('code') ?? value), message, finding);
  }
}

/** A value set that declares parameters needs each of them from the question that uses it. */
function checkParameters(item: FhirNode, context: CheckContext): void {
  const named = item.child('answerValueSet');
  const valueSet = named?.value ? context.definitions.find(named.value, 'ValueSet')?.resource : undefined;
  if (!named || !valueSet) return;
  const given = named
    .extensions(`${TOOLS}binding-parameter`)
    .map((parameter) => parameter.extensions('name')[0]?.text('value'));
  for (const parameter of extensionsOf(valueSet, `${TOOLS}valueset-parameter`)) {
    const name = extensionText(parameter, 'name');
    if (name === undefined || given.includes(name)) continue;
    const message = `This value set needs the parameter ${quote(name)}. Give it in a binding-parameter extension.`;
    context.report('invalid-definition', valueMark(named), message, { node: named, identity: name });
  }
}

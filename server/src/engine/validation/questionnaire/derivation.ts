// A Questionnaire against one that it extends or complies with.
import { lenientSeverity } from '../../definitions/leniencies';
import { CORE_DEFINITIONS } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, propertyMark, valueMark } from '../marks';
import { whyUnavailable } from '../wording';
import { findForm } from './find-form';
import type { Form, Question } from './form';
import { keyOf, showAnswer, typedValueOf } from './options';

export interface Base {
  readonly form: Form;
  readonly mayAddItems: boolean;
  readonly severity: 'warning' | undefined;
}

/** Only a stated kind of derivation binds a Questionnaire to its base. */
export function basesOf(questionnaire: FhirNode, context: CheckContext): Base[] {
  return questionnaire.all('derivedFrom').flatMap((named) => {
    const coding = named.extensions(`${CORE_DEFINITIONS}questionnaire-derivationType`)[0]?.child('value');
    const kind = coding?.text('system') === 'http://hl7.org/fhir/questionnaire-derivationType' && coding.text('code');
    if (!named.value || (kind !== 'extends' && kind !== 'compliesWith')) return [];
    const found = findForm(named.value, questionnaire, context.definitions);
    if (found)
      return {
        form: found.form,
        mayAddItems: kind === 'extends',
        severity: lenientSeverity('nearby-questionnaire', found.isNearby),
      };
    const message = `The derivation could not be checked: the Questionnaire ${quote(named.value, 200)} ${whyUnavailable(named.value, context.definitions)}.`;
    context.notChecked(named, named.value, message, named.value);
    return [];
  });
}

export function checkDerivedItem(item: FhirNode, question: Question, base: Base, context: CheckContext): void {
  const { form, severity } = base;
  const original = form.questions.get(question.linkId);
  if (!original) {
    if (base.mayAddItems) return;
    const message = `The ${form.name} has no item ${quote(question.linkId)}, and one that complies with it cannot add any.`;
    return context.report('invalid-definition', valueMark(item.child('linkId') ?? item), message, {
      node: item,
      identity: form.questionnaire.url,
      severity,
    });
  }
  const report = (aspect: string, node: FhirNode, fact: string, span = valueMark(node)): void => {
    if (node.isMalformed) return;
    context.report('invalid-definition', span, `In the ${form.name}, the item ${quote(original.linkId)} ${fact}.`, {
      identity: `${form.questionnaire.url} ${aspect}`,
      node,
      severity,
    });
  };
  const [type, repeats, required] = [item.child('type'), item.child('repeats'), item.child('required')];
  if (type && original.type && type.value !== original.type)
    report('type', type, `is of the type ${original.type}, which cannot change`);
  if (repeats && question.repeats && !original.repeats)
    report('repeats', repeats, 'does not repeat, so it cannot here');
  if (required?.value === 'false' && original.isRequired)
    report('required', required, 'is required, so it must be here');
  const { maxLength, answerValueSet } = original.definition;
  if (typeof maxLength === 'number' && Number(item.text('maxLength') ?? Infinity) > maxLength) {
    report(
      'maxLength',
      item.child('maxLength') ?? item,
      `has a maxLength of ${maxLength}, so it needs that or less here`,
    );
  }
  const [options, valueSet] = [item.all('answerOption'), item.child('answerValueSet')];
  if (answerValueSet && options[0])
    report('answerValueSet', options[0], 'has a value set, which options cannot replace', propertyMark(options[0]));
  if (original.options.size === 0) return;
  if (valueSet) report('answerOption', valueSet, 'has options, which a value set cannot replace', keyMark(valueSet));
  else if (options.length === 0) report('answerOption', item, 'has options, so it needs some of them here');
  for (const value of options.flatMap((option) => option.child('value') ?? [])) {
    const given = typedValueOf(value);
    if (!original.options.has(keyOf(given)))
      report('answerOption', value, `does not have the option ${showAnswer(given)}, and none can be added`);
  }
}

// A quantity against its question's units and limits.
import { lenientSeverity } from '../../definitions/leniencies';
import type { Coding, TypedValue } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import { isCodeReported } from '../checks/reported-codes';
import { checkInValueSet } from './answer-options';
import { compareAnswer } from './compare';
import { SDC, stringOf, type Question } from './form';
import { checkDecimals, checkRange, complainer, type Complain } from './limits';
import { listAnswers, showAnswer, typedValueOf } from './options';
import type { Review } from './review';

export function checkQuantity(quantity: FhirNode, question: Question, review: Review): void {
  const { context } = review;
  const complain = complainer(quantity, question, review);
  const units = question.settings('questionnaire-unitOption').filter(({ value }) => value);
  const canonical = stringOf(question.setting('questionnaire-unitValueSet'));
  if (!isCodeReported(quantity, context)) {
    if (units.length > 0) checkUnit(quantity, units, complain);
    if (canonical && !context.hasError(quantity)) checkInValueSet(quantity, canonical, question, review);
  }
  const amount = quantity.child('value');
  if (amount?.value === undefined || context.hasError(quantity)) return;
  checkBounds(quantity, amount, question, complain);
  checkRange(amount, question, complain, lenientSeverity('answer-range'));
  checkDecimals(amount, question, complain);
}

function checkUnit(quantity: FhirNode, units: readonly TypedValue[], complain: Complain): void {
  const fits = (wanted: unknown, name: string): boolean => wanted === undefined || wanted === quantity.text(name);
  const coded = units
    .map(({ value }) => value as Coding)
    .filter(({ system, code }) => fits(system, 'system') && fits(code, 'code'));
  if (coded.some(({ display }) => fits(display, 'unit'))) return;
  const display = stringOf(coded[0]?.display);
  if (display !== undefined) {
    const unit = quantity.child('unit');
    complain(unit ?? quantity, `has the "unit" written as ${quote(display)}.`, {
      suggestions: unit && [display],
      identity: 'unit',
    });
  } else {
    complain(
      quantity.child('code') ?? quantity,
      `takes only the unit ${listAnswers(units)}, with its system and code.`,
      { identity: 'unit' },
    );
  }
}

function checkBounds(quantity: FhirNode, amount: FhirNode, question: Question, complain: Complain): void {
  for (const [name, sign, side] of [
    ['minQuantity', -1, 'below'],
    ['maxQuantity', 1, 'above'],
  ] as const) {
    const [bound] = question.settings(SDC + name);
    const { system, code, value } = (bound?.value ?? {}) as Coding & { value?: unknown };
    if (!bound || typeof value !== 'number') continue;
    const limit = `takes nothing ${side} ${showAnswer(bound)}`;
    // HL7's validator does not compare units that are only text, even equal ones.
    if (!quantity.text('system') || !quantity.text('code')) {
      return complain(quantity, `${limit}. To be compared with that, the answer needs a "system" and a "code".`);
    }
    if (!system || !code)
      return complain(quantity, `${limit}, a limit that lacks the "system" and "code" to be compared by.`);
    const order = compareAnswer(quantity, bound);
    const given = showAnswer(typedValueOf(quantity));
    if (order === undefined)
      return complain(quantity.child('code') ?? quantity, `${limit}, and ${given} cannot be converted to that unit.`);
    if (order * sign > 0) return complain(amount, `${limit}, and this is ${given}.`);
  }
}

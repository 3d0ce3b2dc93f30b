// The limits that a question puts on a primitive, an attachment or a reference.
import { lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { RegexError, safeRegExp } from '../../util/regex';
import { characterCount, capitalize, listOf, quote } from '../../util/text';
import { likelyWords } from '../../util/typos';
import type { Finding } from '../context';
import { valueMark } from '../marks';
import { resolveReference, typeNamedBy } from '../references/resolver';
import { didYouMean, showJson, showValue, withArticle } from '../wording';
import { compareAnswer } from './compare';
import { stringOf, type Question } from './form';
import type { Review } from './review';

/** `demand` goes on from the question's name; `part` is what is marked. */
export type Complain = (part: FhirNode, demand: string, finding?: Finding) => void;

export function complainer(value: FhirNode, question: Question, review: Review): Complain {
  return (part, demand, finding) =>
    review.report('answer-limit', valueMark(part), `${capitalize(question.label)} ${demand}`, {
      node: part,
      path: value.path,
      ...finding,
    });
}

export function checkLimits(value: FhirNode, question: Question, review: Review): void {
  const complain = complainer(value, question, review);
  if (value.type.name === 'Attachment') checkAttachment(value, question, complain);
  else if (value.type.name === 'Reference') checkTarget(value, question, review, complain);
  else if (value.type.name === 'string' || value.type.name === 'uri') checkString(value, question, review, complain);
  else if (value.type.isPrimitive) {
    checkRange(value, question, complain, lenientSeverity('answer-range', question.isCoded));
    checkDecimals(value, question, complain);
  }
}

export function checkRange(value: FhirNode, question: Question, complain: Complain, severity?: 'warning'): void {
  for (const [name, sign] of [
    ['minValue', -1],
    ['maxValue', 1],
  ] as const) {
    const [bound] = question.settings(name);
    if (!bound || (compareAnswer(value, bound) ?? 0) * sign <= 0) continue;
    const isNumber = value.type.jsonForm === 'number';
    const side = sign < 0 ? (isNumber ? 'below' : 'before') : isNumber ? 'above' : 'after';
    const isWithin = !isNumber && value.value?.startsWith(String(bound.value));
    const limit = `${isWithin ? 'the start of ' : ''}${showJson(bound.value)}`;
    return complain(value, `takes nothing ${side} ${limit}, and this is ${showValue(value)}.`, {
      severity,
      identity: name,
    });
  }
}

export function checkDecimals(number: FhirNode, question: Question, complain: Complain): void {
  const most = question.number('maxDecimalPlaces');
  if (most === undefined || number.type.name !== 'decimal') return;
  const [, fraction = '', exponent = '0'] = /^-?\d+(?:\.(\d+))?(?:e(.+))?$/i.exec(number.value ?? '') ?? [];
  const places = fraction.length - Number(exponent);
  if (places > most)
    complain(number, `allows ${most} decimal ${most === 1 ? 'place' : 'places'}, and this has ${places}.`, {
      identity: 'maxDecimalPlaces',
    });
}

function checkString(value: FhirNode, question: Question, review: Review, complain: Complain): void {
  const text = value.value ?? '';
  const finding: Finding = { severity: lenientSeverity('answer-text', question.type !== 'string') };
  const least = question.number('minLength');
  const most = question.definition.maxLength;
  const pattern = stringOf(question.setting('regex'));
  if (least !== undefined && characterCount(text) < least) {
    complain(value, `needs at least ${least} characters, and this has ${characterCount(text)}.`, finding);
  } else if (typeof most === 'number' && characterCount(text) > most) {
    complain(value, `allows at most ${most} characters, and this has ${characterCount(text)}.`, finding);
  } else if (pattern !== undefined && !matches(value, pattern, review)) {
    const format = stringOf(question.setting('entryFormat'));
    const wanted = `${format ? `the format ${quote(format)}, that is ` : ''}the pattern ${quote(pattern, 200)}`;
    complain(value, `needs an answer in ${wanted}. ${showValue(value)} does not fit.`, finding);
  } else if (question.type === 'string' && /[\r\n]/.test(text)) {
    complain(value, 'takes one line of text, and this has a line break.', { severity: 'warning' });
  }
}

function matches(value: FhirNode, pattern: string, { context }: Review): boolean {
  try {
    return safeRegExp(pattern, { whole: true }).test(value.value ?? '');
  } catch (error) {
    if (!(error instanceof RegexError)) throw error;
    context.notChecked(value, pattern, `An answer could not be checked against its pattern. ${error.message}`);
    return true;
  }
}

function checkAttachment(attachment: FhirNode, question: Question, complain: Complain): void {
  const allowed = question.settings('mimeType').flatMap(({ value }) => stringOf(value) ?? []);
  const contentType = attachment.child('contentType');
  if (allowed.length > 0 && !allowed.some((type) => contentType?.value?.startsWith(type.replace(/\*$/, '')))) {
    const found = contentType ? `this is ${showValue(contentType)}` : 'this has no "contentType"';
    complain(contentType ?? attachment, `takes only ${listOf(allowed.map((type) => quote(type)))}, and ${found}.`);
  }
  const most = question.number('maxSize');
  if (most === undefined || most <= 0) return;
  const data = attachment.text('data');
  const size =
    data === undefined ? Number(attachment.text('size')) : Math.floor((data.replace(/[\s=]/g, '').length * 3) / 4);
  if (size > most) {
    const severity = lenientSeverity('attachment-size', data === undefined);
    complain(attachment, `allows at most ${most} bytes, and this has ${size}.`, { severity, identity: 'maxSize' });
  }
}

function checkTarget(value: FhirNode, question: Question, { context }: Review, complain: Complain): void {
  const literal = value.child('reference');
  if (!literal?.value) return;
  const isTrusted = context.settings.assumeRestReferences === true;
  const allowed = question
    .settings('questionnaire-referenceResource')
    .flatMap(({ value: type }) => stringOf(type) ?? []);
  const name = resolveReference(literal.value, value)?.type.name ?? typeNamedBy(literal.value);
  const type = name === undefined ? undefined : context.definitions.type(name);
  const wanted = `takes a reference to ${withArticle(listOf(allowed) || 'resource')}`;
  if (name === undefined) {
    if (isTrusted && allowed.length > 0) complain(literal, `${wanted}, and this one does not name its type.`);
  } else if (!type?.isResource) {
    if (!isTrusted) return;
    const advice = didYouMean(likelyWords(name, context.definitions.resourceTypes()));
    complain(literal, `${wanted}, and ${quote(name)} is not a resource type.${advice}`);
  } else if (allowed.length > 0 && !allowed.some((other) => type.is(other))) {
    complain(literal, `${wanted}, not to ${withArticle(name)}.`, {
      severity: lenientSeverity('answer-target', !isTrusted),
    });
  }
}

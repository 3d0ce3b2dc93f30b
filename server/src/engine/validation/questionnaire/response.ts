// A QuestionnaireResponse against its Questionnaire.
import { compareTemporal } from '../../fhirpath/temporal';
import type { FhirNode } from '../../model/fhir-node';
import { quote } from '../../util/text';
import { likelyWords } from '../../util/typos';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { didYouMean, whyUnavailable } from '../wording';
import { formOfResponse } from './find-form';
import { stringOf } from './form';
import { ItemChecker } from './items';
import { Review } from './review';

export function checkResponse(response: FhirNode, context: CheckContext): void {
  const named = response.child('questionnaire');
  if (!named?.value || named.isMalformed) return;
  const found = formOfResponse(response, context.definitions);
  if (!found) return noteUnknown(named, named.value, context);
  const review = new Review(response, found, context);
  checkStatusAndPeriod(named, review);
  new ItemChecker(review).run();
}

function noteUnknown(named: FhirNode, canonical: string, context: CheckContext): void {
  if (context.hasError(named)) return;
  const { definitions } = context;
  const other = definitions.locate(canonical, 'Questionnaire')[0]?.entry;
  const urls = definitions.entries('Questionnaire').map(({ entry }) => entry.url);
  const advice = other
    ? ` What is available has ${other.version ? `the version ${quote(other.version)}` : 'no version'}.`
    : didYouMean(likelyWords(canonical, urls).slice(0, 3)) || ' Add it, or its package, to the project.';
  const reason = canonical.startsWith('#')
    ? `no contained Questionnaire has the id ${quote(canonical.slice(1))}.`
    : `the Questionnaire ${quote(canonical, 200)} ${whyUnavailable(canonical, definitions)}.${definitions.faultOf(canonical) ? '' : advice}`;
  context.notChecked(named, canonical, `The answers could not be checked: ${reason}`, canonical);
}

function checkStatusAndPeriod(named: FhirNode, { form, response, context, isFinished }: Review): void {
  const { status, effectivePeriod } = form.questionnaire;
  if (status === 'retired' || (status === 'draft' && isFinished)) {
    const message = `The ${form.name} is ${status === 'draft' ? 'still a draft' : 'retired'}.`;
    context.report('questionnaire-status', valueMark(named), message, { node: named, severity: 'information' });
  }
  const authored = response.child('authored');
  if (!authored?.value || context.hasError(authored)) return;
  const period = (effectivePeriod ?? {}) as Record<string, unknown>;
  for (const [limit, sign, words] of [
    [stringOf(period.start), -1, 'before it came into effect, on'],
    [stringOf(period.end), 1, 'after it went out of effect, on'],
  ] as const) {
    if (limit === undefined || (compareTemporal(authored.value, limit) ?? 0) * sign <= 0) continue;
    const message = `The ${form.name} was answered ${words} ${quote(limit)}.`;
    context.report('questionnaire-status', valueMark(authored), message, { node: authored, identity: limit });
  }
}

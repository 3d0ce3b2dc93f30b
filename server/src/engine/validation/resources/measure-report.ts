import { CORE_DEFINITIONS, extensionValue, type Coding } from '../../definitions/resources';
import { toValue } from '../../syntax/flat-tree';
import type { FhirNode } from '../../model/fhir-node';
import { nameOf, objectsOf } from '../../terminology/resources';
import { quote } from '../../util/text';
import { lacking, lacks } from '../absence';
import type { CheckContext } from '../context';
import { resolveReference } from '../references/resolver';
import { whyUnavailable } from '../wording';
import { sound } from './invalid-definition';
import { codeOf, contradicts, pairParts, reportMisfit, type Measure, type MeasurePart } from './measure-parts';

const SCORED = new Set(['proportion', 'ratio', 'continuous-variable']);

const isDataOnly = (report: FhirNode): boolean => /^data-(collection|exchange)$/.test(report.text('type') ?? '');

export function checkMeasureReport(report: FhirNode, context: CheckContext): void {
  const measure = measureOf(report, context);
  const defined = objectsOf(measure?.group);
  if (!measure || defined.length === 0) return;
  for (const [part, group] of pairGroups(report, defined, context)) {
    if (group.isMalformed) continue;
    const isCounted = ({ code }: MeasurePart): boolean => codeOf(code) !== 'measure-observation';
    for (const population of pairParts(group, 'population', objectsOf(part.population), isCounted, context).values()) {
      checkPopulation(population, report, context);
    }
    pairParts(group, 'stratifier', objectsOf(part.stratifier), () => true, context);
    checkScore(group, codeOf(part.scoring ?? measure.scoring), measure, context);
  }
}

function measureOf(report: FhirNode, context: CheckContext): Measure | undefined {
  const canonical = sound(report, 'measure', context);
  if (!canonical) return undefined;
  const { value } = canonical;
  if (value.startsWith('#')) {
    const contained = resolveReference(value, report);
    return contained?.type.name === 'Measure' && contained.json ? (toValue(contained.json) as Measure) : undefined;
  }
  const measure = context.definitions.find<Measure>(value, 'Measure')?.resource;
  const message = `The report was not checked against its Measure: ${quote(value, 200)} ${whyUnavailable(value, context.definitions)}.`;
  if (!measure) context.notChecked(canonical, value, message, value);
  return measure;
}

function pairGroups(
  report: FhirNode,
  defined: readonly MeasurePart[],
  context: CheckContext,
): Map<MeasurePart, FhirNode> {
  const groups = report.all('group');
  const [[group], [part]] = [groups, defined];
  // Where there is just one group, it needs no code.
  const isOnly = group && part && groups.length === 1 && defined.length === 1;
  if (isOnly && !contradicts(part, group)) return new Map([[part, group]]);
  return pairParts(report, 'group', defined, () => !isDataOnly(report), context);
}

function checkPopulation(population: FhirNode, report: FhirNode, context: CheckContext): void {
  const [results, count] = [population.child('subjectResults'), sound(population, 'count', context)];
  if (report.text('type') !== 'subject-list') {
    if (results) reportMisfit(results, 'Only a report of the type "subject-list" lists its subjects.', context);
    else if (lacks(population, 'count', context)) {
      reportMisfit(population, 'This population should have a "count".', context, { severity: 'warning' });
    }
    return;
  }
  if (!count || population.child('subjectReport') || population.child('subjects')) return;
  const list = results && resolveReference(results.text('reference') ?? '', results);
  if (results && list?.type.name !== 'List') return;
  const listed = list?.all('entry').length ?? 0;
  if (Number(count.value) === listed) return;
  reportMisfit(count, `The count is ${count.value}, but subjectResults lists ${listed}.`, context);
}

function checkScore(group: FhirNode, scoring: string | undefined, measure: Measure, context: CheckContext): void {
  const score = group.child('measureScore');
  if (isDataOnly(group.resource)) {
    if (score) reportMisfit(score, 'A report that only submits data has no score.', context);
  } else if (scoring === 'cohort') {
    if (score) reportMisfit(score, `${nameOf(measure)} is a cohort measure, which has no score.`, context);
  } else if (scoring && SCORED.has(scoring)) {
    if (lacks(group, 'measureScore', context)) {
      const message = `${nameOf(measure)} is a ${scoring} measure, so each group needs a score.`;
      reportMisfit(group, message, context, lacking(group, 'measureScore'));
    } else if (score?.type.name === 'Quantity' && !context.hasError(score))
      checkQuantity(score, scoring, measure, context);
  }
}

function checkQuantity(score: FhirNode, scoring: string, measure: Measure, context: CheckContext): void {
  const value = score.child('value');
  // A guide may put a score of another type in an extension.
  if (!value && !score.child('extension'))
    reportMisfit(score, 'The score needs a "value".', context, lacking(score, 'value'));
  if (scoring === 'proportion') {
    const unit = score.child('unit') ?? score.child('code') ?? score.child('system');
    if (unit) reportMisfit(unit, 'A proportion has no unit.', context);
    const number = Number(value?.value);
    if (value && (number < 0 || number > 1)) reportMisfit(value, 'A proportion lies between 0 and 1.', context);
    return;
  }
  const unit = extensionValue(measure, `${CORE_DEFINITIONS}questionnaire-unit`) as Coding | undefined;
  if (typeof unit?.code !== 'string' || (score.text('code') === unit.code && score.text('system') === unit.system))
    return;
  const message = `${nameOf(measure)} gives its score in the unit ${quote(unit.code)} of ${unit.system}.`;
  reportMisfit(score.child('code') ?? score, message, context);
}

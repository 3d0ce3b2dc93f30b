import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeProfile, describeSlot } from '../../server/src/engine/features/describe';
import { lacksPages, PAGES_FOLDER } from '../support/published-data';
import { service, structures } from './starters';

const CHINESE = /\p{Script=Han}/u;
const HEADING = /\b\d+\s*\.\s+((?:Condition|Goal|Patient|RelatedPerson|DiagnosticReport)(?:\.[\w.:[\]-]+)?)(?!\w)/;

/** The description that hover gives an element, without its bindings and invariants. */
function descriptionOf(name: string, id: string): string {
  const profile = service.definitions.profile(structures.find((one) => one.name === name).url) as any;
  let shape: any = service.definitions.type(profile.type)?.shape.with(profile.root);
  let hover = describeProfile(profile);
  for (const step of id.split('.').slice(1)) {
    // A primitive's value is hovered as the primitive.
    if (step === 'value' && !shape.slot('value')) break;
    const [element, sliceName] = step.replace('[x]', '').split(':');
    const slot = shape.slot(element);
    const slices = slot.slicedRules
      .flatMap((rule: any) => rule.slices)
      .filter((one: any) => one.sliceName === sliceName);
    shape = slices.reduce((all: any, slice: any) => all.with(slice), slot.shape(slot.typeNames[0]));
    hover = describeSlot(slot, shape);
  }
  return hover.split('\n\n')[1] ?? '';
}

it('the Taiwanese starters describe in Chinese every element that they describe', () => {
  const taiwanese = structures.filter(({ url }) => !url.includes('onconova'));
  const described = taiwanese.flatMap(({ differential }) =>
    differential.element.slice(1).filter(({ short }: any) => short),
  );
  expect(described.filter(({ short }) => !CHINESE.test(short))).toEqual([]);
  expect(descriptionOf('LTCPatientReferral', 'Patient.name:usual.period')).toContain('起訖時間');
});

describe.skipIf(lacksPages())('hover has Chinese wherever the published page does', () => {
  it.each([
    ['ltc-condition', 'LTCCondition'],
    ['ltc-condition-disability', 'LTCConditionDisability'],
    ['ltc-goal', 'LTCGoal'],
    ['ltc-patient-referral', 'LTCPatientReferral'],
    ['ltc-related-person', 'LTCRelatedPerson'],
    ['twpas-diagnostic-report-image', 'DiagnosticReportImageTWPAS'],
    ['vgh-condition', 'VGHConditionProfile'],
  ])('%s', (page, name) => {
    const parts = readFileSync(join(PAGES_FOLDER, `${page}.txt`), 'utf8').split(HEADING);
    const ids = [...new Set(parts.filter((_, at) => at % 2 === 1 && CHINESE.test(parts[at + 1] ?? '')))];
    expect(ids.length).toBeGreaterThan(10);
    expect(ids.filter((id) => !CHINESE.test(descriptionOf(name, id)))).toEqual([]);
  });
});

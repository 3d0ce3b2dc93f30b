import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageOf } from '../../server/src/engine/definitions/package';
import { bundled, ROOT } from '../support/engine';
import {
  canonicalOf,
  changed,
  errorsOf,
  example,
  exampleNames,
  problemsOf,
  resources,
  service,
  serviceWith,
  starters,
  structures,
} from './starters';

describe('the starters', () => {
  it('ship as one package for each folder, and for R4 alone', () => {
    const folders = starters.map(({ id, version }, at) => (starters[at - 1]?.id === id ? `${id}-${version}` : id));
    expect(folders.sort()).toEqual(readdirSync(join(ROOT, 'profiles/starters')).sort());
    for (const { origin, canonical } of starters) expect([origin, typeof canonical]).toEqual(['starter', 'string']);
    expect(bundled.starters('5.0.0')).toEqual([]);
  });

  it('are valid resources', () => {
    expect(resources.flatMap((resource) => errorsOf(resource).map((error) => `${resource.id}: ${error}`))).toEqual([]);
  });

  it('generate their snapshots whole', () => {
    for (const url of structures.map(canonicalOf)) expect(service.definitions.profile(url)?.omissions, url).toEqual([]);
  });

  it('hold every extension and datatype profile that they name', () => {
    const named = structures.flatMap(({ differential }) =>
      differential.element.flatMap(({ type = [] }: any) => type.flatMap(({ profile = [] }: any) => profile)),
    );
    expect(named.filter((url) => !service.definitions.profile(url))).toEqual([]);
  });

  it('describe every slice', () => {
    const slices = structures.flatMap(({ differential }) => differential.element.filter((one: any) => one.sliceName));
    expect(slices.filter(({ short }) => !short)).toEqual([]);
  });

  it('yield to a published package, also as the parent of another starter', () => {
    const parent = structures.find(({ name }) => name === 'LTCCondition');
    const element = [{ id: 'Condition.note', path: 'Condition.note', min: 1 }];
    const published = packageOf({ id: 'published', origin: 'package' }, [{ ...parent, differential: { element } }]);
    for (const name of ['ltc-condition', 'ltc-condition-disability']) {
      expect(errorsOf(example(name), serviceWith(published))).toEqual(['missing-element Condition']);
    }
  });
});

describe('an instance of a starter', () => {
  it.each(exampleNames)('%s is sound', (name) => {
    expect(service.definitions.profile(example(name).meta.profile[0])?.source.origin).toBe('starter');
    expect(errorsOf(example(name))).toEqual([]);
  });

  it('gets a note for a code of a large code system', () => {
    const problems = problemsOf(example('ltc-condition')).filter(({ path }) => path.startsWith('Condition.code'));
    expect([...new Set(problems.map(({ code }) => code))]).toEqual(['not-checked']);
  });

  it('gets a note for a target whose profile does not ship', () => {
    const goal = changed('ltc-goal', (own) => {
      own.contained = [{ resourceType: 'Practitioner', id: 'nurse' }];
      own.expressedBy = { reference: '#nurse' };
    });
    expect(errorsOf(goal)).toEqual([]);
    expect(
      problemsOf(goal)
        .filter(({ code }) => code === 'not-checked')
        .map(({ path }) => path),
    ).toContainEqual(expect.stringContaining('expressedBy'));
  });

  const TWPAS = 'twpas-diagnostic-report-image';
  it.each<[string, string, (resource: any) => unknown]>([
    [TWPAS, 'image-report DiagnosticReport', (own) => delete own.imagingStudy],
    [TWPAS, 'pas-2 DiagnosticReport.conclusion', (own) => (own.conclusion = 'x'.repeat(4001))],
    [
      TWPAS,
      'UploadContent DiagnosticReport.presentedForm[0]',
      (own) => (own.presentedForm[0].url = 'file://a_b_c.pdf'),
    ],
    [TWPAS, 'DiagnosticReport.presentedForm[0]', (own) => delete own.presentedForm[0].url],
    [
      TWPAS,
      'DiagnosticReport.code.coding[0]',
      (own) => (own.code.coding = [{ system: 'http://loinc.org', code: '24627-2' }]),
    ],
    [TWPAS, 'DiagnosticReport.performer', (own) => own.performer.push({ reference: 'Practitioner/second' })],
    [TWPAS, 'DiagnosticReport', (own) => delete own.effectiveDateTime],
    ['vgh-condition', 'Condition', (own) => delete own.verificationStatus],
    ['vgh-condition', 'Condition.stage', (own) => own.stage.push({ summary: { text: 'IB' } })],
    [
      'vgh-condition',
      'Condition.identifier[0].type.coding[0]',
      (own) => (own.identifier = [{ type: { coding: [{ code: 'MR' }] } }]),
    ],
    [
      'vgh-condition',
      'Condition.extension[0]',
      (own) => (own.extension = [{ url: 'http://example.org/x', valueString: 'x' }]),
    ],
    [
      'onconova-primary-cancer-condition',
      'Condition',
      (own) =>
        (own.category[0].coding[0] = { ...own.category[0].coding[0], code: 'encounter-diagnosis', display: undefined }),
    ],
    ['onconova-primary-cancer-condition', 'o-con-req-2 Condition', (own) => own.extension.shift()],
    ['ltc-patient-referral', 'id-card-number Patient.identifier[1]', (own) => (own.identifier[1].value = '0123456789')],
  ])('%s gets one error: %s', (name, error, change) => {
    expect(errorsOf(changed(name, change))).toEqual([expect.stringContaining(error)]);
  });

  it('may give the onset of a VGH condition in any of its types', () => {
    const condition = changed('vgh-condition', (own) =>
      Object.assign(own, { onsetDateTime: undefined, onsetString: 'In spring' }),
    );
    expect(errorsOf(condition)).toEqual([]);
  });
});

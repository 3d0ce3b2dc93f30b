import { describe, expect, it } from 'vitest';
import { packageOf } from '../../server/src/engine/definitions/package';
import { findProfile, listProfiles, newInstance } from '../../server/src/engine/features/new-instance';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { profilesNamed } from '../../server/src/host/workspace/profile-names';
import { textOf } from '../support/engine';
import { changed, errorsOf, example, service, serviceWith, structures } from './starters';

const CANCER = 'onconova-primary-cancer-condition-2025';
const BOARD = 'onconova-molecular-tumor-board-review-2025';
const FAMILY = 'onconova-cancer-family-member-history-2025';
const REPORT = 'twpas-diagnostic-report-image-1.2.3';
const profileOf = (name: string): string => example(name).meta.profile[0];
const EARLIER = profileOf(CANCER);
const NEWEST = EARLIER.replace('|0.2.0-2025', '');
const unversioned = (name: string) => changed(name, (own) => (own.meta.profile = [profileOf(name).split('|')[0]]));
const made = (wanted: string, format?: 'xml') => (newInstance(service, wanted, undefined, format) as any).text;

describe('an edition has its own rules', () => {
  const loinc = (code: string) => (own: any) => (own.code.coding = [{ system: 'http://loinc.org', code }]);
  it.each<[string, string, (resource: any) => unknown]>([
    [CANCER, 'o-con-1 Condition', (own) => own.extension.pop()],
    [CANCER, 'o-con-2 Condition', (own) => delete own.clinicalStatus.extension],
    [BOARD, 'Procedure.status', (own) => (own.status = 'stopped')],
    [FAMILY, 'FamilyMemberHistory.status', (own) => (own.status = 'health-unknown')],
    [REPORT, 'missing-element DiagnosticReport', (own) => delete own.category],
    [REPORT, 'DiagnosticReport.category[0]', (own) => (own.category[0].coding[0].code = 'tests')],
    [REPORT, 'DiagnosticReport.code.coding[0]', loinc('24627-2')],
    [REPORT, 'UploadContent', (own) => (own.presentedForm[0].url = 'file://a+b.pdf')],
  ])('%s gets one error: %s', (name, error, change) => {
    expect(errorsOf(changed(name, change))).toEqual([expect.stringContaining(error)]);
  });

  it('lets an image report of 1.2.3 have a LOINC code, no images and a long conclusion', () => {
    const report = { ...changed(REPORT, loinc('18748-4')), imagingStudy: undefined, conclusion: 'x'.repeat(4001) };
    expect(errorsOf(report)).toEqual([]);
  });
});

describe("Onconova's earlier edition", () => {
  it('is not the default', () => {
    expect(errorsOf(unversioned(CANCER))).toContainEqual(expect.stringContaining('Condition.bodySite'));
    expect(errorsOf(unversioned(BOARD))).toEqual(['missing-element Procedure']);
    expect(service.definitions.profile(`${NEWEST}|0.2.0`)?.source.version).toBe('0.2.0');
  });

  it('replaces the newest that a file declares, when it is asked for', () => {
    const { problems, profiles } = service.analyze(parseJson(textOf(unversioned(CANCER))), { profiles: [EARLIER] });
    expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(profiles.map(({ canonical }) => canonical)).toEqual([EARLIER]);
  });

  it('holds for the resources inside, and for the targets of references', () => {
    const board = changed(BOARD, (own) => {
      own.contained = [{ ...unversioned(CANCER), id: 'cancer' }];
      own.reasonReference = [{ reference: '#cancer' }];
      own.extension[1].extension.push({ url: 'matchedReference', valueReference: { reference: '#cancer' } });
    });
    expect(errorsOf(board)).toEqual([]);
  });

  it('is listed after the newest, and yields to a published package', () => {
    const urlsIn = (within: typeof service) =>
      listProfiles(within).flatMap(({ url }) => (url.startsWith(NEWEST) ? url : []));
    const published = serviceWith(
      packageOf({ id: 'published', origin: 'package' }, [structures.find(({ url }) => url === NEWEST)]),
    );
    expect(urlsIn(service)).toEqual([NEWEST, EARLIER]);
    expect(urlsIn(published)).toEqual([NEWEST]);
    expect(published.definitions.profile(EARLIER)?.source.id).toBe('published');
  });

  it('is named in a new instance', () => {
    expect(JSON.parse(made('OnconovaPrimaryCancerCondition|0.2.0-2025')).meta.profile).toEqual([EARLIER]);
    expect(JSON.parse(made('OnconovaPrimaryCancerCondition')).meta.profile).toEqual([NEWEST]);
  });
});

describe('a name that two editions have', () => {
  const NAME = 'DiagnosticReportImageTWPAS';
  const [before, after] = [profileOf('twpas-diagnostic-report-image'), profileOf(REPORT)];

  it('makes an instance of the newest, unless it has a version', () => {
    expect([NAME, `${NAME}|1.0.1`].map((name) => findProfile(service, name))).toEqual([after, before]);
    expect(findProfile(service, `${NAME}|9`)).toHaveProperty('refusal');
  });

  it('checks a file against the edition that it declares, or that the name gives', () => {
    const { definitions } = service;
    expect(profilesNamed(NAME, definitions)).toEqual([before]);
    expect(profilesNamed(NAME, definitions, [after])).toEqual([after]);
    expect(profilesNamed(`${NAME}|1.2.3`, definitions)).toEqual([`${after}|1.2.3`]);
    expect(profilesNamed('OnconovaPrimaryCancerCondition|0.2.0-2025', definitions)).toEqual([EARLIER]);
  });
});

it.each([undefined, 'xml'] as const)("a new instance never has a URL of Flint's making (%s)", (format) => {
  expect(made('VGHConditionProfile', format)).toContain('verificationStatus');
  expect(made('VGHConditionProfile', format)).not.toMatch(/flint\.invalid|meta/);
});

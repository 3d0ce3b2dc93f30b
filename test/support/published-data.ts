// Other people's data, which some tests read and the repository does not hold. docs/measurements.md has the exact commits.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const ROOT = resolve(import.meta.dirname, '../..');
const DATA = resolve(ROOT, process.env.FLINT_TEST_DATA || '../shared');
export const GUIDES_FOLDER = join(DATA, 'guides');
export const VIEWS_FOLDER = join(DATA, 'views');

/** The GitHub repository that publishes each guide's package. */
const GUIDE_SOURCES: Record<string, string> = {
  'tw.iii.ltc-1.0.0': 'Lorex/TWLongTermCare_IG_Build',
  'tw.iii.ltc-0.4.1': 'Lorex/TWLongTermCare_IG_Build',
  'tw.gov.mohw.twcore-1.0.0': 'Lusnaker0730/MEDCALCEHR',
  'tw.gov.mohw.twcore-0.3.2': 'Lusnaker0730/TWCOREDATA',
  'onconova.fhir-0.2.0': 'onconova/fhir',
  'hl7.fhir.us.core-6.1.0': 'inferno-framework/us-core-test-kit',
  'hl7.fhir.uv.ips-1.1.0': 'inferno-framework/ips-test-kit',
};
export const ALL_GUIDES = Object.keys(GUIDE_SOURCES);

const sourceOf = (guide: string) => `https://github.com/${GUIDE_SOURCES[guide.replace(/^.*\//, '')]}`;

export const tarballOf = (guide: string) => join(GUIDES_FOLDER, `${guide}.tgz`);

/** Says what is missing and where it is published. In CI that is a failure. */
function lacks(needs: { path: string; source: string }[]) {
  const missing = needs.filter(({ path }) => !existsSync(path));
  if (missing.length === 0) return false;
  const message = [
    ...missing.map(({ path, source }) => `  ${path}, from ${source}`),
    'FLINT_TEST_DATA names another folder. See "The data" in docs/measurements.md.',
  ].join('\n');
  if (process.env.CI) throw new Error(`CI needs published data that is missing:\n${message}`);
  // Not console.warn, which Vitest's quieter reporters hold back unless a test fails.
  process.stderr.write(`Skipping tests that need:\n${message}\n\n`);
  return true;
}

/** For `describe.skipIf(lacksGuides([…]))`. */
export const lacksGuides = (guides: readonly string[]) =>
  lacks(guides.map((guide) => ({ path: tarballOf(guide), source: sourceOf(guide) })));

/** For `test.skipIf(lacksViewSuite())`: the `tests` folder of SQL on FHIR v2. */
export const lacksViewSuite = () => lacks([{ path: VIEWS_FOLDER, source: 'https://github.com/FHIR/sql-on-fhir-v2' }]);

export const UK_CORE = join(DATA, 'projects/uk-core.tgz');
export const lacksUkCore = () =>
  lacks([{ path: UK_CORE, source: 'https://github.com/NHSDigital/FHIR-R4-UKCORE-STAGING-MAIN' }]);
/** The source tree of the Long-Term Care guide, which is written in FSH. */
export const GUIDE_SOURCE = join(DATA, 'projects', 'tw-ltc.tgz');
export const lacksGuideSource = () => lacks([{ path: GUIDE_SOURCE, source: sourceOf('tw.iii.ltc-1.0.0') }]);

/** The text of the guides' published pages on some profiles. */
export const PAGES_FOLDER = join(DATA, 'profile-pages');
export const lacksPages = () => lacks([{ path: PAGES_FOLDER, source: "the guides' own sites" }]);

/** The build fetches this one. */
export const MCODE = resolve(ROOT, process.env.FLINT_BUILD_CACHE || '.cache/npm', 'hl7.fhir.us.mcode-4.0.0.tgz');

// The "Install" quick fixes. Each says what it fetches and from where, since it is the one fix that uses the network.
import { CodeActionKind, type CodeAction, type Diagnostic } from 'vscode-languageserver';
import { guideBase, splitCanonical } from '../../engine/definitions/canonical';
import { releaseNamedBy } from '../../engine/definitions/cross-version';
import type { PackageReference } from '../../engine/definitions/package';
import type { Span } from '../../engine/syntax/tree';
import { packageFor } from '../../host/packages/catalogue';
import { parseWebAddress } from '../../host/packages/http';
import { labelOf } from '../../host/packages/manifest';
import { parsePackageReference } from '../../host/packages/package-cache';
import { listOf } from '../../engine/util/text';
import type { Analysis } from '../../engine/validation/analysis';
import { keyMark, valueMark } from '../../engine/validation/marks';
import type { Problem } from '../../engine/validation/problem';
import type { RuleCode } from '../../engine/validation/rule-codes';
import { PLACEHOLDER_DOMAINS } from '../../engine/validation/rules/extensions';
import { declaredProfiles } from '../../engine/validation/rules/profiles';
import { startersUsed } from '../../engine/validation/starters-used';
import { declaredProfiles as profilesIn } from '../../host/workspace/declared-profiles';
import type { Setup } from '../analysis/changes';
import type { DocumentView } from '../analysis/task';
import { diagnosticOf } from '../diagnostic';
import { configFileOf } from '../flint-json-file';
import { INSTALL_COMMAND, type InstallParams } from '../project-protocol';

const LACKING: readonly RuleCode[] = ['unknown-profile', 'unknown-extension', 'not-checked'];
/** The form of a URL in a guide, which SNOMED CT's and LOINC's do not have. */
const GUIDE_URL = /^https?:\/\/.+\/(StructureDefinition|ValueSet|CodeSystem|Questionnaire|Measure)\/[^/]+$/;

/** Hosts alone, since an address may hold a password. */
export function registryNames({ registries }: Setup): string {
  return listOf([...new Set(registries.map((url) => parseWebAddress(url)?.host ?? url))]);
}

export function installAction(params: InstallParams, setup: Setup, diagnostics: Diagnostic[], ending = ''): CodeAction {
  const what = params.package ?? `the package of ${guideBase(params.canonical ?? '')}`;
  const declaring = params.declares ? ', and add it to flint.json' : '';
  const title = `Install ${what} from ${registryNames(setup)}${ending}${declaring}`;
  const command = { title, command: INSTALL_COMMAND, arguments: [params] };
  return { title, kind: CodeActionKind.QuickFix, diagnostics, command };
}

export function installActions(view: DocumentView, span: Span, problems: readonly Problem[]): CodeAction[] {
  const { analysis, setup } = view;
  const actions = new Map<string, CodeAction>();
  const add = (canonical: string, diagnostics: Diagnostic[], ending?: string): void => {
    for (const params of installsFor(view, canonical)) {
      const key = params.package ?? guideBase(canonical);
      const earlier = actions.get(key)?.diagnostics ?? [];
      actions.set(key, installAction(params, setup, [...earlier, ...diagnostics], ending));
    }
  };
  for (const problem of problems) {
    const { canonical } = problem.detail;
    if (canonical && LACKING.includes(problem.code)) add(canonical, [diagnosticOf(view.text, problem)]);
  }
  if (namesProfile(analysis, span)) {
    for (const { url } of startersUsed(analysis.root)) if (packageFor(url)) add(url, [], ' in place of the starter');
  }
  return [...actions.values()];
}

function namesProfile({ root }: Analysis, { start, end }: Span): boolean {
  if (!root) return false;
  const marks = declaredProfiles(root).flatMap(({ entry }) => (entry ? valueMark(entry) : []));
  return (marks.length > 0 ? marks : [keyMark(root)]).some((mark) => mark.start <= end && mark.end >= start);
}

/** The installs that may bring a definition. None where its guide is here, so that its URL is what is wrong. */
function installsFor(view: DocumentView, canonical: string): InstallParams[] {
  const { definitions, profiles, document } = view.analysis;
  const { url, version } = splitCanonical(canonical);
  const { uri } = view.text;
  const listed = packageFor(url);
  const published = definitions.packages.filter(({ origin }) => origin !== 'starter');
  const isHere = (guide: PackageReference): boolean =>
    guide.canonical ? guide.canonical === guideBase(url) : guide.id === listed?.id;
  if (published.some((guide) => isHere(guide) || guide.find(url).length > 0)) return [];

  // What a project or a guide asks for is loaded as soon as it is here, and in the version asked for.
  const missing = definitions.missing.filter((guide) => parsePackageReference(labelOf(guide)));
  const owner = missing.find((guide) => guide.id === listed?.id || url.startsWith(`${guide.canonical}/`));
  if (owner) return [{ uri, package: labelOf(owner) }];
  if (!listed && (!GUIDE_URL.test(url) || PLACEHOLDER_DOMAINS.test(url) || releaseNamedBy(url))) return [];
  const suspects = listed ? [] : missing.filter((guide) => !guide.canonical);
  if (suspects.length > 0) return suspects.map((guide) => ({ uri, package: labelOf(guide) }));

  // The cache is searched for the guides of a document's profiles alone.
  const asked = [...profiles.map((profile) => profile.canonical), ...profilesIn(document.root)];
  const isFound = asked.some((profile) => guideBase(profile) === guideBase(url));
  const declares = !isFound && configFileOf(view) !== undefined;
  const named = listed && labelOf({ id: listed.id, version: version ?? listed.version });
  const label = named && parsePackageReference(named) ? named : listed?.id;
  return [{ uri, package: label, canonical, fhirVersion: definitions.fhirVersion, declares }];
}

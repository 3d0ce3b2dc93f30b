// Which package to install, for a definition that is not on this machine.
import { guideBase, mayBeOfGuide, splitCanonical } from '../engine/definitions/canonical';
import { releaseNamedBy } from '../engine/definitions/cross-version';
import type { DefinitionPackage, FhirVersion, PackageReference } from '../engine/definitions/package';
import type { Span } from '../engine/syntax/tree';
import { isCorePackage } from './packages/bundled';
import { packageFor } from './packages/catalogue';
import { labelOf } from './packages/manifest';
import { isBuild, parsePackageReference, pickVersion } from './packages/package-cache';
import type { Analysis } from '../engine/validation/analysis';
import { keyMark, valueMark } from '../engine/validation/marks';
import type { Problem } from '../engine/validation/problem';
import type { RuleCode } from '../engine/validation/rule-codes';
import { PLACEHOLDER_DOMAINS } from '../engine/validation/checks/extensions';
import { declaredProfiles } from '../engine/validation/checks/profiles';
import { startersUsed } from '../engine/validation/starters-used';
import { declaredProfiles as profilesIn } from './workspace/declared-profiles';

export interface MissingPackage {
  /** `ID` or `ID#VERSION`. Undefined where only a registry can tell, from `canonical`. */
  readonly package?: string;
  readonly canonical?: string;
  readonly fhirVersion?: FhirVersion;
  /** Installing it is not enough: it is loaded only once the project lists it. */
  readonly mustBeDeclared?: boolean;
}

const MISSING_DEFINITION_CODES: readonly RuleCode[] = ['unknown-profile', 'unknown-extension', 'not-checked'];
/** The form of a URL in a guide, which SNOMED CT's and LOINC's do not have. */
const GUIDE_URL = /^https?:\/\/.+\/(StructureDefinition|ValueSet|CodeSystem|Questionnaire|Measure)\/[^/]+$/;

/** The URL of the definition whose absence caused a problem. */
export function missingCanonicalOf({ code, detail }: Problem): string | undefined {
  return MISSING_DEFINITION_CODES.includes(code) ? detail.canonical : undefined;
}

/** The starter profiles in use that a published guide can replace, if the span is where the document names its profile. */
export function replaceableStartersAt(analysis: Analysis, span: Span): string[] {
  if (!namesProfile(analysis, span)) return [];
  return [...startersUsed(analysis.root)]
    .map(({ url }) => url)
    .filter((url) => packageFor(url) && !analysis.settings.isOwnCanonical?.(url));
}

/** The dependencies that are absent or have a stand-in, if the span is where the document names a guide's profile. */
export function unmetDependenciesAt(analysis: Analysis, span: Span): string[] {
  const isLoss = ({ code, detail, start, end }: Problem): boolean =>
    code === 'not-checked' && !!detail.canonical && !detail.node && start <= span.end && end >= span.start;
  // SUSHI names what it lacked, and cannot tell which package has it.
  if (analysis.document.format === 'fsh' && analysis.problems.some(isLoss)) return unmetDependencies(analysis);
  const usesGuide = analysis.profiles.some(({ profile }) => profile && isUsers(profile.source));
  return usesGuide && namesProfile(analysis, span) ? unmetDependencies(analysis) : [];
}

const isUsers = ({ origin }: DefinitionPackage): boolean => origin === 'package' || origin === 'project';

function unmetDependencies({ definitions: { packages, missing } }: Analysis): string[] {
  const isMet = ({ id, version }: PackageReference): boolean => {
    const versions = packages.flatMap((one) => (one.id === id && one.origin !== 'starter' ? (one.version ?? '') : []));
    return isBuild(version) ? versions.length > 0 : pickVersion(version, versions) !== undefined;
  };
  const declared = packages.filter(isUsers).flatMap(({ dependencies }) => dependencies);
  const labels = [...missing, ...declared.filter((one) => !isCorePackage(one.id) && !isMet(one))].map(labelOf);
  return [...new Set(labels)].filter((label) => parsePackageReference(label));
}

function namesProfile({ root }: Analysis, { start, end }: Span): boolean {
  if (!root) return false;
  const marks = declaredProfiles(root).flatMap(({ entry }) => (entry ? valueMark(entry) : []));
  return (marks.length > 0 ? marks : [keyMark(root)]).some((mark) => mark.start <= end && mark.end >= start);
}

/** The packages that may hold a definition. None where its guide is loaded: then the URL is what is wrong. */
export function missingPackages(analysis: Analysis, canonical: string): MissingPackage[] {
  const { definitions, profiles, document } = analysis;
  const { url, version } = splitCanonical(canonical);
  // A definition that is here and cannot be used may derive from one in a dependency that failed to install.
  if (definitions.faultOf(canonical)) return unmetDependencies(analysis).map((label) => ({ package: label }));
  if (analysis.settings.isOwnCanonical?.(url)) return [];
  const listed = packageFor(url);
  const published = definitions.packages.filter(({ origin }) => origin !== 'starter');
  const isHere = (guide: PackageReference): boolean =>
    guide.canonical ? guide.canonical === guideBase(url) : guide.id === listed?.id;
  if (published.some((guide) => isHere(guide) || guide.find(url).length > 0)) return [];

  // What a project or a guide asks for is loaded as soon as it is here, and in the version asked for.
  const missing = definitions.missing.filter((guide) => parsePackageReference(labelOf(guide)));
  const owner = missing.find(
    (guide) => guide.id === listed?.id || (guide.canonical && mayBeOfGuide(url, guide.canonical)),
  );
  if (owner) return [{ package: labelOf(owner) }];
  if (!listed && (!GUIDE_URL.test(url) || PLACEHOLDER_DOMAINS.test(url) || releaseNamedBy(url))) return [];
  const suspects = listed ? [] : missing.filter((guide) => !guide.canonical);
  if (suspects.length > 0) return suspects.map((guide) => ({ package: labelOf(guide) }));

  // The cache is searched for the guides of a document's profiles alone.
  const asked = [...profiles.map((profile) => profile.canonical), ...profilesIn(document.root)];
  const isFound = asked.some((profile) => guideBase(profile) === guideBase(url));
  const named = listed && labelOf({ id: listed.id, version: version ?? listed.version });
  // Only a registry knows whether the guide has an edition for another FHIR version.
  const isOtherEdition = (listed?.fhirVersion ?? '4.0.1') !== definitions.fhirVersion;
  const label = isOtherEdition ? undefined : named && parsePackageReference(named) ? named : listed?.id;
  return [{ package: label, canonical, fhirVersion: definitions.fhirVersion, mustBeDeclared: !isFound }];
}

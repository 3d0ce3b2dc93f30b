// What a document was checked against, and what kept a profile from being used.
import { RELEASE_NAMES } from '../engine/definitions/package';
import { absentTerminologyOf } from '../engine/validation/absent-terminology';
import type { Analysis, ProfileInForce } from '../engine/validation/analysis';
import { impliedProfiles } from '../engine/validation/checks/implied-profiles';
import { declaredProfiles } from '../engine/validation/checks/profiles';
import type { AbsentTerminology } from '../engine/validation/problem';
import { startersUsed } from '../engine/validation/starters-used';
import type { DocumentContext } from './workspace/document-context';

export interface ProfileStatus {
  readonly canonical: string;
  /** Absent where the profile is not available, or cannot be used. */
  readonly name?: string;
  /** The package that it comes from, as `id#version`. */
  readonly source?: string;
  /** Flint's own stand-in for a published profile. */
  readonly isStarter?: boolean;
  /** Absent for a profile in `meta.profile`. */
  readonly origin?: 'option' | 'choice' | 'pattern' | 'example' | 'implied';
  /** Why it is not in force. */
  readonly fault?: string;
}

export interface CheckSummary {
  /** Absent while the `resourceType` is missing or unknown. */
  readonly resourceType?: string;
  readonly fhirVersion: string;
  /** `R4`, `R4B` or `R5`. */
  readonly release: string;
  readonly profiles: readonly ProfileStatus[];
  /** The starters that anything in the document was checked against, as a profile's base too. */
  readonly starters?: readonly string[];
  /** The code systems and value sets whose absence left codes unchecked. */
  readonly absences?: readonly AbsentTerminology[];
  /** Set where a package that the project declares is not on the machine. */
  readonly lacksPackages?: true;
  /** What is wrong with the project's set-up, such as a package that is not available. */
  readonly warnings: readonly string[];
}

export function summarizeCheck(analysis: Analysis, context: DocumentContext): CheckSummary {
  const { fhirVersion } = analysis.definitions;
  const declared = analysis.root ? declaredProfiles(analysis.root) : [];
  const originOf = ({ canonical }: ProfileInForce): ProfileStatus['origin'] =>
    declared.some((one) => one.canonical === canonical)
      ? undefined
      : context.assignedProfiles.find((one) => one.canonical === canonical)?.origin;
  return {
    resourceType: analysis.root?.type.name,
    fhirVersion,
    release: RELEASE_NAMES[fhirVersion],
    profiles: [
      ...analysis.profiles.map((profile) => ({ ...profileStatus(profile, analysis), origin: originOf(profile) })),
      ...impliedStatuses(analysis),
    ],
    starters: [...startersUsed(analysis.root)].map(({ name }) => name),
    absences: absencesOf(analysis),
    lacksPackages: analysis.definitions.missing.length > 0 || undefined,
    warnings: context.warnings,
  };
}

function absencesOf({ problems }: Analysis): AbsentTerminology[] | undefined {
  const byUrl = new Map<string, AbsentTerminology>();
  for (const absence of problems.flatMap((problem) => absentTerminologyOf(problem) ?? [])) {
    if (!byUrl.has(absence.url)) byUrl.set(absence.url, absence);
  }
  return byUrl.size > 0 ? [...byUrl.values()] : undefined;
}

function impliedStatuses(analysis: Analysis): ProfileStatus[] {
  const { root, definitions, profiles } = analysis;
  return [...new Set(root ? impliedProfiles(root, definitions) : [])].flatMap((canonical) => {
    const profile = definitions.profile(canonical);
    if (!profile || profiles.some((named) => named.profile === profile)) return [];
    return { ...profileStatus({ canonical, profile }, analysis), origin: 'implied' };
  });
}

function profileStatus({ canonical, profile }: ProfileInForce, { definitions, root }: Analysis): ProfileStatus {
  if (!profile) return { canonical, fault: definitions.faultOf(canonical) ?? 'it is not on this machine' };
  if (root && !root.type.is(profile.type)) return { canonical, fault: `it is a profile of ${profile.type}` };
  const { id, version, origin } = profile.source;
  if (origin === 'starter') return { canonical, name: profile.name, source: id, isStarter: true };
  return { canonical, name: profile.name, source: version ? `${id}#${version}` : id };
}

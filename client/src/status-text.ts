import type { DocumentStatus, ProfileStatus } from '../../server/src/lsp/protocol';
import { plainLabel } from './plain-label';

export interface StatusText {
  readonly label: string;
  /** Plain text, a paragraph each. */
  readonly details: readonly string[];
  /** Why some codes were not checked, in plain text. */
  readonly absences?: readonly string[];
  readonly level: 'fine' | 'off' | 'warning' | 'error';
}

const LONGEST_NAME = 40;
const MOST_ABSENCES = 8;

const ORIGINS: Readonly<Record<NonNullable<ProfileStatus['origin']>, string>> = {
  option: 'It was given as an option.',
  choice: 'You chose it for this file.',
  pattern: 'It is assigned by "profiles" in flint.json.',
  example: 'The ImplementationGuide lists this file as an example of it.',
  implied: 'A guide or the specification applies it to every such resource.',
};

/** What the status item says; undefined where it is hidden. */
export function describeStatus(status: DocumentStatus): StatusText | undefined {
  switch (status.state) {
    case 'not-fhir':
      return undefined;
    case 'excluded':
      return { level: 'off', label: 'FHIR: excluded', details: ['This file matches "exclude" in flint.json.'] };
    case 'disabled':
      return { level: 'off', label: 'FHIR: checks off', details: ['The setting flint.validate.enable is off.'] };
    case 'failed':
      return { level: 'error', label: 'FHIR: not checked', details: [`Flint failed: ${status.reason}`] };
    case 'checked':
      return describeChecked(status);
  }
}

function describeChecked(status: DocumentStatus & { state: 'checked' }): StatusText {
  const { resourceType, fhirVersion, release, profiles, starters = [], absences = [], warnings } = status;
  const [first, ...others] = profiles.flatMap(({ name }) => name ?? []);
  const hasUnknown = profiles.some(({ name }) => name === undefined);
  const details = profiles.map(
    (one) => `${describeProfile(one)} ${one.origin ? ORIGINS[one.origin] : 'It is named in meta.profile.'}`,
  );
  if (starters.length > 0) {
    details.push(`Starter profiles ship with Flint, and are not the published guide: ${starters.join(', ')}.`);
  }
  let subject: string;
  if (!resourceType) {
    subject = 'Unknown resource type';
    details.push('Nothing can be checked until "resourceType" names a FHIR resource.');
  } else if (first) {
    subject =
      shorten(first) + (others.length > 0 ? ` +${others.length}` : '') + (hasUnknown ? ', unknown profile' : '');
  } else {
    subject = `${resourceType}, ${hasUnknown ? 'unknown profile' : 'no profile'}`;
    if (!hasUnknown) details.push('There is no meta.profile, and flint.json gives this file no profile.');
    details.push(`Checked against the base definition of ${resourceType} alone.`);
  }
  return {
    label: `${subject}${starters.length > 0 ? ' (starter)' : ''} · ${release}${absences.length > 0 ? ' · codes unchecked' : ''}`,
    absences: [
      ...absences
        .slice(0, MOST_ABSENCES)
        .map(({ reason, serverNote }) => (serverNote ? `${reason}. ${serverNote}` : reason)),
      ...(absences.length > MOST_ABSENCES ? [`and ${absences.length - MOST_ABSENCES} more`] : []),
    ],
    details: [...details, `FHIR ${fhirVersion}`, ...warnings],
    level: !resourceType || hasUnknown || warnings.length > 0 ? 'warning' : 'fine',
  };
}

function describeProfile({ canonical, name, source, fault, isStarter }: ProfileStatus): string {
  return name
    ? `Checked against ${name} (${canonical}), ${isStarter ? "Flint's starter for" : 'from'} ${source}.`
    : `Not checked against ${canonical}: ${fault}.`;
}

function shorten(name: string): string {
  return plainLabel(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);
}

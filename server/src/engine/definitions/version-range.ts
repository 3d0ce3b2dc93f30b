// A definition that serves several FHIR versions marks the parts that hold only in some of them.
import type { FhirVersion } from './package';
import { CORE_DEFINITIONS, extensionText, extensionsOf, type Extension } from './resources';

const VERSION_SPECIFIC_USE = `${CORE_DEFINITIONS}version-specific-use`;

interface Part {
  readonly extension?: Extension[];
}

export interface VersionRange {
  readonly start: string | undefined;
  readonly end: string | undefined;
}

export function versionRangesOf(part: Part): VersionRange[] {
  return extensionsOf(part, VERSION_SPECIFIC_USE).map((range) => ({
    start: extensionText(range, 'startFhirVersion'),
    end: extensionText(range, 'endFhirVersion'),
  }));
}

/** Both ends count, and only their releases: 4.0.0 is 4.0. An end that is absent or unreadable sets no limit. */
export function holdsIn(part: Part, version: FhirVersion): boolean {
  if (!part.extension) return true;
  const ranges = versionRangesOf(part);
  const release = parseFloat(version);
  const isOutside = ({ start = '', end = '' }: VersionRange): boolean =>
    release < parseFloat(start) || release > parseFloat(end);
  return ranges.length === 0 || !ranges.every(isOutside);
}

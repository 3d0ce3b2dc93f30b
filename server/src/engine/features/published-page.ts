import { guideBase } from '../definitions/canonical';
import type { ElementRule } from '../definitions/element-rule';
import { RELEASE_NAMES } from '../definitions/package';
import type { Profile } from '../definitions/profile';

// A package's own `url` may be a path on the machine that built it, so pages are derived from canonicals alone.

/** The page that documents an element; undefined for a definition that is not published. */
export function publishedPage(rule: ElementRule): string | undefined {
  const { profile } = rule;
  const { origin } = profile.source;
  if (origin === 'project' || origin === 'starter') return undefined;
  if (origin === 'core') {
    // Datatypes and extensions share pages, to which their canonicals redirect.
    if (profile.isConstraint || profile.definition.kind !== 'resource') return profile.url;
    const page = specification(profile) + profile.type.toLowerCase();
    return rule.parent ? `${page}-definitions.html#${anchorOf(rule)}` : `${page}.html`;
  }
  const id = /\/StructureDefinition\/([^/]+)$/.exec(profile.url)?.[1];
  if (!id) return profile.url;
  const page = `${guideBase(profile.url)}/StructureDefinition-${profile.definition.id ?? id}`;
  return rule.parent ? `${page}-definitions.html#${anchorOf(rule)}` : `${page}.html`;
}

/** Where the relative links in a profile's text start from. */
export function linkBase(profile: Profile): string | undefined {
  const { origin } = profile.source;
  if (origin === 'core') return specification(profile);
  return origin === 'project' || origin === 'starter' ? undefined : `${guideBase(profile.url)}/`;
}

function specification({ definitions }: Profile): string {
  return `https://hl7.org/fhir/${RELEASE_NAMES[definitions.fhirVersion]}/`;
}

function anchorOf({ id }: ElementRule): string {
  return id.replaceAll('[x]', '_x_');
}

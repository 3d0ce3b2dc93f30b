import { splitCanonical } from '../../engine/definitions/canonical';
import type { Definitions } from '../../engine/definitions/definitions';
import { SetupError } from '../packages/setup-error';
import { remember } from '../../engine/util/memo';
import { listOf, nearestWords } from '../../engine/util/text';

export const isProfileName = (text: string): boolean => !/[:/]/.test(text);

const urlsByName = new WeakMap<Definitions, Map<string, string[]>>();

/** The URLs of the profiles with this id or name. A starter counts only where nothing published has it. */
export function profilesNamed(name: string, definitions: Definitions): string[] {
  const known = remember(urlsByName, definitions, () => new Map<string, string[]>());
  return remember(known, name, () => {
    const all = definitions.entries('StructureDefinition').filter(({ entry }) => [entry.id, entry.name].includes(name));
    const published = all.filter(({ source }) => source.origin !== 'starter');
    return [...new Set((published.length > 0 ? published : all).map(({ entry }) => entry.url))];
  });
}

/** Undefined unless several profiles have this id or name. */
export function ambiguityOf(name: string, definitions: Definitions): string | undefined {
  const urls = isProfileName(name) ? profilesNamed(name, definitions) : [];
  return urls.length > 1 ? `Several profiles are called ${name}. Name one by its URL: ${listOf(urls)}.` : undefined;
}

export function requireProfile(canonical: string, definitions: Definitions): void {
  if (definitions.locate(canonical, 'StructureDefinition').length > 0) return;
  const ambiguity = ambiguityOf(canonical, definitions);
  if (ambiguity) throw new SetupError(ambiguity);
  const { url } = splitCanonical(canonical);
  const spellings = definitions
    .entries('StructureDefinition')
    .flatMap(({ entry }) => (isProfileName(url) ? [entry.name ?? [], entry.id ?? []].flat() : entry.url));
  const [meant] = nearestWords(url, spellings);
  const advice = meant ? `Did you mean ${meant}?` : 'Load its guide with --ig, or under "packages" in flint.json.';
  throw new SetupError(`Cannot find the profile ${canonical}. ${advice}`);
}

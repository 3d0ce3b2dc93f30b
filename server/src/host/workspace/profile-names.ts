import { splitCanonical } from '../../engine/definitions/canonical';
import type { Definitions } from '../../engine/definitions/definitions';
import { earlierEditionsOf } from '../../engine/definitions/editions';
import type { Located } from '../../engine/definitions/package-set';
import { SetupError } from '../packages/setup-error';
import { remember } from '../../engine/util/memo';
import { listOf, nearestWords } from '../../engine/util/text';

export const isProfileName = (text: string): boolean => !/[:/]/.test(text);

const profilesByName = new WeakMap<Definitions, Map<string, Located[]>>();

/**
 * The canonicals of the profiles with this id or name, which may end in `|version`. A starter counts only where nothing
 * published has it. Of a starter whose guide moved, the edition that the document declares counts, or else the first.
 */
export function profilesNamed(wanted: string, definitions: Definitions, declared: Iterable<string> = []): string[] {
  const { url: name, version } = splitCanonical(wanted);
  const known = remember(profilesByName, definitions, () => new Map<string, Located[]>());
  const all = remember(known, name, () =>
    definitions.entries('StructureDefinition').filter(({ entry }) => [entry.id, entry.name].includes(name)),
  );
  const canonicalOf = ({ entry }: Located): string => (version ? `${entry.url}|${version}` : entry.url);
  const published = all.filter(({ source }) => source.origin !== 'starter');
  if (published.length > 0) return published.map(canonicalOf);
  const editions = all.flatMap((starter) => [starter, ...earlierEditionsOf(starter, definitions)]);
  const fitting = version ? editions.filter(({ source }) => source.version === version) : all;
  const isDeclared = ({ entry }: Located): boolean =>
    [...declared].some((one) => splitCanonical(one).url === entry.url);
  const chosen = fitting.find(isDeclared) ?? fitting[0];
  return chosen ? [canonicalOf(chosen)] : [];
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
  // eslint-disable-next-line no-restricted-syntax -- An editor never gives a profile as an option.
  const advice = meant ? `Did you mean ${meant}?` : 'Load its guide with --ig, or under "packages" in flint.json.';
  throw new SetupError(`Cannot find the profile ${canonical}. ${advice}`);
}

// A guide may have several starters under one URL. The newest has no version, and an earlier edition is named by its own.
import { splitCanonical } from './canonical';
import type { Definitions } from './definitions';
import type { Located } from './package-set';
import type { Profile } from './profile';

/** Where Flint puts a starter whose guide's own canonical URL is unknown. */
const MADE_UP_URLS = 'http://flint.invalid/';

export const isMadeUpUrl = (canonical: string): boolean => canonical.startsWith(MADE_UP_URLS);

export const isEarlierEdition = ({ entry, source }: Located): boolean =>
  source.origin === 'starter' && entry.version !== undefined;

/** The earlier editions of a starter. None where something published has its URL. */
export function earlierEditionsOf({ entry, source }: Located, definitions: Definitions): Located[] {
  if (source.origin !== 'starter') return [];
  return definitions
    .locate(entry.url, entry.resourceType)
    .filter((other) => other.entry !== entry && isEarlierEdition(other));
}

/** What an instance has in `meta.profile` to claim a profile; undefined where others could make nothing of it. */
export function canonicalToDeclare({ url, source, definition: { version } }: Profile): string | undefined {
  if (isMadeUpUrl(url)) return undefined;
  return source.origin === 'starter' && version ? `${url}|${version}` : url;
}

/** The canonical of a starter in the earlier edition of its guide that one of `others` names, if one does. */
export function inEditionOf(others: readonly string[], starter: Profile): string | undefined {
  const { definitions, source, url } = starter;
  for (const other of others) {
    const [named] = splitCanonical(other).version ? definitions.locate(other, 'StructureDefinition') : [];
    if (named && isEarlierEdition(named) && named.source.id === source.id && named.source.find(url).length > 0) {
      return `${url}|${named.entry.version}`;
    }
  }
  return undefined;
}

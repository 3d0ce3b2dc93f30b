import { compareVersions, splitCanonical } from '../definitions/canonical';
import type { Definitions } from '../definitions/definitions';
import { earlierEditionsOf, isEarlierEdition } from '../definitions/editions';
import type { Located } from '../definitions/package-set';
import { syntaxOf, type SyntaxName } from '../syntax';
import { DEFAULT_LAYOUT, type Layout } from '../syntax/layout';
import type { Rendered } from '../syntax/template';
import { listOf, nearestWords, quote } from '../util/text';
import type { Analysis } from '../validation/analysis';
import type { Refusal } from './results';
import { scaffoldResource } from './scaffold';

/** A service, or an analysis. */
type Engine = Pick<Analysis, 'definitions' | 'terminology'>;

export interface ProfileListing {
  /** With `|version` for an earlier edition of a starter. */
  readonly url: string;
  readonly name: string;
  readonly id?: string;
  readonly title?: string;
  readonly resourceType: string;
  /** `id#version`, or the id alone. */
  readonly package: string;
  /** The specification's own definition of the resource type. */
  readonly isBaseType: boolean;
  readonly isStarter: boolean;
}

export interface NewInstance extends Rendered {
  readonly url: string;
}

const MOST_SUGGESTIONS = 5;
const SHORTEST_FRAGMENT = 3;

/** What an instance can be made of: the guides' profiles, the resource types, then the specification's profiles. */
export function listProfiles({ definitions }: Pick<Engine, 'definitions'>): ProfileListing[] {
  const rank = ({ entry, source }: Located): number =>
    source.origin !== 'core' ? 0 : entry.derivation === 'specialization' ? 1 : 2;
  const types = new Set(definitions.resourceTypes());
  return definitions
    .entries('StructureDefinition')
    .filter(({ entry }) => !entry.abstract && entry.kind !== 'logical' && types.has(entry.type ?? ''))
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((located) => [located, ...earlierEditionsOf(located, definitions)])
    .map((located) => {
      const { entry, source } = located;
      return {
        url: isEarlierEdition(located) ? `${entry.url}|${entry.version}` : entry.url,
        name: entry.name ?? entry.id ?? entry.url,
        id: entry.id,
        title: entry.title,
        resourceType: entry.type ?? '',
        package: source.version ? `${source.id}#${source.version}` : source.id,
        isBaseType: rank(located) === 1,
        isStarter: source.origin === 'starter',
      };
    });
}

/** Everything that a profile requires, with blanks for what only the user knows. */
export function newInstance(
  engine: Engine,
  wanted: string,
  layout: Layout = DEFAULT_LAYOUT,
  format: SyntaxName = 'json',
): NewInstance | Refusal {
  const { definitions, terminology } = engine;
  const canonical = findProfile(engine, wanted);
  if (typeof canonical !== 'string') return canonical;
  const profile = definitions.profile(canonical);
  if (!profile) {
    return { refusal: `${canonical} cannot be used: ${definitions.faultOf(canonical) ?? 'it cannot be read'}.` };
  }
  const written = syntaxOf({ format }).render?.(scaffoldResource(profile, terminology), layout, definitions);
  if (!written) return { refusal: `A new instance cannot be written in ${format.toUpperCase()}.` };
  return { url: profile.url, text: written.text + layout.eol, snippet: written.snippet + layout.eol };
}

/** The canonical URL of the one resource profile with this URL, id, name or title. Any of them may end in `|version`. */
export function findProfile({ definitions }: Pick<Engine, 'definitions'>, wanted: string): string | Refusal {
  const profiles = listProfiles({ definitions });
  const { url: called, version } = splitCanonical(wanted);
  if (profiles.some((profile) => profile.url === called)) return wanted;
  const folded = called.toLowerCase();
  const tests: ((profile: ProfileListing) => boolean)[] = [
    ({ isBaseType, resourceType }) => isBaseType && resourceType === called,
    ({ id, name }) => id === called || name === called,
    (profile) => wordsOf(profile).some((word) => word.toLowerCase() === folded),
  ];
  for (const test of tests) {
    const found = profiles.filter(test);
    const published = found.filter(({ isStarter }) => !isStarter);
    const urls = (published.length > 0 ? published : inOneEdition(found, version)).map((profile) => profile.url);
    if (urls.length > 1) {
      return { refusal: `${quote(wanted)} names ${urls.length} profiles. Give the URL: ${listOf(urls)}` };
    }
    if (urls[0]) return version && published.length > 0 ? `${urls[0]}|${version}` : urls[0];
  }
  return { refusal: whyNotFound(wanted, profiles, definitions) };
}

/** Of the starters that one guide has in several editions, those of the version asked for, or else the newest. */
function inOneEdition(starters: readonly ProfileListing[], version: string | undefined): ProfileListing[] {
  const editions = starters.map((starter) => {
    const [guide, own] = starter.package.split('#');
    return { starter, guide, own };
  });
  const isNewest = ({ guide, own }: (typeof editions)[number]): boolean =>
    !editions.some((other) => other.guide === guide && compareVersions(other.own, own) > 0);
  return editions.filter((one) => (version ? one.own === version : isNewest(one))).map(({ starter }) => starter);
}

function wordsOf({ name, id, title }: ProfileListing): string[] {
  return [name, id, title].filter((word) => word !== undefined);
}

function whyNotFound(wanted: string, profiles: readonly ProfileListing[], definitions: Definitions): string {
  const other = definitions
    .entries('StructureDefinition')
    .find(({ entry }) => [entry.url, entry.id, entry.name].includes(wanted))?.entry;
  if (other) {
    const what = other.abstract ? 'abstract' : other.type === 'Extension' ? 'an extension' : 'not a resource';
    return `${quote(wanted, 200)} is ${what}, so it has no instances of its own.`;
  }
  const folded = wanted.toLowerCase();
  const isUrl = /[:/]/.test(wanted);
  const nearest = nearestWords(wanted, isUrl ? profiles.map(({ url }) => url) : profiles.flatMap(wordsOf));
  const isNear = (profile: ProfileListing): boolean =>
    wordsOf(profile).some((word) =>
      nearest.length > 0
        ? nearest.includes(word)
        : folded.length >= SHORTEST_FRAGMENT && word.toLowerCase().includes(folded),
    );
  const meant = isUrl ? nearest : [...new Set(profiles.filter(isNear).map(({ name }) => name))];
  const advice =
    meant.length > 0
      ? `Did you mean ${listOf(meant, 'or', MOST_SUGGESTIONS)}?`
      : 'Load its guide with --ig, or under "packages" in flint.json.';
  return `Cannot find the profile ${quote(wanted, 200)}. ${advice}`;
}

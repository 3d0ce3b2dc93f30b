import { compareVersions, splitCanonical } from '../definitions/canonical';
import type { Definitions } from '../definitions/definitions';
import { earlierEditionsOf, isEarlierEdition } from '../definitions/editions';
import type { Located } from '../definitions/package-set';
import type { Profile } from '../definitions/profile';
import { CORE_DEFINITIONS } from '../definitions/resources';
import { syntaxOf, type SyntaxName } from '../syntax';
import { DEFAULT_LAYOUT, type Layout } from '../syntax/layout';
import type { Rendered } from '../syntax/template';
import { listOf, nearestWords, quote } from '../util/text';
import type { Analysis } from '../validation/analysis';
import type { Refusal } from './results';
import { questionnairesNamed, withAllItems } from './responses/new-response';
import { scaffoldResource } from './scaffold';

/** A service, or an analysis. */
type Engine = Pick<Analysis, 'definitions' | 'terminology'>;

const RESPONSE = 'QuestionnaireResponse';
const RESPONSE_PROFILE = CORE_DEFINITIONS + RESPONSE;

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
  /** It is no profile, and a new instance is a response to it. */
  readonly isQuestionnaire?: boolean;
}

export interface NewInstance extends Rendered {
  readonly url: string;
}

const MOST_SUGGESTIONS = 5;
const SHORTEST_FRAGMENT = 3;

const rank = ({ entry, source }: Located): number =>
  source.origin !== 'core' ? 0 : entry.derivation === 'specialization' ? 1 : 2;

/** What an instance can be made of: the guides' profiles, the resource types, then the specification's profiles. */
export function listProfiles({ definitions }: Pick<Engine, 'definitions'>): ProfileListing[] {
  const types = new Set(definitions.resourceTypes());
  return definitions
    .entries('StructureDefinition')
    .filter(({ entry }) => !entry.abstract && entry.kind !== 'logical' && types.has(entry.type ?? ''))
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((located) => [located, ...earlierEditionsOf(located, definitions)])
    .map(listingOf);
}

function listingOf(located: Located): ProfileListing {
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
}

/** What New Instance offers: the profiles, and before the base types each Questionnaire, for a response to it. */
export function listStartingPoints({ definitions }: Pick<Engine, 'definitions'>): ProfileListing[] {
  const forms = definitions.entries('Questionnaire').map((located) => ({
    ...listingOf(located),
    resourceType: RESPONSE,
    isQuestionnaire: true,
  }));
  const profiles = listProfiles({ definitions });
  const firstType = profiles.findIndex(({ isBaseType }) => isBaseType);
  return profiles.toSpliced(firstType, 0, ...forms);
}

/** The canonical URL of the profile with this name or, where there is none, of the Questionnaire. */
export function findStartingPoint(engine: Pick<Engine, 'definitions'>, wanted: string): string | Refusal {
  const profile = findProfile(engine, wanted);
  const forms = typeof profile === 'string' ? [] : questionnairesNamed(wanted, engine.definitions);
  if (forms.length < 2) return forms[0] ?? profile;
  return { refusal: `${quote(wanted)} names ${forms.length} Questionnaires. Give the URL: ${listOf(forms)}` };
}

export function usableProfile({ definitions }: Pick<Engine, 'definitions'>, wanted: string): Profile | Refusal {
  const canonical = findProfile({ definitions }, wanted);
  if (typeof canonical !== 'string') return canonical;
  const fault = (): string => definitions.faultOf(canonical) ?? 'it cannot be read';
  return definitions.profile(canonical) ?? { refusal: `${canonical} cannot be used: ${fault()}.` };
}

/** Everything that a profile requires, or a response with all the items of a Questionnaire. What only the user knows is a blank. */
export function newInstance(
  engine: Engine,
  wanted: string,
  layout: Layout = DEFAULT_LAYOUT,
  format: SyntaxName = 'json',
): NewInstance | Refusal {
  const { definitions, terminology } = engine;
  const canonical = findStartingPoint(engine, wanted);
  if (typeof canonical !== 'string') return canonical;
  const isForm = definitions.locate(canonical, 'Questionnaire').length > 0;
  const profile = definitions.profile(isForm ? RESPONSE_PROFILE : canonical);
  const scaffold = profile && scaffoldResource(profile, terminology);
  const response =
    scaffold && profile.type === RESPONSE ? withAllItems(scaffold, engine, isForm ? canonical : undefined) : undefined;
  if (!profile || !scaffold || (isForm && !response)) {
    const fault = isForm && canonical.includes('|') ? 'that version is not available' : 'it cannot be read';
    return { refusal: `${canonical} cannot be used: ${definitions.faultOf(canonical) ?? fault}.` };
  }
  const written = syntaxOf({ format }).render?.(response ?? scaffold, layout, definitions);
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
      : 'Install its guide, or name it under "packages" in flint.json.';
  return `Cannot find the profile ${quote(wanted, 200)}. ${advice}`;
}

import { guideBase, splitCanonical, versionMatches } from '../../definitions/canonical';
import type { Definitions } from '../../definitions/definitions';
import { inEditionOf } from '../../definitions/editions';
import type { ElementRule } from '../../definitions/element-rule';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';
import type { FhirNode } from '../../model/fhir-node';
import { BoundedMap } from '../../util/bounded-map';
import { remember } from '../../util/memo';
import { listOf } from '../../util/text';
import { NO_SUGGESTIONS, suggestionsFor, type Suggestions } from '../../util/typos';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import type { Problem } from '../problem';
import type { ValidationSettings } from '../settings';
import { askedBy, didYouMean, withArticle } from '../wording';
import { impliedProfiles } from './implied-profiles';

export interface ProfileRequest {
  readonly canonical: string;
  /** The `meta.profile` entry; undefined for a profile from the settings. */
  readonly entry?: FhirNode;
}

const NO_REQUESTS: readonly ProfileRequest[] = [];

const isUsable = (entry: FhirNode): boolean => !!entry.value && !entry.isMalformed;

export function declaredProfiles(resource: FhirNode): readonly ProfileRequest[] {
  const entries = resource.child('meta')?.all('profile');
  return entries ? entries.filter(isUsable).map((entry) => ({ canonical: entry.value as string, entry })) : NO_REQUESTS;
}

function requestsOf(resource: FhirNode, settings: ValidationSettings): readonly ProfileRequest[] {
  const declared = declaredProfiles(resource);
  if (resource.parent || !settings.profiles) return declared;
  const further = settings.profiles.filter((url) => !declared.some(({ canonical }) => canonical === url));
  return [...declared, ...further.map((canonical) => ({ canonical }))];
}

/** An earlier edition of a starter, once named for a resource or for one that holds it, takes the place of the newest. */
export function profilesAskedOf(
  resource: FhirNode,
  settings: ValidationSettings,
  definitions: Definitions,
): readonly ProfileRequest[] {
  const requests = requestsOf(resource, settings);
  if (requests.length === 0 || (requests.length === 1 && !resource.parent)) return requests;
  const inEditions = requests.map((request) => {
    const profile = definitions.profile(request.canonical);
    if (profile?.source.origin !== 'starter') return request;
    const named: string[] = [];
    for (let holder: FhirNode | undefined = resource; holder; holder = holder.parent?.resource) {
      named.push(...requestsOf(holder, settings).map(({ canonical }) => canonical));
    }
    return { ...request, canonical: inEditionOf(named, profile) ?? request.canonical };
  });
  return inEditions.filter(
    ({ canonical, entry }, at) => entry ?? inEditions.findIndex((one) => one.canonical === canonical) === at,
  );
}

/** Adds the profiles that a resource declares or is asked to meet. */
export function withResourceProfiles(resource: FhirNode, inherited: Shape, context: CheckContext): Shape {
  let shape = inherited;
  for (const request of profilesAskedOf(resource, context.settings, context.definitions)) {
    const profile = context.definitions.profile(request.canonical);
    if (!profile) reportUnknown(resource, request, context);
    else if (resource.type.is(profile.type)) {
      noteOtherVersion(resource, request, profile, context);
      shape = shape.with(profile.root);
    } else {
      const message = `${profile.name} is a profile of ${profile.type}, and this is ${withArticle(resource.type.name)}.`;
      const span = request.entry ? valueMark(request.entry) : keyMark(resource);
      context.report('wrong-profile', span, message, {
        node: request.entry ?? resource,
        path: resource.path,
        identity: profile.url,
      });
    }
  }
  for (const canonical of impliedProfiles(resource, context.definitions)) {
    const implied = context.definitions.profile(canonical);
    if (!implied) noteMissingProfile(resource, canonical, context);
    else if (resource.type.is(implied.type)) shape = shape.with(implied.root);
  }
  for (let at = 0; at < shape.rules.length; at++) {
    const { profile, parent } = shape.rules[at] as ElementRule;
    if (parent || !profile.isConstraint) continue;
    for (const omission of profile.omissions) {
      context.notChecked(resource, profile.url, `A part of ${profile.name} was not checked: ${omission}.`);
    }
  }
  return shape;
}

function noteOtherVersion(resource: FhirNode, request: ProfileRequest, used: Profile, context: CheckContext): void {
  const wanted = splitCanonical(request.canonical).version;
  const { version } = used.definition;
  if (!wanted || !version || versionMatches(wanted, version)) return;
  const message = `Version ${wanted} of ${used.name} is not on this machine, so this was checked against ${version}.`;
  context.notChecked(request.entry ?? resource, request.canonical, message);
}

function reportUnknown(resource: FhirNode, { canonical, entry }: ProfileRequest, context: CheckContext): void {
  const { definitions } = context;
  const fault = definitions.faultOf(canonical);
  const { suggestions, isDoubtful } = fault
    ? NO_SUGGESTIONS
    : similarDefinitions(canonical, resource.type.name, context);
  const message = fault
    ? `The profile ${canonical} cannot be used, because ${fault}. Its rules were not checked.`
    : `The profile ${canonical} is not on this machine, so its rules were not checked.${didYouMean(suggestions, isDoubtful) || ` ${howToLoad(canonical, context)}`}`;
  const span = entry ? valueMark(entry) : keyMark(resource);
  context.report('unknown-profile', span, message, { node: entry ?? resource, canonical, suggestions, isDoubtful });
}

export function howToLoad(canonical: string, { settings }: CheckContext): string {
  return settings.isOwnCanonical?.(canonical)
    ? "It is under this project's own canonical URL, so check its spelling, or add its definition to the project."
    : 'Install its package, or name it under "packages" in flint.json.';
}

/** Suggestions are cached, since a bulk export can have an unknown extension on every line. */
const urlsByGuide = new WeakMap<CheckContext['definitions'], BoundedMap<readonly string[]>>();
const similarByUrl = new WeakMap<Definitions, BoundedMap<Suggestions>>();
const bare = (text: string): string => text.replace(/^https?:/, '');

/** Definitions of one type whose URL the given one is probably a slip for. */
export function similarDefinitions(canonical: string, type: string, { definitions }: CheckContext): Suggestions {
  const known = remember(similarByUrl, definitions, () => new BoundedMap<Suggestions>());
  return remember(known, `${type} ${canonical}`, () => findSimilar(canonical, type, definitions));
}

function findSimilar(canonical: string, type: string, definitions: Definitions): Suggestions {
  const { url } = splitCanonical(canonical);
  // The address of a guide's page is often pasted for the canonical URL.
  const meant = url.replace(/StructureDefinition-(.*)\.html$/, 'StructureDefinition/$1');
  const base = bare(guideBase(meant));
  const byGuide = remember(urlsByGuide, definitions, () => new BoundedMap<readonly string[]>());
  const known = remember(byGuide, `${type} ${base}`, () =>
    definitions
      .entriesMentioning('StructureDefinition', base)
      .filter(({ entry }) => entry.type === type && bare(entry.url).startsWith(base))
      .map(({ entry }) => entry.url),
  );
  const siblings = known.filter((other) => other !== url);
  const lastStep = (text: string): string => text.slice(text.lastIndexOf('/') + 1);
  const { suggestions: near, isDoubtful } = suggestionsFor(lastStep(meant), siblings.map(lastStep));
  return { suggestions: siblings.filter((sibling) => near.includes(lastStep(sibling))).slice(0, 3), isDoubtful };
}

export function noteMissingProfile(node: FhirNode, canonical: string, context: CheckContext): void {
  const fault = context.definitions.faultOf(canonical);
  const reason = fault
    ? `cannot be used, because ${fault}.`
    : `is not on this machine. ${howToLoad(canonical, context)}`;
  const { url } = splitCanonical(canonical);
  context.notChecked(node, url, `This was not checked against ${canonical}, which ${reason}`, canonical);
}

/**
 * Whether a node meets a profile. A resource that declares the profile is held to it in its own place, so its faults
 * are not counted against those that refer to it too.
 */
export function conformsTo(node: FhirNode, rule: ElementRule, context: CheckContext): boolean {
  if (!rule.profile.isConstraint || (!rule.parent && declares(node, rule.profile, context))) return true;
  return context.passes(node, rule);
}

/** Whether a resource names this version of a profile, or a profile that is derived from it. */
export function declares(node: FhirNode, profile: Profile, { definitions }: CheckContext): boolean {
  if (!node.type.isResource) return false;
  const isWanted = ({ url, definition }: Profile): boolean =>
    url === profile.url && definition.version === profile.definition.version;
  return declaredProfiles(node).some(({ canonical }) => {
    const declared = definitions.profile(canonical);
    // A derived profile has its base's elements, but not the profiles that its base imposes.
    return declared && (isWanted(declared) || (profile.imposed.length === 0 && declared.lineage.some(isWanted)));
  });
}

/** The option that the node meets, or else the one that it comes nearest to. */
export function nearestOption(
  node: FhirNode,
  options: readonly ElementRule[],
  context: CheckContext,
): { option: ElementRule; errors: readonly Problem[] } | undefined {
  const declared = options.find((option) => !option.parent && declares(node, option.profile, context));
  const met = declared ?? options.find((option) => conformsTo(node, option, context));
  if (met) return { option: met, errors: [] };
  let nearest;
  for (const option of options) {
    const errors = context.trial(node, option);
    if (!nearest || errors.length < nearest.errors.length) nearest = { option, errors };
  }
  return nearest;
}

/** Where a type allows several profiles, adds the one that fits, or else the nearest, whose faults are then reported. */
export function withProfileChoices(node: FhirNode, inherited: Shape, context: CheckContext): Shape {
  let shape = inherited;
  for (const canonical of shape.missingProfiles) noteMissingProfile(node, canonical, context);
  for (let at = 0; at < shape.profileChoices.length; at++) {
    const { rule, options } = shape.profileChoices[at] ?? { options: [] };
    if (!rule || options.some((option) => shape.rules.includes(option))) continue;
    const names = listOf(options.map(({ profile }) => profile.name));
    const fitting = options.filter((option) => option.parent ?? node.type.is(option.profile.type));
    const nearest = nearestOption(node, fitting, context);
    const finding = { node, identity: [rule, ...options].map(({ profile }) => profile.url).join() };
    if (!nearest) {
      const message = `${askedBy(rule)} needs ${names} here, and this is ${withArticle(node.type.name)}.`;
      context.report('wrong-profile', keyMark(node), message, finding);
      continue;
    }
    shape = shape.with(nearest.option);
    if (nearest.errors.length === 0) continue;
    const message = `${askedBy(rule)} allows ${names} here, and this meets none. The faults shown are those under the nearest, ${nearest.option.profile.name}.`;
    context.report('nearest-profile', keyMark(node), message, finding);
  }
  return shape;
}

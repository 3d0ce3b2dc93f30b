import type { Located } from '../../definitions/package-set';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { describeProfile } from '../describe';
import { scaffoldValue } from '../scaffold';
import { templateOf } from '../../syntax/template';
import { searchBy, type Label, type Offer, type Place, type Request } from './offer';
import { targetTypesOf } from './references';

const MOST_CANONICALS = 200;
/** Each instance that is offered needs its profile compiled. */
const MOST_INSTANCES = 15;

/** Canonical URLs of the allowed types, found by name or title; for `meta.profile`, the profiles of the resource's type. */
export function canonicalOffers({ owner, slot, shape, node }: Place, request: Request): Offer[] {
  if (shape.type.name !== 'canonical') return [];
  const { definitions } = request.analysis;
  const isProfile = slot.base.path === 'Meta.profile';
  const written = new Set(owner.all(slot.name).map((other) => (other === node ? undefined : other.value)));
  const entries = (targetTypesOf(shape) ?? [])
    .flatMap((type) => definitions.entries(type))
    .filter(
      (located) => !written.has(located.entry.url) && (!isProfile || isProfileOf(located, [owner.resource.type.name])),
    );
  return searchEntries(entries, request.query)
    .slice(0, MOST_CANONICALS)
    .map((located) => ({ ...labelOf(located, request), value: templateOf(located.entry.url) }));
}

/** The resource types that a document, or an element that holds a resource, may have. */
export function resourceTypesFor(slot: Slot | undefined, { analysis }: Request): string[] {
  const all = analysis.definitions.resourceTypes();
  const named = slot?.typeNames ?? [];
  return named.length > 0 && named.every((name) => all.includes(name)) ? named : [...all];
}

/** A whole instance for each profile that the query finds. */
export function instanceOffers(slot: Slot | undefined, request: Request): Offer[] {
  const { definitions, terminology } = request.analysis;
  if (request.query === '') return [];
  const types = resourceTypesFor(slot, request);
  const entries = definitions.entries('StructureDefinition').filter((located) => isProfileOf(located, types));
  return searchEntries(entries, request.query)
    .slice(0, MOST_INSTANCES)
    .flatMap((located) => {
      const profile = definitions.profile(located.entry.url);
      const shape: Shape | undefined = profile && (slot?.shape(profile.type) ?? definitions.type(profile.type)?.shape);
      if (!profile || !shape) return [];
      const value = scaffoldValue(shape.with(profile.root), terminology);
      return { ...labelOf(located, request), description: `New ${profile.type}`, value };
    });
}

function isProfileOf({ entry }: Located, types: readonly string[]): boolean {
  return entry.derivation === 'constraint' && !entry.abstract && types.includes(entry.type ?? '');
}

/** A guide's definitions come before the specification's. */
function searchEntries(entries: readonly Located[], query: string): Located[] {
  const isCore = ({ source }: Located): number => Number(source.origin === 'core');
  const ordered = entries.toSorted((a, b) => isCore(a) - isCore(b));
  const isUrl = /[:/]|^http/.test(query);
  return searchBy(ordered, query, ({ entry }) => (isUrl ? [entry.url] : [entry.name, entry.id, entry.title]));
}

function labelOf({ entry, source }: Located, { analysis }: Request): Label {
  const describe = (): string => {
    const profile = analysis.definitions.profile(entry.url);
    return profile ? describeProfile(profile) : '';
  };
  const isProfile = entry.resourceType === 'StructureDefinition';
  return {
    label: entry.name ?? entry.id ?? entry.url,
    kind: isProfile ? 'profile' : 'reference',
    detail: entry.title,
    description: source.id,
    documentation: isProfile ? describe : undefined,
    keywords: [entry.title, entry.url],
    isSearched: true,
  };
}

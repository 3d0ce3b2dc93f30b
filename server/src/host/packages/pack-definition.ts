// Strips a definition of all that validation does not read. Most elements of profiles then become alike.
import { hasRightKinds } from '../../engine/definitions/json-kinds';
import { HEADER_KEYS, headOf, linksOf, usualId, type ProfileHeader } from '../../engine/definitions/snapshot-tree';
import {
  CORE_DEFINITIONS,
  type ElementDefinition,
  type Extension,
  type Resource,
  type StructureDefinition,
} from '../../engine/definitions/resources';
import type { PackedProfile } from './pack-format';

const PROSE =
  /^_?(short|definition|comment|requirements|alias|example|meaningWhenMissing|orderMeaning|isModifierReason|isSummary|condition)$/;
const IN_THE_TREE = /^(id|path|sliceName|min|max)$/;
/** Snapshots repeat these everywhere, and validation gets them from the type or resource that defines them. */
const INHERITED_INVARIANT = /^(ele-1|ext-1|dom-\d)$/;
/** In a profile, `base` only matters for telling an id or a primitive's value. */
const ID_OR_VALUE = /\.(id|value)$/;
/** Extensions that are there for publishing. */
const EDITORIAL = new RegExp(
  `^${CORE_DEFINITIONS}(elementdefinition-(bindingName|isCommonBinding|translatable)|structuredefinition-(standards-status|normative-version|explicit-type-name|display-hint|hierarchy))$`,
);

const OF_TERMINOLOGY = [
  'resourceType',
  'id',
  'url',
  'version',
  'name',
  'title',
  'language',
  'contained',
  'content',
  'caseSensitive',
  'supplements',
  'property',
  'concept',
  'compose',
  'expansion',
];
/** Setting up zlib costs more than parsing this much, and a longer copy would be too much to keep twice. */
const LONGEST_BRIEF = 3000;

/** As JSON: a small CodeSystem or ValueSet without its publisher and the like, or a guide with its `global` alone. */
export function briefOf(resource: Resource): string | undefined {
  const { resourceType, url, global } = resource;
  if (resourceType === 'ImplementationGuide') return JSON.stringify({ resourceType, url, global });
  if (!['CodeSystem', 'ValueSet'].includes(resourceType) || !hasRightKinds(resource)) return undefined;
  const brief = JSON.stringify(Object.fromEntries(OF_TERMINOLOGY.map((key) => [key, resource[key]])));
  return brief.length <= LONGEST_BRIEF ? brief : undefined;
}

/** `share` stores a part and returns its offset. Undefined for a resource that must be read whole. */
export function packProfile(resource: Resource, share: (part: unknown) => number): PackedProfile | undefined {
  const elements =
    resource.resourceType === 'StructureDefinition' && (resource as StructureDefinition).snapshot?.element;
  if (!Array.isArray(elements) || !hasRightKinds(resource) || elements[0]?.path.includes('.') !== false)
    return undefined;
  const links = linksOf(elements);
  const contents = elements.map(() => 0);
  const add = (position: number, parent?: { id: string; path: string }): void => {
    const element = elements[position] as ElementDefinition;
    const [step, sliceName] = headOf(element);
    const usual = parent && { id: usualId(parent.id, step, sliceName), path: `${parent.path}.${step}` };
    const { path, id = usual?.id ?? path } = element;
    contents[position] = share({
      ...withoutProse(element, resource.derivation === 'constraint', !parent),
      id: id === (usual?.id ?? path) ? undefined : id,
      path: path === usual?.path && (element.base || !ID_OR_VALUE.test(path)) ? undefined : path,
    });
    for (let child = links.firstChild[position]; child; child = links.nextSibling[child]) add(child, { id, path });
  };
  add(links.root);
  return {
    header: Object.fromEntries(HEADER_KEYS.map((key) => [key, resource[key]])) as ProfileHeader,
    ...links,
    heads: elements.map((element) => share(headOf(element))),
    contents,
  };
}

function withoutProse(element: ElementDefinition, isProfile: boolean, isRoot: boolean): Partial<ElementDefinition> {
  const { path, base, constraint = [], binding, type, isModifier } = element;
  const own = constraint.filter(({ key }) => (isRoot && !isProfile) || !INHERITED_INVARIANT.test(key));
  const kept = Object.entries(element).filter(([key]) => !PROSE.test(key) && !IN_THE_TREE.test(key));
  const keepsBase = base && (ID_OR_VALUE.test(base.path) || (!isProfile && base.path !== path));
  return {
    ...withoutEditorial(Object.fromEntries(kept)),
    base: keepsBase ? base : undefined,
    type: type?.map(withoutEditorial),
    constraint: own.length > 0 ? own : undefined,
    binding: binding && { ...withoutEditorial(binding), description: undefined },
    isModifier: isModifier || undefined,
  };
}

function withoutEditorial<Owner extends { extension?: Extension[] }>(owner: Owner): Owner {
  const kept = owner.extension?.filter(({ url }) => !EDITORIAL.test(url));
  return { ...owner, extension: kept?.length ? kept : undefined };
}

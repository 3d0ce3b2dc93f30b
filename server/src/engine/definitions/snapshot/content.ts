import type { ElementRule } from '../element-rule';
import { correctedTypeCode } from '../errata';
import type { Profile } from '../profile';
import { CORE_DEFINITIONS, extensionText, type ElementDefinition } from '../resources';

export interface SnapshotResolver {
  /** Undefined for a profile that is missing, or is being compiled right now. */
  find(canonical: string): Profile | undefined;
  faultOf(canonical: string): string | undefined;
  /** Called for each part of the differential that had to be left out, as a plain clause. */
  warn?(clause: string, elementId: string): void;
}

/** The root of the element's one type profile, or the element of it that the profile-element extension names. */
export function profileRuleOf({ type: types }: ElementDefinition, resolver: SnapshotResolver): ElementRule | undefined {
  const type = types?.length === 1 ? types[0] : undefined;
  const profile = type?.profile?.length === 1 && type.profile[0] ? resolver.find(type.profile[0]) : undefined;
  const id = extensionText(type?._profile?.[0], `${CORE_DEFINITIONS}elementdefinition-profile-element`);
  return id ? profile?.rule(id) : profile?.root;
}

/** The element that a content reference points at. */
export function referencedRuleOf(element: ElementDefinition, resolver: SnapshotResolver): ElementRule | undefined {
  const [url, id] = element.contentReference?.split('#') ?? [];
  return id ? resolver.find(url || CORE_DEFINITIONS + id.split('.')[0])?.rule(id) : undefined;
}

/** The root of the element's type. Several types have only the children of `Element` or `Resource` in common. */
export function typeRuleOf(element: ElementDefinition, resolver: SnapshotResolver): ElementRule | undefined {
  const codes = new Set(element.type?.map((type) => correctedTypeCode(element, type)));
  const find = (code: string): Profile | undefined =>
    resolver.find(code.includes(':') ? code : CORE_DEFINITIONS + code);
  const [first = 'Element'] = codes;
  if (codes.size <= 1) return find(first)?.root;
  if (element.path.endsWith('[x]')) return find('Element')?.root;
  const lineages = [...codes].map((code) => find(code)?.lineage ?? []);
  return lineages[0]?.find((ancestor) => lineages.every((lineage) => lineage.includes(ancestor)))?.root;
}

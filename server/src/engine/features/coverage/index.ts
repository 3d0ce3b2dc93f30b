// Which of a profile's must-support elements and slices its examples show.
import type { ElementRule } from '../../definitions/element-rule';
import type { Profile } from '../../definitions/profile';
import { eachNode, type FhirNode } from '../../model/fhir-node';

/** In the profile's order. Nothing inside a forbidden element counts, since no example can show it. */
export function mustSupportOf(rule: ElementRule): ElementRule[] {
  if (rule.max === 0) return [];
  // A primitive's `value` is the primitive itself.
  const children = rule.children.filter(({ name }) => name !== 'value' || !rule.isPrimitive);
  const inside = [...children, ...rule.slices].flatMap(mustSupportOf);
  return rule.parent && rule.definition.mustSupport ? [rule, ...inside] : inside;
}

/** The resource, and those that it bundles or contains. */
export function resourcesIn(root: FhirNode): FhirNode[] {
  const resources: FhirNode[] = [];
  eachNode(root, (node) => node.type.isResource && resources.push(node));
  return resources;
}

/** The profiles that a validated resource was checked against. */
export function profilesOf(resource: FhirNode): Profile[] {
  return resource.shape.rules.flatMap(({ parent, profile }) => (!parent && profile.isConstraint ? profile : []));
}

/** The ids of the profile's elements and slices that a validated resource has. A derived profile keeps those ids. */
export function shownBy(resource: FhirNode, { url }: Pick<Profile, 'url'>): Set<string> {
  const shown = new Set<string>();
  // A blank shows nothing, and neither does an extension that has only its URL.
  const visit = (node: FhirNode): boolean => {
    const filled = node.children.filter(visit);
    const isFilled = !!node.value || filled.some(({ name }) => name !== 'url' || node.type.name !== 'Extension');
    for (const { id, profile } of isFilled ? node.shape.rules : []) {
      if (profile.lineage.some((one) => one.url === url)) shown.add(id);
    }
    return isFilled;
  };
  visit(resource);
  return shown;
}

/** Those of these ids that lie inside none of the others. */
export function outermost(ids: readonly string[]): string[] {
  return ids.filter((id) => !ids.some((outer) => id.startsWith(`${outer}.`)));
}

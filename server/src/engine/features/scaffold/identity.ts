// The optional elements that say what a resource is. Where its profile settles them, they are no statement of the user's.
import type { ElementRule } from '../../definitions/element-rule';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { Template } from '../../syntax/template';
import type { Route } from './discriminators';
import { distinctSlices, likeliestType, shapeOf } from './slices';

const IDENTIFYING = ['category', 'class', 'code', 'type'];

interface Scaffolds {
  slot(slot: Slot): { readonly value: Template };
  item(slot: Slot, slice: ElementRule): Template;
}

/** The routes to those elements, and to the one extension that the profile may settle to narrow each of them. */
export function identityRoutes(resource: Shape, scaffolds: Scaffolds): Route[] {
  const slots = resource.isProfiled ? IDENTIFYING.flatMap((name) => resource.slot(name) ?? []) : [];
  return slots.flatMap((slot): Route[] => {
    if (slot.max === 0 || !hasCode(scaffolds.slot(slot).value)) return [];
    const typeName = likeliestType(slot);
    const step = { name: slot.name, typeName, slice: undefined };
    const extensions = shapeOf(slot, typeName)?.slot('extension');
    const isSettled = (slice: ElementRule): boolean =>
      !!extensions && slice.max > 0 && hasCode(scaffolds.item(extensions, slice));
    const [slice, rival] = extensions ? distinctSlices(extensions).filter(isSettled) : [];
    return [slice && !rival ? [step, { name: 'extension', typeName: 'Extension', slice }] : [step]];
  });
}

/** Whether a scaffold is a given code, or holds one. */
function hasCode(template: Template): boolean {
  if (template.kind === 'array') return template.items.some(hasCode);
  if (template.kind !== 'object') return template.kind === 'literal';
  return template.properties.some(([key, value]) => /^(code|coding|valueCod\w+)$/.test(key) && hasCode(value));
}

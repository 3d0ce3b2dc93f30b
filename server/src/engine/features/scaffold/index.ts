// A scaffold holds what the rules settle, and a blank wherever only the user knows the value.
import type { ElementRule } from '../../definitions/element-rule';
import type { Profile } from '../../definitions/profile';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { syntaxOf } from '../../syntax';
import { DEFAULT_LAYOUT } from '../../syntax/layout';
import { templateOf, type Template } from '../../syntax/template';
import type { Terminology } from '../../terminology/terminology';
import { impliedProfiles } from '../../validation/checks/implied-profiles';
import { validate } from '../../validation/validate';
import { ScaffoldBuilder, type SlotScaffold } from './builder';

export { propertiesOf, type SlotScaffold } from './builder';

/** With a pattern, a value that also contains that plain JSON. */
export function scaffoldValue(shape: Shape, terminology: Terminology, pattern?: unknown): Template {
  const patterns = pattern === undefined ? [] : [pattern];
  return new ScaffoldBuilder(terminology).value(shape, { patterns, routes: [], bindings: [] });
}

/** A whole property: an array where the element repeats, with an item for each required slice. */
export function scaffoldSlot(slot: Slot, terminology: Terminology, typeName?: string): SlotScaffold {
  return new ScaffoldBuilder(terminology).slot(slot, typeName);
}

/** One item; with no slice, one that meets the rules on all items. */
export function scaffoldSlice(slot: Slot, slice: ElementRule | undefined, terminology: Terminology): Template {
  return new ScaffoldBuilder(terminology).item(slot, slice);
}

/** A new instance: `resourceType`, `meta.profile` and everything required. */
export function scaffoldResource(profile: Profile, terminology: Terminology): Template {
  const shape = profile.definitions.type(profile.type)?.shape.with(profile.root);
  if (!shape) return templateOf({ resourceType: profile.type });
  const draft = scaffoldValue(shape, terminology);
  // What the draft holds, such as a vital sign's code, may bring in further profiles.
  const { root, errors } = review(draft, profile, terminology);
  const { definitions } = profile;
  const implied =
    root && errors > 0 ? impliedProfiles(root, definitions).flatMap((url) => definitions.profile(url)?.root ?? []) : [];
  if (implied.length === 0) return draft;
  const merged = [...implied, profile.root].reduce((all, rule) => all.with(rule), shape.type.shape);
  const second = scaffoldValue(merged, terminology);
  return review(second, profile, terminology).errors < errors ? second : draft;
}

/** Validates a scaffold, and counts its errors other than blanks. */
function review(
  template: Template,
  { definitions }: Profile,
  terminology: Terminology,
): { root?: FhirNode; errors: number } {
  const json = syntaxOf({ format: 'json' });
  const text = json.render?.(template, DEFAULT_LAYOUT, definitions).text ?? '';
  const { root, problems } = validate(json.parse(text), definitions, terminology, {});
  return {
    root,
    errors: problems.filter(({ severity, code }) => severity === 'error' && code !== 'empty-value').length,
  };
}

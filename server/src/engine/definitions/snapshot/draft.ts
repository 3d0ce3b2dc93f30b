import type { ElementRule } from '../element-rule';
import type { Profile } from '../profile';
import { choiceOf, type ElementDefinition } from '../resources';

/** One element of the snapshot being made. Its `element` may be shared with other profiles: replace it, never change it. */
export interface Draft {
  /** The last step of the path, with any `[x]`. */
  readonly name: string;
  element: ElementDefinition;
  children: Draft[];
  /** Reslices too, each after the slice that it divides. */
  slices: Draft[];
}

export function draftOf(rule: ElementRule): Draft {
  const withReslices = (slice: ElementRule): ElementRule[] => [slice, ...slice.slices.flatMap(withReslices)];
  return {
    name: rule.isChoice ? `${rule.name}[x]` : rule.name,
    element: withAbsoluteReference(rule.prose, rule.profile),
    children: rule.children.map(draftOf),
    slices: rule.sliced ? [] : rule.slices.flatMap(withReslices).map(draftOf),
  };
}

export function copyOf({ name, element, children, slices }: Draft): Draft {
  return { name, element, children: children.map(copyOf), slices: slices.map(copyOf) };
}

export function change(draft: Draft, properties: Partial<ElementDefinition>): void {
  draft.element = { ...draft.element, ...properties };
}

/** Fixes an extension's `url`, unless something already does. */
export function fixUrl(extension: Draft, fixedUri: string): void {
  const url = extension.children.find(({ name }) => name === 'url');
  if (url && !choiceOf(url.element, 'fixed') && !choiceOf(url.element, 'pattern')) change(url, { fixedUri });
}

export function without(element: ElementDefinition, ...keys: string[]): ElementDefinition {
  return Object.fromEntries(Object.entries(element).filter(([key]) => !keys.includes(key))) as ElementDefinition;
}

/** The elements in snapshot order, with the paths and ids of the places they now have. */
export function flatten(root: Draft): ElementDefinition[] {
  const elements: ElementDefinition[] = [];
  const visit = ({ name, element, children, slices }: Draft, pathPrefix: string, idPrefix: string): void => {
    const path = pathPrefix + name;
    const id = idPrefix + name + (element.sliceName && pathPrefix ? `:${element.sliceName}` : '');
    elements.push(element.id === id && element.path === path ? element : { ...element, id, path });
    for (const child of children) visit(child, `${path}.`, `${id}.`);
    for (const slice of slices) visit(slice, pathPrefix, idPrefix);
  };
  visit(root, '', '');
  return elements;
}

/** A content reference means the element as its type defines it, not as a profile constrains it. */
function withAbsoluteReference(element: ElementDefinition, owner: Profile): ElementDefinition {
  if (!element.contentReference?.startsWith('#')) return element;
  const definer = owner.lineage.find(({ definition }) => definition.derivation !== 'constraint') ?? owner;
  // Older snapshots point at the last slice of the element.
  return { ...element, contentReference: definer.url + element.contentReference.replace(/:[^.]*/g, '') };
}

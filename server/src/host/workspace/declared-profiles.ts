import { NOWHERE, flatten } from '../../engine/syntax/flat-tree';
import type { JsonNode } from '../../engine/syntax/tree';

const HOLDING_KEYS = new Set<string | undefined>(['contained', 'entry', 'parameter', 'part', 'resource']);

/** Each `meta.profile` in a document: the root's first, then those of the resources that it holds. */
export function declaredProfiles(root: JsonNode | undefined): Set<string> {
  const canonicals = new Set<string>();
  if (!root) return canonicals;
  const { tree, place } = flatten(root);
  const itemsOf = (value: number): number[] => (tree.kind(value) === 'array' ? tree.members(value) : [value]);
  const holders = [place];
  for (const holder of holders) {
    const meta = tree.property(holder, 'meta');
    const profiles = meta === NOWHERE ? NOWHERE : tree.property(meta, 'profile');
    for (const profile of profiles === NOWHERE ? [] : itemsOf(profiles)) {
      if (tree.kind(profile) === 'string') canonicals.add(tree.text(profile));
    }
    for (let member = tree.first(holder); member < tree.next(holder); member = tree.next(member)) {
      if (HOLDING_KEYS.has(tree.key(member))) for (const item of itemsOf(member)) holders.push(item);
    }
  }
  return canonicals;
}

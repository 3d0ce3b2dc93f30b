import { CELLS, NOWHERE, tapeOf } from '../../engine/syntax/json/tape';
import type { JsonNode } from '../../engine/syntax/json/tree';

const HOLDING_KEYS = new Set<string | undefined>(['contained', 'entry', 'parameter', 'part', 'resource']);

/** Each `meta.profile` in a document: the root's first, then those of the resources that it holds. */
export function declaredProfiles(root: JsonNode | undefined): Set<string> {
  const canonicals = new Set<string>();
  if (!root) return canonicals;
  const { tape, place } = tapeOf(root);
  const itemsOf = (value: number): number[] => (tape.kind(value) === 'array' ? tape.members(value) : [value]);
  const holders = [place];
  for (const holder of holders) {
    const meta = tape.property(holder, 'meta');
    const profiles = meta === NOWHERE ? NOWHERE : tape.property(meta, 'profile');
    for (const profile of profiles === NOWHERE ? [] : itemsOf(profiles)) {
      if (tape.kind(profile) === 'string') canonicals.add(tape.text(profile));
    }
    for (let member = holder + CELLS; member < tape.next(holder); member = tape.next(member)) {
      if (HOLDING_KEYS.has(tape.key(member))) for (const item of itemsOf(member)) holders.push(item);
    }
  }
  return canonicals;
}

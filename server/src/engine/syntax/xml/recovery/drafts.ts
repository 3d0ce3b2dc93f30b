// An element while its end is still being looked for, and what FHIR's structure says that it may hold.
import type { Shape } from '../../../definitions/shape';
import type { Span } from '../../tree';
import type { Tag, Token } from './tags';

export interface Draft {
  readonly tag: Tag;
  readonly shape: Shape | undefined;
  /** Its elements and texts. */
  content: (Draft | Token)[];
  end: number;
  endTag?: Tag;
  isDamaged: boolean;
}

export const isDraft = (part: Draft | Token): part is Draft => 'tag' in part;
export const startOf = (part: Draft | Token): number => (isDraft(part) ? part.tag : part).start;
export const nameSpanOf = ({ kind, start, name }: Tag): Span => {
  const from = start + (kind === 'end' ? 2 : 1);
  return { start: from, end: from + name.length };
};
export const localNameOf = ({ name }: Tag): string => name.slice(name.indexOf(':') + 1);
/** HTML writes these without an end tag. */
export const isVoid = (tag: Tag): boolean => /^(?:br|hr|img|col)$/.test(localNameOf(tag));
export const hasValue = ({ attributes }: Tag): boolean => attributes.some(({ name }) => name === 'value');

/** Asked of each part in turn, where no indentation shows whether it is the element's or its parent's. */
export function holderTest({ tag, shape }: Draft, parent: Draft | undefined): (part: Draft | Token) => boolean {
  let last = -1;
  let count = 0;
  return (part) => {
    if (!isDraft(part)) return !hasValue(tag);
    const name = localNameOf(part.tag);
    if (hasValue(tag)) return name === 'extension';
    if (shape?.type.isResource && !/^[A-Z]/.test(localNameOf(tag))) return count++ === 0;
    const slot = shape?.properties.get(name)?.slot;
    const fits =
      slot !== undefined && !slot.isAttribute && (slot.index > last || (slot.index === last && slot.repeats));
    if (fits) last = slot.index;
    return fits || !parent?.shape?.properties.has(name);
  };
}

/** Whether FHIR's structure lets a part on one side of the end belong on the other, as a contact's `telecom` may. */
export function disputesEnd({ tag, shape, content }: Draft, parent: Draft | undefined, end: number): boolean {
  const names = content.map((part) => (isDraft(part) ? localNameOf(part.tag) : ''));
  const next = names[end] ?? '';
  const isParents = (name: string): boolean => !shape?.properties.has(name) && !!parent?.shape?.properties.has(name);
  return (next !== localNameOf(tag) && !!shape?.properties.has(next)) || names.slice(0, end).some(isParents);
}

/** Whether the element already holds what must come after this tag, as an extension's value does after its parts. */
export function isTooLateIn({ shape, content }: Draft, tag: Tag): boolean {
  const placeOf = (child: Tag): number => shape?.properties.get(localNameOf(child))?.slot.index ?? NaN;
  const last = content.at(-1);
  return last !== undefined && isDraft(last) && placeOf(last.tag) > placeOf(tag);
}

export function holdsDamage({ isDamaged, content }: Draft): boolean {
  return isDamaged || content.some((part) => isDraft(part) && holdsDamage(part));
}

/** The end tag of this name that follows one or more elements that a tag could hold, with nothing else between. */
export function endTagAfter(
  tag: Tag,
  shape: Shape | undefined,
  tokens: readonly Token[],
  from: number,
): Tag | undefined {
  let [depth, children] = [0, 0];
  for (let at = from, token; (token = tokens[at]); at++) {
    if (token.kind === 'end' && depth-- === 0) return token.name === tag.name && children > 0 ? token : undefined;
    if (token.kind !== 'start' && token.kind !== 'empty') continue;
    if (depth === 0) {
      const isRival = token.kind === 'empty' && token.name === tag.name;
      const isResource = shape?.type.isResource && /^[A-Z]/.test(localNameOf(token));
      if (isRival || !(isResource || shape?.properties.has(localNameOf(token)))) return undefined;
      children++;
    }
    if (token.kind === 'start') depth++;
  }
  return undefined;
}

import type { ElementSlicing, ElementType } from '../resources';
import { choiceName, type Change } from './differential';
import { change, type Draft } from './draft';

const BY_TYPE: ElementSlicing = { discriminator: [{ type: 'type', path: '$this' }], ordered: false };

/** The type of a choice that a slice stands for, by its path, its name or its one type. */
export function typeOfSlice({ name, element }: Draft, own: Change): ElementType | undefined {
  if (!name.endsWith('[x]')) return undefined;
  const types = element.type ?? [];
  const named = (text: string | undefined): ElementType | undefined =>
    types.find(({ code }) => choiceName(name, code) === text);
  const stated = own.element?.type?.length === 1 ? own.element.type[0]?.code : undefined;
  return named(own.name) ?? named(own.sliceName) ?? types.find(({ code }) => code === stated);
}

interface Circumstances {
  /** The differential has only slices, and says nothing of `value[x]`. */
  readonly isImplied: boolean;
  /** And it names none of them: it only writes `valueQuantity` for `value[x]`. */
  readonly isRenamed: boolean;
  readonly wasSliced: boolean;
}

/**
 * Gives a choice the slicing, the types and the minimum that its slices imply. As in HL7's validator, renaming the choice
 * rules out the other types, and an entry that lists a type with no slice stays open even if it says closed.
 */
export function settleTypeSlices(choice: Draft, { isImplied, isRenamed, wasSliced }: Circumstances): void {
  const { slicing = BY_TYPE, type: types = [], min = 0, base } = choice.element;
  if (slicing.discriminator?.some(({ type, path }) => type !== 'type' || path !== '$this')) return;
  const typesOf = (slices: readonly Draft[]): ElementType[] =>
    types.filter(({ code }) => slices.some(({ element }) => element.type?.some((type) => type.code === code)));
  const required = choice.slices.filter(({ element }) => element.min);
  const sliced = typesOf(choice.slices);
  let allowed = types;
  if (required.length > 0) allowed = typesOf(required);
  // To forbid one type is not to rule out the others.
  else if (!wasSliced && (isRenamed || (isImplied && base?.path === 'Extension.value[x]')))
    allowed = choice.slices.every(({ element }) => element.max === '0') ? types : sliced;
  if (allowed.length === 0) allowed = types;
  const isCovered = allowed.every((type) => sliced.includes(type));
  change(choice, {
    type: allowed,
    min: required.length > 0 ? Math.max(min, 1) : min,
    slicing: { ...BY_TYPE, ...slicing, rules: isCovered ? 'closed' : (wasSliced && slicing.rules) || 'open' },
  });
}

// Which elements, slices and types a sample has.
import type { ElementRule } from '../../definitions/element-rule';
import { CORE_DEFINITIONS, extensionValue } from '../../definitions/resources';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { remember } from '../../util/memo';
import { extensionUrlOf } from '../../validation/slicing/conditions';
import { mustSupportOf } from '../coverage';
import { distinctSlices, holdsExtensions, likeliestType, slicesOf } from '../scaffold/slices';
import type { FillLevel } from './options';

/** What a value of a datatype has at any level. */
const USUAL_CHILDREN: Readonly<Record<string, readonly string[]>> = {
  Address: ['text', 'line', 'city', 'postalCode', 'country'],
  Attachment: ['contentType', 'data'],
  CodeableConcept: ['coding', 'text'],
  Coding: ['system', 'code', 'display'],
  Expression: ['language', 'expression'],
  HumanName: ['text', 'family', 'given'],
  Period: ['start', 'end'],
  Quantity: ['value', 'unit', 'system', 'code'],
  Reference: ['reference'],
  Timing: ['event'],
};

/** These change how a resource is read, or are a server's to write, so `all` leaves them out. */
const UNASKED = new Set(['id', 'meta', 'implicitRules', 'contained', 'extension', 'modifierExtension', 'supplements']);

/** The type of a Bundle decides whether it has these. */
const OF_BUNDLE_TYPE = /^Bundle\.(total|issues|entry\.(search|request|response))$/;

const TYPE_MUST_SUPPORT = `${CORE_DEFINITIONS}elementdefinition-type-must-support`;

const counts = new WeakMap<ElementRule, number>();

/** How many must-support elements a rule has, itself and its slices included. */
export function supportIn(rule: ElementRule): number {
  return rule.profile.isConstraint ? remember(counts, rule, () => mustSupportOf(rule).length) : 0;
}

export function usualChildren({ type, structure }: Shape): readonly string[] | undefined {
  return structure.parent ? undefined : USUAL_CHILDREN[type.is('Quantity') ? 'Quantity' : type.name];
}

/** Whether the level asks for an optional element. */
export function isAskedFor(slot: Slot, owner: Shape, fill: FillLevel): boolean {
  const isDatatype = !owner.type.isResource && !owner.structure.parent;
  if (isDatatype && slot.rules.some(({ valueRule }) => valueRule)) return true;
  // A sample has the value, and so no reason for its absence.
  if (fill === 'required' || slot.name === 'dataAbsentReason') return false;
  if (slot.rules.some((rule) => supportIn(rule) > 0)) return true;
  return (
    fill === 'all' &&
    (askedSlices(slot, fill).length > 0 ||
      (!isDatatype && !UNASKED.has(slot.name) && !OF_BUNDLE_TYPE.test(slot.base.path)))
  );
}

/** The optional slices that the level asks for. A reslice stands for the slice that it divides. */
export function askedSlices(slot: Slot, fill: FillLevel): ElementRule[] {
  if (fill === 'required') return [];
  const asked = distinctSlices(slot).filter(
    (slice) =>
      slice.max > 0 &&
      !isAbsence(slot, slice) &&
      (supportIn(slice) > 0 || (fill === 'all' && slice.profile.isConstraint)),
  );
  return asked.filter((slice) => !asked.some(({ sliced }) => sliced === slice));
}

const isAbsence = (slot: Slot, slice: ElementRule): boolean =>
  holdsExtensions(slot) && extensionUrlOf(slice) === `${CORE_DEFINITIONS}data-absent-reason`;

/** The types of a choice, first the one that shows the most. */
export function typesToTry(slot: Slot): string[] {
  const likeliest = likeliestType(slot);
  if (!slot.isChoice) return [likeliest];
  const slices = slicesOf(slot);
  const ofType = (name: string): ElementRule[] => slices.filter(({ types }) => types[0]?.code === name);
  const isSupported = (name: string): boolean =>
    slot.rules.some(({ types }) =>
      types.some(({ code, definition }) => code === name && extensionValue(definition, TYPE_MUST_SUPPORT) === true),
    );
  const worth = (name: string): number =>
    ofType(name).reduce(
      (sum, slice) => sum + supportIn(slice) + (slice.min > 0 ? 1000 : 0),
      (isSupported(name) ? 0.5 : 0) + (name === 'dateTime' && likeliest === 'Timing' ? 0.1 : 0),
    );
  const allowed = [...new Set([likeliest, ...slot.typeNames])].filter((name) =>
    ofType(name).every(({ max }) => max > 0),
  );
  return allowed.length > 0 ? allowed.sort((a, b) => worth(b) - worth(a)) : [likeliest];
}

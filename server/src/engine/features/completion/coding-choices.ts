import type { Binding } from '../../definitions/binding';
import type { Coding } from '../../definitions/resources';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { distinctSlices, isClosed, shapeOf } from '../scaffold/slices';
import type { Place } from './offer';

/** One way in which the rules let a coded value be filled. */
export interface Choice {
  /** General first, the most specific last. */
  readonly bindings: readonly Binding[];
  /** What fixed values and patterns say. */
  readonly given: Coding;
}

/** A coding is ruled by its own element, by its slices, and by the CodeableConcept around it. */
export function choicesAt({ owner, slot, shape }: Place): Choice[] {
  if (owner.type.name === 'CodeableConcept' && slot.name === 'coding') {
    const around = aroundConcept(owner.parent);
    return variantsOf(owner.shape, owner.slot).flatMap((concept) => conceptChoices(concept, around, shape));
  }
  return variantsOf(shape, slot).flatMap((variant) =>
    shape.type.name === 'CodeableConcept'
      ? conceptChoices(variant, aroundConcept(owner), undefined)
      : choiceOf(variant, []),
  );
}

/** The code that is being typed often decides the slice, so a value that is in none yet may become any. */
function variantsOf(shape: Shape, slot: Slot | undefined): Shape[] {
  if (!slot?.repeats || slot.slicedRules.length === 0 || shape.slices.length > 0) return [shape];
  return isClosed(slot) ? sliceShapes(slot, shape) : [...sliceShapes(slot, shape), shape];
}

function sliceShapes(slot: Slot, { type }: Shape): Shape[] {
  return distinctSlices(slot)
    .filter(({ max }) => max > 0)
    .sort((a, b) => b.min - a.min)
    .flatMap((slice) => shapeOf(slot, type.name, slice) ?? []);
}

function aroundConcept(owner: FhirNode | undefined): readonly Binding[] {
  return owner?.type.name === 'CodeableReference' ? owner.shape.bindings : [];
}

function conceptChoices(concept: Shape, around: readonly Binding[], coding: Shape | undefined): Choice[] {
  const slot = concept.slot('coding');
  const plain = coding ?? slot?.shape('Coding');
  if (!slot || !plain || slot.max === 0) return [];
  const bindings = [...around, ...concept.bindings];
  // A coding that is in a slice by its system alone stays in it.
  if (plain.slices.length > 0 && choiceOf(plain, []).given.system) return [choiceOf(plain, bindings)];
  const patterns = concept.valueRules.flatMap(({ value }) => (value as { coding?: Coding[] } | null)?.coding ?? []);
  const slices = sliceShapes(slot, plain);
  const settled = [...patterns.map((given) => ({ bindings, given })), ...slices.map((own) => choiceOf(own, bindings))];
  const isOnlyWay = patterns.length > 0 || isClosed(slot);
  return isOnlyWay ? settled : [...settled, choiceOf(slot.shape('Coding') ?? plain, bindings)];
}

function choiceOf(shape: Shape, around: readonly Binding[]): Choice {
  const given: Coding = {};
  for (const { value } of shape.valueRules) Object.assign(given, shape.type.isPrimitive ? { code: value } : value);
  for (const name of ['system', 'code', 'display'] as const) {
    const value = shape.childRules(name).findLast(({ valueRule }) => valueRule)?.valueRule?.value;
    if (typeof value === 'string') given[name] = value;
  }
  const ofCode = shape.childRules('code').flatMap((rule) => rule.bindings);
  return { bindings: [...around, ...shape.bindings, ...ofCode].filter(({ usage }) => usage.length === 0), given };
}

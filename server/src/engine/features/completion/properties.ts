import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { takesRequest } from '../bundles/requests';
import { describeSlot } from '../describe';
import { propertiesOf, scaffoldSlot, type SlotScaffold } from '../scaffold';
import { distinctSlices, isClosed, requiredSliceItems, shapeOf } from '../scaffold/slices';
import type { Template, TemplateProperty } from '../../syntax/template';
import { impliedItem } from './implied';
import type { Label, Request } from './offer';

export enum Rank {
  Required,
  MustSupport,
  Optional,
  /** Seldom written by hand. */
  Rare,
}

export interface PropertyOffer extends Label {
  readonly rank: Rank;
  readonly properties: readonly TemplateProperty[];
}

const RARE = /^(Element\.id|Resource\.implicitRules|.*\.modifierExtension)$/;

/** The properties that the rules allow in a node's object and that it lacks. */
export function propertyOffers(node: FhirNode, keys: ReadonlySet<string>, request: Request): PropertyOffer[] {
  return node.shape.slots.flatMap((slot) =>
    openTypes(slot, keys).flatMap((typeName) => {
      const key = slot.key(typeName);
      const shape = shapeOf(slot, typeName);
      const common = { kind: 'property', documentation: () => describeSlot(slot, shape) } as const;
      const offers: PropertyOffer[] = [];
      if (!keys.has(key)) {
        const item = impliedItem(node, slot, request);
        const scaffold: SlotScaffold = item
          ? { key, value: { kind: 'array', items: [item] } }
          : scaffoldSlot(slot, request.analysis.terminology, typeName);
        const rank = slot.name === 'request' && takesRequest(node) ? Rank.Required : rankOf(slot);
        offers.push({
          ...common,
          label: key,
          detail: `${cardinalityOf(slot)} ${typeName}`,
          description: shortOf(slot.rules),
          keywords: [localWordsOf(slot.rules)],
          rank,
          properties: propertiesOf(scaffold).filter(([name]) => !keys.has(name)),
        });
      }
      // Of a choice's many `_name` forms, only that of the type in use.
      const isChosen = !slot.isChoice || keys.has(key) || request.query.startsWith('_');
      if (shape?.type.isPrimitive && !slot.isAttribute && typeName !== 'xhtml' && isChosen && !keys.has(`_${key}`)) {
        const extension = shape.slot('extension');
        if (!extension || extension.max === 0) return offers;
        const properties = propertiesOf(scaffoldSlot(extension, request.analysis.terminology));
        const object: Template = { kind: 'object', properties };
        offers.push({
          ...common,
          label: `_${key}`,
          description: `Extensions on ${key}`,
          rank: keys.has(key) && extension.slicedRules.length > 0 ? rankOf(extension) : Rank.Rare,
          properties: [[`_${key}`, slot.repeats ? { kind: 'array', items: [object] } : object]],
        });
      }
      return offers;
    }),
  );
}

/** The types in which an element may still be written: once a choice is made, only that one. */
function openTypes(slot: Slot, keys: ReadonlySet<string>): string[] {
  if (slot.max === 0) return [];
  if (!slot.isChoice) return slot.baseTypeNames.slice(0, 1);
  const chosen = slot.baseTypeNames.filter((name) => keys.has(slot.key(name)) || keys.has(`_${slot.key(name)}`));
  const slices = distinctSlices(slot);
  const required = slices.find(({ min }) => min > 0);
  return slot.typeNames.filter((name) => {
    const slice = slices.find(({ types }) => types.some(({ code }) => code === name));
    if (slice ? slice.max === 0 : slices.length > 0 && isClosed(slot)) return false;
    return (!required || slice === required) && (chosen.length === 0 || chosen.includes(name));
  });
}

function rankOf(slot: Slot): Rank {
  if (slot.min > 0 || requiredSliceItems(slot, 1).length > 0) return Rank.Required;
  if (slot.rules.some(({ definition }) => definition.mustSupport)) return Rank.MustSupport;
  return RARE.test(slot.base.definition.base?.path ?? slot.base.path) ? Rank.Rare : Rank.Optional;
}

export function cardinalityOf({ min, max }: { readonly min: number; readonly max: number }): string {
  return `${min}..${max === Infinity ? '*' : max}`;
}

export function shortOf(rules: readonly ElementRule[]): string | undefined {
  return rules.findLast(({ prose }) => prose.short)?.prose.short;
}

/** The words of a short text in another script. English ones would make an editor's fuzzy filter match nearly anything. */
export function localWordsOf(rules: readonly ElementRule[]): string | undefined {
  return shortOf(rules)
    ?.match(/[^\p{Script=Latin}\P{L}]+/gu)
    ?.join(' ');
}

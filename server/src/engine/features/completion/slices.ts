import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import type { Terminology } from '../../terminology/terminology';
import { sliceExpectations } from '../../validation/slicing/conditions';
import { describeSlice } from '../describe';
import { scaffoldSlice } from '../scaffold';
import { distinctSlices, holdsExtensions, isSameSlice, sliceLineage } from '../scaffold/slices';
import type { Template } from '../../syntax/template';
import type { Offer, Request } from './offer';
import { Rank, cardinalityOf, localWordsOf, shortOf } from './properties';

export interface RankedOffer extends Offer {
  readonly rank: Rank;
}

/** The items that an element has, other than the one being written. */
export function itemsOf(owner: FhirNode, slot: Slot, written: FhirNode | undefined): FhirNode[] {
  return owner.all(slot.name).filter((item) => item !== written);
}

/** A whole item for each slice that has room, by what the validator has matched. */
export function sliceOffers(slot: Slot, items: readonly FhirNode[], { analysis }: Request): RankedOffer[] {
  if (!slot.repeats || slot.slicedRules.length === 0 || items.length >= slot.max) return [];
  const matched = items.map(({ shape }) => shape.slices);
  const countOf = (slice: ElementRule): number =>
    matched.filter((slices) => slices.some((own) => isSameSlice(own, slice))).length;
  return distinctSlices(slot)
    .filter((slice) => sliceLineage(slice).every((outer) => countOf(outer) < outer.max))
    .flatMap((slice): RankedOffer[] => {
      const value = scaffoldSlice(slot, slice, analysis.terminology);
      if (isRuledOut(slice, value, analysis.terminology)) return [];
      const isDue = countOf(slice) < slice.min;
      return [
        {
          label: slice.sliceName ?? slice.id,
          kind: holdsExtensions(slot) ? 'extension' : 'slice',
          detail: cardinalityOf(slice),
          description: shortOf([slice]),
          documentation: () => describeSlice(slice),
          keywords: [localWordsOf([slice])],
          rank: isDue ? Rank.Required : slice.definition.mustSupport ? Rank.MustSupport : Rank.Optional,
          value,
        },
      ];
    })
    .sort((a, b) => a.rank - b.rank);
}

/** A profile can inherit a slice that is recognised by its value set, and then fix a system for all items that the set lacks. */
export function isRuledOut(slice: ElementRule, value: Template, terminology: Terminology): boolean {
  const system = systemIn(value);
  return sliceExpectations(slice).some((condition) => {
    if (system === undefined || condition.kind !== 'binding' || condition.steps.length > 0) return false;
    const systems = terminology.valueSet(condition.valueSet, condition.rule.profile.source)?.systems ?? [];
    return systems.length > 0 && !systems.some((own) => JSON.stringify(own) === system);
  });
}

/** As JSON text, where the value has one coding and its system is settled. */
function systemIn(value: Template | undefined): string | undefined {
  if (value?.kind === 'literal') return value.json;
  if (value?.kind === 'array') return value.items.length === 1 ? systemIn(value.items[0]) : undefined;
  if (value?.kind !== 'object') return undefined;
  return systemIn(value.properties.find(([key]) => key === 'system' || key === 'coding')?.[1]);
}

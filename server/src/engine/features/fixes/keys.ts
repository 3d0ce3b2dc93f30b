// Fixes for a key that FHIR does not know.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { JsonNode } from '../../syntax/tree';
import { isGiven, siblingNamed, twinOf } from '../../syntax/tree-queries';
import { nearestWords, quote } from '../../util/text';
import { fits } from './conversions';
import type { Draft, Fixer } from './draft';
import { moveInside } from './json-only';

/** Past this an object is no FHIR element, and comparing each key with each would be slow. */
const MOST_KEYS = 200;

export const fixUnknownProperty: Fixer = ({ document }, { detail }) => {
  const { json, node: owner, suggestions = [], isDoubtful } = detail;
  if (json?.key === undefined || !json.parent) return [];
  const { key } = json;
  const bare = key.replace(/^_/, '');
  const isKnown = owner?.shape.properties.has(bare) === true;
  // Outside JSON each repetition has a name of its own, and one of them may be misspelt.
  const isRepetition = (meant: string): boolean =>
    document.format !== 'json' && owner?.shape.properties.get(meant)?.slot.repeats === true;
  // In FSH several rules build one element, and a profile may have implied it.
  const isShared = (meant: string): boolean => document.format === 'fsh' && siblingNamed(json, meant) !== undefined;
  const isOverwritten = (meant: string): boolean => isShared(meant) && siblingNamed(json, meant)?.kind !== 'object';
  const renamings = suggestions
    .filter((meant) => !siblingNamed(json, meant) || isRepetition(meant) || isShared(meant))
    .map((meant) => ({ meant, isFit: meant === 'resourceType' || (owner !== undefined && suits(json, meant, owner)) }))
    .sort((a, b) => Number(b.isFit) - Number(a.isFit))
    .map(({ meant }): Draft => {
      const isCase = meant.toLowerCase() === key.toLowerCase();
      const isMeant = (other: string): boolean =>
        nearestWords(other, [meant]).length > 0 && !owner?.shape.properties.has(other.replace(/^_/, ''));
      return {
        title: `Change to ${quote(meant)}`,
        edits: changesTo(document).rename(json, meant.replace(/^_/, '')).edits(),
        basis:
          isTaken(meant, owner) || isOverwritten(meant)
            ? 'conflict'
            : isCase
              ? 'respelling'
              : isDoubtful
                ? 'resemblance'
                : 'typo',
        isTie: suggestions.length > 1 || hasRival(json, isMeant),
      };
    });
  const removal = (isKnown ? changesTo(document).removeValue(json) : changesTo(document).removeProperty(json)).edits();
  return [
    ...renamings,
    ...(owner && isKnown ? moveInside(document, json, owner) : []),
    { title: `Remove ${quote(key)}`, edits: removal, basis: 'drops-data' },
  ];
};

/** Whether another key of the same object may be meant for the same element. */
export function hasRival(property: JsonNode, isRival: (key: string) => boolean): boolean {
  const members = property.parent?.children ?? [];
  const twin = twinOf(property);
  return (
    members.length > MOST_KEYS || members.some((one) => one !== property && one !== twin && isRival(one.key ?? ''))
  );
}

function suits(json: JsonNode, key: string, owner: FhirNode): boolean {
  const property = owner.shape.properties.get(key.replace(/^_/, ''));
  const shape = property?.slot.shape(property.typeName);
  if (!property || !shape || property.slot.repeats !== (json.kind === 'array')) return false;
  const items = json.kind === 'array' ? json.children.filter(isGiven) : [json];
  return items.every((item) => (key.startsWith('_') ? item.kind === 'object' : fits(item, shape)));
}

/** The element is forbidden, or is a choice that has another value already. */
function isTaken(key: string, owner: FhirNode | undefined): boolean {
  const bare = key.replace(/^_/, '');
  const slot = owner?.shape.properties.get(bare)?.slot;
  return slot !== undefined && (slot.max === 0 || (owner?.child(slot.name)?.key ?? bare) !== bare);
}

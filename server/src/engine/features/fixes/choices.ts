// Fixes that give a choice element another of its types.
import type { Slot } from '../../definitions/slot';
import { changesTo } from '../../syntax';
import type { JsonNode } from '../../syntax/tree';
import { siblingNamed } from '../../syntax/tree-queries';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import { scaffoldSlot } from '../scaffold';
import { convert, fits } from './conversions';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { weakest, type Basis } from './grades';
import { hasRival } from './keys';
import { fixUnwanted } from './removal';

/** The types that hold every value of another with the same meaning. */
const WIDER: Readonly<Record<string, readonly string[]>> = {
  Date: ['dateTime'],
  Instant: ['dateTime'],
  Integer: ['decimal'],
  PositiveInt: ['integer', 'unsignedInt', 'decimal'],
  UnsignedInt: ['integer', 'decimal'],
  Url: ['uri'],
  Canonical: ['uri'],
  Oid: ['uri'],
  Uuid: ['uri'],
};
/** Most texts are a code, an id and a URI as well, so a fit with these says little. */
const LOOSE_TYPES = ['string', 'markdown', 'code', 'id', 'uri', 'url', 'canonical', 'base64Binary'];

export const fixWrongType: Fixer = (analysis, problem) => {
  const { node, slot, suggestions = [] } = problem.detail;
  const json = problem.detail.json ?? node?.json ?? node?.underscore;
  if (!json || !slot?.isChoice) return fixUnwanted(analysis, problem);
  const { document, terminology } = analysis;
  const removal: Draft = {
    title: `Remove ${quote(json.key ?? '')}`,
    edits: changesTo(document).removeProperty(json).edits(),
    basis: 'drops-data',
  };
  const keys = slot.baseTypeNames.map((name) => slot.key(name));
  if (keys.some((key) => key !== json.key?.replace(/^_/, '') && siblingNamed(json, key))) return [removal];
  const typeNames = slot.baseTypeNames.filter((name) => suggestions.includes(slot.key(name)));
  const carried = retypings(analysis, json, slot, typeNames);
  const afresh = typeNames.slice(0, carried.length > 0 ? 0 : MOST_ALTERNATIVES).map((name): Draft => {
    const { key, value } = scaffoldSlot(slot, terminology, name);
    const changes = changesTo(document).rename(json, key);
    if (!json.key?.startsWith('_')) changes.replace(json, value);
    return { title: `Replace with a new ${quote(key)}`, edits: changes.edits(), basis: 'drops-data' };
  });
  return [...carried, ...afresh, removal];
};

/** The types that can take the value as it is, then those that can once it is converted. */
export function retypings(
  { document, terminology }: Analysis,
  json: JsonNode,
  slot: Slot,
  typeNames: readonly string[],
): Draft[] {
  const written = json.key?.slice(slot.name.length) ?? '';
  const wider = Object.hasOwn(WIDER, written) ? WIDER[written] : undefined;
  const options = typeNames.flatMap((name) => {
    const shape = slot.shape(name);
    const key = slot.key(name);
    if (!shape || key === json.key || siblingNamed(json, key)) return [];
    const isFit = fits(json, shape);
    // A Coding has the keys of a Quantity's unit, but its code is no unit.
    if (isFit && written === 'Coding' && shape.type.is('Quantity') && !json.get('value')) return [];
    const conversion = isFit ? undefined : convert(json, shape, terminology)[0];
    if (!isFit && !conversion) return [];
    const isSame = isFit && wider?.includes(name) === true;
    const looseness = LOOSE_TYPES.indexOf(name) + 1;
    // As text, a measurement can no longer be computed with.
    const own = json.kind === 'number' && looseness > 0 ? 'drops-data' : (conversion?.basis ?? 'translation');
    const basis: Basis = isSame ? 'restructuring' : weakest('translation', own);
    const tier = isFit ? 10 : own === 'respelling' ? 20 : basis === 'translation' ? 30 : 40;
    return { key, conversion, basis, rank: isSame ? 0 : tier + looseness };
  });
  const mayBeBoolean = /^[01]$/.test(json.text) && typeNames.includes('boolean') && options.length > 1;
  const hasNamesake = hasRival(json, (key) => key.startsWith(slot.name));
  return options
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST_ALTERNATIVES)
    .map(({ key, conversion, basis, rank }, at, sorted) => {
      const changes = changesTo(document).rename(json, key);
      if (conversion) changes.replace(json, conversion.template);
      const isTie = hasNamesake || (mayBeBoolean && basis !== 'restructuring') || sorted[at + 1]?.rank === rank;
      return { title: `Change to ${quote(key)}`, edits: changes.edits(), basis, isTie };
    });
}

// Fixes that add what is required. None is safe: even a fixed value is a statement that is the user's to make.
import type { ElementRule } from '../../definitions/element-rule';
import type { Slot } from '../../definitions/slot';
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import { templateOfJson, type Template, type TemplateProperty } from '../../syntax/template';
import { listOf, quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
import { objectOf } from '../find-node';
import { propertiesOf, scaffoldSlice, scaffoldSlot } from '../scaffold';
import { waysToMeet } from '../scaffold/invariants';
import { fixNearMiss, supply } from './differences';
import { MOST_ALTERNATIVES, type Draft, type Fixer } from './draft';
import { countIn, vacanciesFor } from './vacancies';

/** A definition can require a million items. */
const MOST_ITEMS = 50;

export const fixMissing: Fixer = (analysis, problem) => {
  const { node: owner, slot, slice } = problem.detail;
  if (!owner || !slot) return [];
  const drafts = fixNearMiss(analysis, problem);
  const adding = (title: string, problems: readonly Problem[], typeName?: string): Draft => {
    const changes = changesTo(analysis.document);
    for (const one of new Set(problems.map(({ detail }) => detail.slot))) {
      const slices = problems.flatMap(({ detail }) => (detail.slot === one && detail.slice) || []);
      if (one) addRequired(changes, analysis, owner, one, slices, typeName);
    }
    return { title, edits: changes.edits(), basis: 'required' };
  };
  if (slice && slot.repeats) drafts.push(adding(`Add the ${slot.name} ${quote(slice.sliceName ?? '')}`, [problem]));
  else {
    const likeliest = scaffoldSlot(slot, analysis.terminology, slot.isChoice ? slice?.types[0]?.code : undefined).key;
    const typeNames = slot.isChoice && !slice ? slot.typeNames : slot.baseTypeNames;
    const first = typeNames.find((name) => slot.key(name) === likeliest);
    const others = slot.isChoice && !slice ? typeNames.filter((name) => name !== first) : [];
    for (const name of [slot.isChoice ? first : undefined, ...others].slice(0, MOST_ALTERNATIVES)) {
      drafts.push(adding(`Add ${quote(name ? slot.key(name) : likeliest)}`, [problem], name));
    }
  }
  let required = 0;
  // The missing element may be the very one that would put its owner in a slice.
  for (const vacancy of slice || owner.child(slot.name) ? [] : vacanciesFor(owner)) {
    const changes = changesTo(analysis.document);
    const count = vacancy.names[0] === slot.name ? countIn(vacancy.slice, owner) : Infinity;
    if (count >= vacancy.slice.max || !supply(changes, analysis, owner, vacancy.names, vacancy.value)) continue;
    const title = `Add ${quote(slot.name)} for the ${owner.name} ${quote(vacancy.slice.sliceName ?? '')}`;
    // Which slice the item is in is the user's to say.
    const draft: Draft = { title, edits: changes.edits(), basis: 'option' };
    if (count < vacancy.slice.min) drafts.splice(required++, 0, draft);
    else if (drafts.length < MOST_ALTERNATIVES) drafts.push(draft);
  }
  // An item that is nearly right wants mending, not a second one beside it.
  const all = analysis.problems.filter(
    ({ code, detail }) => detail.node === owner && !detail.nearMiss && /^missing-(element|slice)$/.test(code),
  );
  if (all.length > 1) drafts.push(adding(`Add everything that ${owner.key} requires`, all));
  return drafts;
};

/** An invariant that asks for one of several elements gets a fix for each. */
export const fixInvariant: Fixer = (analysis, { detail: { node: owner, invariant } }) => {
  const object = owner && !owner.type.isPrimitive ? objectOf(owner) : undefined;
  if (!owner || !invariant || !object) return [];
  const properties = object.children.map((child): TemplateProperty => [child.key ?? '', templateOfJson(child)]);
  const ways = waysToMeet(invariant, owner.shape, properties).slice(0, MOST_ALTERNATIVES);
  return ways.map((way): Draft => {
    const changes = changesTo(analysis.document);
    const names = way.flatMap(({ name, typeName, slice }) => {
      const slot = owner.shape.slot(name);
      if (!slot) return [];
      if (slice && !object.get(name)) {
        changes.add(owner, name, { kind: 'array', items: [scaffoldSlice(slot, slice, analysis.terminology)] });
      } else addRequired(changes, analysis, owner, slot, slice ? [slice] : [], typeName);
      return slice ? `the ${name} ${quote(slice.sliceName ?? '')}` : quote(slot.key(typeName));
    });
    return { title: `Add ${listOf(names, 'and')}`, edits: changes.edits(), basis: 'option' };
  });
};

export const fixContainedId: Fixer = ({ document }, { detail: { node } }) => {
  if (!node || objectOf(node)?.get('id')) return [];
  const edits = changesTo(document).add(node, 'id', { kind: 'blank', form: 'string' }).edits();
  return [{ title: 'Add "id"', edits, basis: 'required' }];
};

function addRequired(
  changes: Changes,
  { terminology }: Analysis,
  owner: FhirNode,
  slot: Slot,
  slices: readonly ElementRule[],
  typeName: string | undefined,
): void {
  const object = objectOf(owner);
  const present = owner.all(slot.name);
  const list = slot.repeats ? object?.get(slot.name) : undefined;
  if (list?.kind === 'array' && present.length > 0) {
    const lacking = (wanted: number, items: readonly FhirNode[]): undefined[] =>
      Array.from({ length: Math.min(Math.max(wanted - items.length, 1), MOST_ITEMS) });
    const item = (slice: ElementRule | undefined): Template => scaffoldSlice(slot, slice, terminology);
    for (const slice of slices) {
      const members = present.filter(({ shape }) => shape.rules.includes(slice));
      const before = firstOfLaterSlice(present, slice)?.json;
      lacking(slice.min, members).forEach(() => changes.append(list, item(slice), before));
    }
    if (slices.length === 0) lacking(slot.min, present).forEach(() => changes.append(list, item(undefined)));
    return;
  }
  for (const [key, value] of propertiesOf(scaffoldSlot(slot, terminology, typeName))) {
    const written = object?.get(key);
    if (!written && (present.length === 0 || present[0]?.key === key)) changes.add(owner, key, value);
    else if (written && present.length === 0) changes.replace(written, value);
  }
}

/** Where the order matters, a new item goes before those of later slices and those of none. */
export function firstOfLaterSlice(items: readonly FhirNode[], slice: ElementRule): FhirNode | undefined {
  const { sliced } = slice;
  const slicing = sliced?.definition.slicing;
  if (!sliced || !(slicing?.ordered || slicing?.rules === 'openAtEnd')) return undefined;
  const upTo = sliced.slices.slice(0, sliced.slices.indexOf(slice) + 1);
  return items.find(({ shape }) => !upTo.some((earlier) => shape.rules.includes(earlier)));
}

// Finds the elements that are out of the specification's order, and the edits that put them back.
import type { Slot } from '../../definitions/slot';
import { remember } from '../../util/memo';
import type { SyntaxFault } from '../tree';
import { moveBlocks, type XmlText } from './blocks';
import type { XmlElement } from './elements';

export interface Placed {
  readonly element: XmlElement;
  readonly slot: Slot;
}

/** Neighbours that are repetitions of one element, with the heaviest ordered chain of runs that ends in them. */
interface Run {
  readonly items: Placed[];
  readonly index: number;
  weight: number;
  previous?: Run;
}

/** One fault for each misplaced element. It covers all its misplaced repetitions, so that a fix keeps their order. */
export function orderFaults(source: XmlText, placed: readonly Placed[]): Omit<SyntaxFault, 'container'>[] {
  const kept = longestInOrder(placed);
  const strays = new Map<number, Placed[]>();
  const staying = new Set(kept);
  for (const one of placed) if (!staying.has(one)) remember(strays, one.slot.index, () => []).push(one);

  return [...strays].flatMap(([index, items]) => {
    const [first] = items;
    if (!first) return [];
    // Each goes after the last element that may stay before it.
    const earlier = kept.findLast(({ slot }) => slot.index < index);
    const namesakes = kept.filter(({ slot }) => slot.index === index);
    const byAnchor = new Map<Placed | undefined, XmlElement[]>();
    let passed = 0;
    for (const { element } of items) {
      while ((namesakes[passed]?.element.start ?? Infinity) < element.start) passed++;
      remember(byAnchor, namesakes[passed - 1] ?? earlier, () => []).push(element);
    }
    const edits = [...byAnchor].flatMap(([anchor, elements]) => {
      const sibling = (anchor ?? kept[0] ?? first).element;
      return moveBlocks(source, elements, anchor ? 'after' : 'before', sibling);
    });
    const { name, nameSpan, start } = first.element;
    const later = kept.find(({ slot }) => slot.index > index);
    const isLate = later !== undefined && later.element.start < start;
    const place = isLate ? `before <${later.element.name}>` : `after <${earlier?.element.name}>`;
    const fix = { title: `Move <${name}> ${place}`, edits: edits.sort((a, b) => a.start - b.start || a.end - b.end) };
    return { ...nameSpan, message: `<${name}> must come ${place}.`, fix, tree: 'whole' as const };
  });
}

/** The most runs that can stay; among equals the most elements, and then the earliest. */
function longestInOrder(placed: readonly Placed[]): Placed[] {
  const runs: Run[] = [];
  for (const one of placed) {
    const last = runs.at(-1);
    if (last?.index === one.slot.index) last.items.push(one);
    else runs.push({ items: [one], index: one.slot.index, weight: 0 });
  }
  const heaviestByIndex = new Map<number, Run>();
  let heaviest: Run | undefined;
  for (const run of runs) {
    for (const other of heaviestByIndex.values()) {
      if (other.index <= run.index && other.weight > (run.previous?.weight ?? 0)) run.previous = other;
    }
    // A run that only continues the one before it is no further element.
    const isNew = run.previous?.index !== run.index;
    run.weight = (run.previous?.weight ?? 0) + (isNew ? placed.length : 0) + run.items.length;
    if (run.weight > (heaviestByIndex.get(run.index)?.weight ?? 0)) heaviestByIndex.set(run.index, run);
    if (run.weight > (heaviest?.weight ?? 0)) heaviest = run;
  }
  const chain: Run[] = [];
  for (let run = heaviest; run; run = run.previous) chain.push(run);
  return chain.reverse().flatMap(({ items }) => items);
}

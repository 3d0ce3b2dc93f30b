import { intern } from '../util/text';
import { ElementContent } from './element-content';
import type { ElementDefinition, StructureDefinition } from './resources';

/** What validation reads of a StructureDefinition, beside its elements. */
export const HEADER_KEYS = [
  'id',
  'url',
  'version',
  'name',
  'title',
  'type',
  'kind',
  'abstract',
  'derivation',
  'baseDefinition',
  'context',
  'contextInvariant',
  'extension',
  'contained',
] as const;
export type ProfileHeader = Pick<StructureDefinition, (typeof HEADER_KEYS)[number]>;

/** The last step of an element's path, its slice's name, and its cardinality. */
export type WrittenHead = readonly [step: string, sliceName: string | null, min: number, max: string];

/** What must be known of an element even where no instance has it. */
export class ElementHead {
  readonly name: string;
  readonly isChoice: boolean;
  readonly sliceName: string | undefined;
  readonly min: number;
  readonly max: number;

  constructor(written: WrittenHead) {
    const step = written[0];
    this.isChoice = step.endsWith('[x]');
    this.name = intern(this.isChoice ? step.slice(0, -3) : step);
    this.sliceName = written[1] ?? undefined;
    this.min = written[2];
    this.max = written[3] === '*' ? Infinity : Number(written[3]);
  }
}

/** The tree of a snapshot's elements, by their positions in it. No link can lead to 0, which stands for none. */
export interface Links {
  readonly root: number;
  readonly firstChild: readonly number[];
  /** Slices count as siblings. */
  readonly nextSibling: readonly number[];
}

/** A snapshot as a tree, read element by element: an instance reaches only a small part of its profile. */
export interface SnapshotTree extends Links {
  head(position: number): ElementHead;
  content(position: number): ElementContent;
}

export function headOf({ path, base, sliceName, min, max }: ElementDefinition): WrittenHead {
  // Some snapshots rename a choice after its one remaining type, as in Observation.valueQuantity.
  const named = base?.path.endsWith('[x]') ? base.path : path;
  return [named.slice(named.lastIndexOf('.') + 1), sliceName ?? null, min ?? 0, max ?? '*'];
}

export function usualId(parentId: string, step: string, sliceName: string | null | undefined): string {
  return `${parentId}.${step}${sliceName ? `:${sliceName}` : ''}`;
}

/** Goes by paths and order, since element ids are optional. Elements that have no parent are left out. */
export function linksOf(elements: readonly ElementDefinition[]): Links {
  const firstChild = elements.map(() => 0);
  const nextSibling = elements.map(() => 0);
  const open: number[] = [];
  elements.forEach(({ path }, position) => {
    const depth = depthOf(path);
    if (depth > open.length || (depth === 0 && open.length > 0)) return;
    if (depth < open.length) nextSibling[open[depth] as number] = position;
    else if (depth > 0) firstChild[open[depth - 1] as number] = position;
    open.length = depth;
    open.push(position);
  });
  if (open[0] === undefined) throw new Error('its snapshot has no root element');
  return { root: open[0], firstChild, nextSibling };
}

export function snapshotTreeOf(elements: readonly ElementDefinition[]): SnapshotTree {
  return {
    ...linksOf(elements),
    head: (position) => new ElementHead(headOf(elements[position] as ElementDefinition)),
    content: (position) => new ElementContent(elements[position] as ElementDefinition),
  };
}

function depthOf(path: string): number {
  let depth = 0;
  for (let at = path.indexOf('.'); at >= 0; at = path.indexOf('.', at + 1)) depth++;
  return depth;
}

import { NOWHERE, tapeOf } from './json/tape';
import type { JsonKind, JsonNode } from './tree';

export { NOWHERE };

/**
 * A tree in which each value is a number, its place. It is for code that visits every value of a document, and would
 * be slowed by an object for each. Places rise in the order of the text.
 */
export interface FlatTree {
  kind(place: number): JsonKind;
  isDamaged(place: number): boolean;
  /** Some key of this object begins with an underscore. */
  hasUnderscores(place: number): boolean;
  /** The place of a container's first member. It equals `next(place)` where the container is empty. */
  first(place: number): number;
  /** The place after this value and all that it holds. */
  next(place: number): number;
  key(place: number): string | undefined;
  /** Of a value that is not the root: its index in its array, or -1 for a property. */
  indexOf(place: number): number;
  /** Of a scalar. */
  text(place: number): string;
  /** The first property with this key, or `NOWHERE`. */
  property(place: number, key: string): number;
  members(place: number): number[];
  /** Always the same object for one place. */
  node(place: number): JsonNode;
}

/** Costs nothing for well-formed JSON, which is parsed to this form. Any other tree is copied. */
export function flatten(root: JsonNode): { tree: FlatTree; place: number } {
  const { tape, place } = tapeOf(root);
  return { tree: tape, place };
}

/** The plain JavaScript value. Numbers lose their written digits, and the first of two equal keys counts. */
export function toValue(node: JsonNode): unknown {
  const { tape, place } = tapeOf(node);
  return tape.value(place);
}

const MOST_SEARCHES = 16;

/** Finds properties in one object. Comparing a few keys is quicker than hashing all, but that must not go on for long. */
export class KeySearch {
  private searches = 0;
  private firsts: Map<string | undefined, number> | undefined;

  constructor(
    private readonly tree: FlatTree,
    private readonly object: number,
  ) {}

  first(key: string): number {
    const { tree, object } = this;
    if (++this.searches <= MOST_SEARCHES) return tree.property(object, key);
    this.firsts ??= new Map(
      tree
        .members(object)
        .reverse()
        .map((member) => [tree.key(member), member]),
    );
    return this.firsts.get(key) ?? NOWHERE;
  }
}


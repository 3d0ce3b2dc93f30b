import type { FlatTree } from '../flat-tree';
import { JsonNode, type JsonKind } from '../tree';

/** A tape has these cells for each value, in the order of the text. The first, at 0, is the value's form. */
export const START = 1;
export const END = 2;
export const PARENT = 3;
export const NEXT = 4;
/** For an item of an array, the bitwise complement of its index. */
export const KEY = 5;
export const KEY_START = 6;
export const KEY_END = 7;
export const TEXT = 8;
export const CELLS = 9;
/** In `PARENT` and `TEXT`, and for a value that is not there. */
export const NOWHERE = -1;

const KINDS: readonly JsonKind[] = ['object', 'array', 'string', 'number', 'boolean', 'null', 'missing'];
/** A form is one of these kinds, plus flags. */
export const OBJECT = 0;
export const ARRAY = 1;
export const STRING = 2;
export const NUMBER = 3;
export const BOOLEAN = 4;
export const NULL = 5;
const KIND_BITS = 7;
const DAMAGED = 8;
/** Some key of this object begins with an underscore. */
export const HAS_UNDERSCORES = 16;

/**
 * A JSON tree as numbers in one array, which the garbage collector need not look into. A value is known by its place
 * there, and becomes a `JsonNode` only when something asks for one: in a sound document hardly anything does.
 */
export class Tape implements FlatTree {
  constructor(
    private readonly source: string,
    private readonly cells: Int32Array,
    /** What `KEY` and `TEXT` point to. A value without `TEXT` is as it is written. */
    private readonly strings: readonly string[],
    private readonly nodes: (JsonNode | undefined)[] = [],
  ) {}

  kind(place: number): JsonKind {
    return KINDS[(this.cells[place] as number) & KIND_BITS] as JsonKind;
  }

  isDamaged(place: number): boolean {
    return ((this.cells[place] as number) & DAMAGED) !== 0;
  }

  hasUnderscores(place: number): boolean {
    return ((this.cells[place] as number) & HAS_UNDERSCORES) !== 0;
  }

  first(place: number): number {
    return place + CELLS;
  }

  next(place: number): number {
    return this.cells[place + NEXT] as number;
  }

  key(place: number): string | undefined {
    const index = this.cells[place + KEY] as number;
    return index < 0 ? undefined : this.strings[index];
  }

  indexOf(place: number): number {
    return Math.max(~(this.cells[place + KEY] as number), -1);
  }

  text(place: number): string {
    const { cells } = this;
    const index = cells[place + TEXT] as number;
    if (index >= 0) return this.strings[index] as string;
    const margin = cells[place] === STRING ? 1 : 0;
    return this.source.slice((cells[place + START] as number) + margin, (cells[place + END] as number) - margin);
  }

  property(place: number, key: string): number {
    const end = this.next(place);
    for (let member = place + CELLS; member < end; member = this.next(member))
      if (this.key(member) === key) return member;
    return NOWHERE;
  }

  members(place: number): number[] {
    const members: number[] = [];
    for (let member = place + CELLS; member < this.next(place); member = this.next(member)) members.push(member);
    return members;
  }

  node(place: number): JsonNode {
    return (this.nodes[place / CELLS] ??= this.newNode(place));
  }

  value(place: number): unknown {
    const kind = this.kind(place);
    if (kind === 'array') return this.members(place).map((member) => this.value(member));
    if (kind !== 'object') return scalarValue(kind, this.text(place));
    const object = {};
    for (let member = place + CELLS; member < this.next(place); member = this.next(member))
      putFirst(object, this.key(member) as string, this.value(member));
    return object;
  }

  private newNode(place: number): JsonNode {
    const cell = (offset: number): number => this.cells[place + offset] as number;
    const parent = cell(PARENT) === NOWHERE ? undefined : this.node(cell(PARENT));
    const node = new TapeNode(this, place, cell(START), cell(END), parent);
    node.key = this.key(place);
    node.keyStart = cell(KEY_START);
    node.keyEnd = cell(KEY_END);
    if (node.kind !== 'object' && node.kind !== 'array') node.text = this.text(place);
    return node;
  }
}

function scalarValue(kind: JsonKind, text: string): unknown {
  return kind === 'string' ? text : kind === 'number' ? Number(text) : kind === 'boolean' ? text === 'true' : null;
}

function putFirst(object: Record<string, unknown>, key: string, value: unknown): void {
  if (Object.hasOwn(object, key)) return;
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

class TapeNode extends JsonNode {
  constructor(
    readonly tape: Tape,
    readonly place: number,
    start: number,
    end: number,
    parent: JsonNode | undefined,
  ) {
    super(tape.kind(place), start, end, parent);
  }

  override get(key: string): JsonNode | undefined {
    const place = this.tape.property(this.place, key);
    return place === NOWHERE ? undefined : this.tape.node(place);
  }

  protected override listChildren(): JsonNode[] {
    return this.tape.members(this.place).map((place) => this.tape.node(place));
  }
}

/** The tape that a node is from. A tree that was built node by node, as from broken text or XML, is put on a new one. */
export function tapeOf(root: JsonNode): { tape: Tape; place: number } {
  if (root instanceof TapeNode) return root;
  const nodes: JsonNode[] = [];
  const list = (node: JsonNode): void => {
    nodes.push(node);
    node.children.forEach(list);
  };
  list(root);
  const cells = new Int32Array(nodes.length * CELLS);
  const strings: string[] = [];
  let next = 0;
  const write = ({ kind, damaged, key, text, children }: JsonNode, index: number): void => {
    const place = next;
    const hasUnderscores = children.some((child) => child.key?.startsWith('_'));
    cells[place] = KINDS.indexOf(kind) | (damaged ? DAMAGED : 0) | (hasUnderscores ? HAS_UNDERSCORES : 0);
    cells[place + KEY] = key === undefined ? ~index : strings.push(key) - 1;
    cells[place + TEXT] = strings.push(text) - 1;
    next += CELLS;
    children.forEach(write);
    cells[place + NEXT] = next;
  };
  write(root, 0);
  return { tape: new Tape('', cells, strings, nodes), place: 0 };
}

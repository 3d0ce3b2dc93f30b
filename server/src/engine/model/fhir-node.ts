import type { FhirType } from '../definitions/fhir-type';
import type { Shape } from '../definitions/shape';
import type { Slot } from '../definitions/slot';
import { NOWHERE, type FlatTree } from '../syntax/flat-tree';
import type { JsonNode } from '../syntax/tree';
import type { Stored } from './node-store';
import { MANY_CHILDREN, runsNamed } from './runs';

const NO_NODES: readonly FhirNode[] = [];

/** Fields that few nodes use. They are kept apart, since the size of a node decides the time that a large document takes. */
class SparseFields {
  /** On the root. */
  tree: FlatTree | undefined = undefined;
  underscore: JsonNode | undefined = undefined;
  /** Of a node without a value, which has no place in the flat tree. */
  index = -1;
  isDamaged = false;
  isMalformed = false;
  excusedSlots: number[] | undefined = undefined;
  stored: Stored | undefined = undefined;
}

/** One element or resource of an instance: a JSON value joined with its `_name` sibling, and given its type. */
export class FhirNode {
  readonly type: FhirType;
  /** The element's name, without the type of a choice; a root resource has its type's name. */
  readonly name: string;
  /** A primitive's text: decoded for a string, as written for a number. */
  value: string | undefined = undefined;
  /** In the order written; the repetitions of one element are neighbours. */
  children: readonly FhirNode[] = NO_NODES;
  /** For `model/` alone. */
  sparse: SparseFields | undefined = undefined;

  constructor(
    /** The specification's rules at first; validation adds those of the profiles and slices that the node matched. */
    public shape: Shape,
    readonly parent: FhirNode | undefined,
    /** The specification's slot; `slot` gives the same one under the profiles. */
    readonly baseSlot: Slot | undefined,
    /** Of its value in the root's flat tree. */
    private readonly place: number,
  ) {
    this.type = shape.type;
    this.name = baseSlot ? baseSlot.name : shape.type.name;
  }

  /** For `model/` alone. */
  ensureSparse(): SparseFields {
    return (this.sparse ??= new SparseFields());
  }

  /** The JSON key, without an underscore. */
  get key(): string {
    return this.baseSlot ? this.baseSlot.key(this.type.name) : this.name;
  }

  /** The place in a JSON array, or -1. */
  get index(): number {
    if (this.place === NOWHERE) return this.ensureSparse().index;
    return this.parent ? (this.root.sparse?.tree?.indexOf(this.place) ?? -1) : -1;
  }

  /** A fault in this node's form is reported already, so no other check should judge its content. */
  get isMalformed(): boolean {
    return this.sparse !== undefined && this.sparse.isMalformed;
  }

  get root(): FhirNode {
    return this.parent ? this.parent.root : this;
  }

  /** Undefined for a primitive that has only extensions. It is made on demand, so checks ask only once they have a fault. */
  get json(): JsonNode | undefined {
    return this.place === NOWHERE ? undefined : this.root.sparse?.tree?.node(this.place);
  }

  /** A primitive's `_name` object. */
  get underscore(): JsonNode | undefined {
    return this.sparse?.underscore;
  }

  /** A syntax error lies in its value, or directly in its object. */
  get isDamaged(): boolean {
    return this.sparse !== undefined && this.sparse.isDamaged;
  }

  /** The indices of slots that look empty only because their key is misspelt or their value unreadable. */
  get excusedSlots(): readonly number[] | undefined {
    return this.sparse?.excusedSlots;
  }

  excuse(slot: Slot): void {
    (this.ensureSparse().excusedSlots ??= []).push(slot.index);
  }

  /** The element that this node fills, under all the rules on its parent. */
  get slot(): Slot | undefined {
    return this.baseSlot && this.parent?.shape.slotTable.at(this.baseSlot.index);
  }

  /** FHIRPath with indices and JSON names. */
  get path(): string {
    const { key, index } = this;
    const step = index < 0 ? key : `${key}[${index}]`;
    return this.parent ? `${this.parent.path}.${step}` : step;
  }

  /** The nearest resource: this node, or one around it. */
  get resource(): FhirNode {
    return this.type.isResource || !this.parent ? this : this.parent.resource;
  }

  /** The nearest resource that is not a contained one. */
  get rootResource(): FhirNode {
    const { resource } = this;
    return resource.name === 'contained' && resource.parent ? resource.parent.rootResource : resource;
  }

  // Before the JIT has compiled them, counting loops are several times as quick as `for…of`.
  child(name: string): FhirNode | undefined {
    const { children } = this;
    if (children.length >= MANY_CHILDREN) return runsNamed(children, name, false, 1)[0];
    for (let at = 0; at < children.length; at++) if ((children[at] as FhirNode).name === name) return children[at];
    return undefined;
  }

  all(name: string): FhirNode[] {
    const { children } = this;
    if (children.length >= MANY_CHILDREN) return runsNamed(children, name, false);
    let found: FhirNode[] | undefined;
    for (let at = 0; at < children.length; at++) {
      const child = children[at] as FhirNode;
      if (child.name !== name) continue;
      // V8 allocates 17 slots on the first push, and most elements occur once.
      if (found) found.push(child);
      else found = [child];
    }
    return found ?? [];
  }

  /** The value of a primitive child. */
  text(name: string): string | undefined {
    return this.child(name)?.value;
  }

  extensions(url: string): FhirNode[] {
    return this.children.filter((child) => child.name === 'extension' && child.text('url') === url);
  }
}

/** Calls `visit` on a node and everything inside it, parents first. */
export function eachNode(node: FhirNode, visit: (node: FhirNode) => void): void {
  visit(node);
  const { children } = node;
  for (let at = 0; at < children.length; at++) eachNode(children[at] as FhirNode, visit);
}

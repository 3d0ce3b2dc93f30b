import type { FhirType } from '../definitions/fhir-type';
import type { Shape } from '../definitions/shape';
import type { Slot } from '../definitions/slot';
import type { JsonNode } from '../json/tree';

const NO_NODES: readonly FhirNode[] = [];

/** One element or resource of an instance: a JSON value joined with its `_name` sibling, and given its type. */
export class FhirNode {
  readonly type: FhirType;
  /** The element's name, without the type of a choice; a root resource has its type's name. */
  readonly name: string;
  /** The JSON key, without an underscore. */
  readonly key: string;
  /** A primitive's text: decoded for a string, as written for a number. */
  value: string | undefined = undefined;
  /** In the order written; the repetitions of one element are neighbours. */
  children: readonly FhirNode[] = NO_NODES;
  /** A fault in this node's form is reported already, so no other rule should judge its content. */
  isMalformed = false;
  /** Slots that look empty only because their key is misspelt or their value unreadable. */
  excusedSlots: number[] | undefined = undefined;
  /** For NodeStore alone. */
  stored: Map<object, unknown> | undefined = undefined;

  constructor(
    /** The specification's rules at first; validation adds those of the profiles and slices that the node matched. */
    public shape: Shape,
    readonly parent: FhirNode | undefined,
    /** The specification's slot; `slot` gives the same one under the profiles. */
    readonly baseSlot: Slot | undefined,
    key: string | undefined,
    /** The place in a JSON array, or -1. */
    readonly index: number,
    /** Undefined for a primitive that has only extensions. */
    readonly json: JsonNode | undefined,
    /** A primitive's `_name` object. */
    readonly underscore: JsonNode | undefined,
  ) {
    this.type = shape.type;
    this.name = baseSlot ? baseSlot.name : shape.type.name;
    this.key = key ?? this.name;
  }

  /** The element that this node fills, under all the rules on its parent. */
  get slot(): Slot | undefined {
    return this.baseSlot && this.parent?.shape.slotTable.at(this.baseSlot.index);
  }

  /** FHIRPath with indices and JSON names. */
  get path(): string {
    const step = this.index < 0 ? this.key : `${this.key}[${this.index}]`;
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

  child(name: string): FhirNode | undefined {
    for (const child of this.children) if (child.name === name) return child;
    return undefined;
  }

  all(name: string): FhirNode[] {
    const found: FhirNode[] = [];
    for (const child of this.children) if (child.name === name) found.push(child);
    return found;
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
  for (const child of node.children) eachNode(child, visit);
}

import type { Definitions } from '../definitions/definitions';
import type { FhirType } from '../definitions/fhir-type';
import type { Shape } from '../definitions/shape';
import type { Slot } from '../definitions/slot';
import { KeySearch, NOWHERE, flatten, type FlatTree } from '../syntax/flat-tree';
import type { JsonKind, JsonNode } from '../syntax/tree';
import { FhirNode } from './fhir-node';

export type FormFaultKind =
  | 'unknown-property'
  | 'duplicate-key'
  | 'needs-array'
  | 'needs-single'
  | 'wrong-json-type'
  | 'null'
  | 'empty'
  | 'misaligned'
  | 'no-resource-type'
  | 'unknown-resource-type';

/** JSON that breaks the rules of FHIR's JSON format. */
export interface FormFault {
  readonly kind: FormFaultKind;
  readonly json: JsonNode;
  /** The node whose object holds the fault; undefined for the document's root. */
  readonly owner: FhirNode | undefined;
  /** The node that was made of the faulty value, if any. */
  readonly node?: FhirNode;
  readonly slot?: Slot;
}

export interface ReadResult {
  readonly root: FhirNode | undefined;
  readonly faults: readonly FormFault[];
}

/** Gives a JSON tree its FHIR types, from the specification alone. */
export function readResource(json: JsonNode, definitions: Definitions): ReadResult {
  const { tree, place } = flatten(json);
  const reader = new ResourceReader(definitions, tree);
  return { root: reader.readRoot(place), faults: reader.faults };
}

const NO_ITEMS: readonly number[] = [];
/** As a set of bits, one for each slot's index modulo 32. */
const EVERY_SLOT = -1;

/** JSON values are places in the flat tree here, and `NOWHERE` stands for none. */
class ResourceReader {
  readonly faults: FormFault[] = [];
  /** The children of the nodes being read wait here, so that each node gets an array of just its size. */
  private readonly waiting: FhirNode[] = [];
  private waitingCount = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly tree: FlatTree,
  ) {}

  readRoot(json: number): FhirNode | undefined {
    const type = this.resourceTypeOf(json, undefined, undefined);
    if (!type) return undefined;
    const root = new FhirNode(type.shape, undefined, undefined, json);
    root.ensureSparse().tree = this.tree;
    root.ensureSparse().isDamaged = this.tree.isDamaged(json);
    this.readProperties(root, json);
    return root;
  }

  private resourceTypeOf(json: number, owner: FhirNode | undefined, slot: Slot | undefined): FhirType | undefined {
    const { tree } = this;
    const declared = tree.kind(json) === 'object' ? tree.property(json, 'resourceType') : NOWHERE;
    const isText = declared !== NOWHERE && tree.kind(declared) === 'string';
    const type = isText ? this.definitions.type(tree.text(declared)) : undefined;
    if (type?.isResource && !type.isAbstract) return type;
    if (declared === NOWHERE) this.fault('no-resource-type', json, owner, slot);
    else this.fault('unknown-resource-type', declared, owner, slot);
    return undefined;
  }

  private readProperties(owner: FhirNode, object: number): void {
    const { tree } = this;
    const { properties } = owner.shape.slotTable;
    const first = this.waitingCount;
    const end = tree.next(object);
    // Nearly always each key is known and fills a slot of its own, and so none can be there twice.
    let filled = tree.hasUnderscores(object) ? EVERY_SLOT : 0;
    let search: KeySearch | undefined;
    for (let member = tree.first(object); member < end; member = tree.next(member)) {
      const written = tree.key(member) ?? '';
      const property = properties.get(written);
      const bit = property ? 1 << property.slot.index : written === 'resourceType' ? 1 << 31 : EVERY_SLOT;
      const shape = property && (filled & bit) === 0 ? property.slot.shape(property.typeName) : undefined;
      if (property && shape) this.readElement(owner, property.slot, shape, member, NOWHERE);
      else if (filled !== 0 || written !== 'resourceType' || !owner.type.isResource)
        this.readUnusual(owner, member, (search ??= new KeySearch(tree, object)));
      filled |= bit;
    }
    owner.children = this.waiting.slice(first, this.waitingCount);
    this.waitingCount = first;
  }

  /** A property that may be unknown, repeated, or one of a pair of `name` and `_name`. */
  private readUnusual(owner: FhirNode, member: number, search: KeySearch): void {
    const written = this.tree.key(member) ?? '';
    if (search.first(written) !== member) return this.fault('duplicate-key', member, owner);
    const underscored = written.startsWith('_');
    const key = underscored ? written.slice(1) : written;
    const property = owner.shape.properties.get(key);
    const shape = property?.slot.shape(property.typeName);
    if (!property || !shape || (underscored && !takesUnderscore(property.slot, shape))) {
      if (written !== 'resourceType' || !owner.type.isResource) this.fault('unknown-property', member, owner);
    } else if (!underscored) {
      const sibling = takesUnderscore(property.slot, shape) ? search.first(`_${key}`) : NOWHERE;
      this.readElement(owner, property.slot, shape, member, sibling);
    } else if (search.first(key) === NOWHERE) {
      this.readElement(owner, property.slot, shape, NOWHERE, member);
    }
  }

  private readElement(owner: FhirNode, slot: Slot, shape: Shape, json: number, underscore: number): void {
    const { tree } = this;
    const countBefore = this.waitingCount;
    if (underscore !== NOWHERE || slot.repeats !== (tree.kind(json) === 'array')) {
      this.readPairs(owner, slot, shape, json, underscore);
    } else if (slot.repeats) {
      const end = tree.next(json);
      if (end === tree.first(json)) this.fault('empty', json, owner, slot);
      for (let item = tree.first(json), index = 0; item < end; item = tree.next(item))
        this.readItem(owner, slot, shape, index++, item, NOWHERE);
    } else {
      this.readItem(owner, slot, shape, -1, json, NOWHERE);
    }
    if (this.waitingCount === countBefore) owner.excuse(slot);
  }

  private readPairs(owner: FhirNode, slot: Slot, shape: Shape, json: number, underscore: number): void {
    const values = this.itemsOf(json, owner, slot, shape);
    const extras = this.itemsOf(underscore, owner, slot, shape);
    const isArray = (place: number): boolean => this.kindOf(place) === 'array';
    if (isArray(json) && isArray(underscore) && extras.length > values.length && values.length > 0) {
      this.fault('misaligned', underscore, owner, slot);
    }
    const isListed = isArray(json === NOWHERE ? underscore : json);
    for (let index = 0; index < values.length || index < extras.length; index++) {
      this.readItem(owner, slot, shape, isListed ? index : -1, values[index] ?? NOWHERE, extras[index] ?? NOWHERE);
    }
  }

  /** The values of a property, read as they were meant even where the array is missing or surplus. */
  private itemsOf(json: number, owner: FhirNode, slot: Slot, shape: Shape): readonly number[] {
    const kind = this.kindOf(json);
    if (kind === 'missing') return NO_ITEMS;
    if (kind === 'array') {
      const items = this.tree.members(json);
      if (items.length === 0) this.fault('empty', json, owner, slot);
      else if (!slot.repeats) this.fault('needs-single', json, owner, slot);
      return slot.repeats ? items : items.slice(0, 1);
    }
    if (!slot.repeats || kind === 'null') return [json];
    this.fault('needs-array', json, owner, slot);
    const isUnderscored = this.tree.key(json)?.startsWith('_');
    return kind === (isUnderscored ? 'object' : (shape.type.jsonForm ?? 'object')) ? [json] : NO_ITEMS;
  }

  private readItem(
    owner: FhirNode,
    slot: Slot,
    declared: Shape,
    index: number,
    written: number,
    writtenExtra: number,
  ): void {
    const kind = this.kindOf(written);
    const extraKind = writtenExtra === NOWHERE ? 'missing' : this.tree.kind(writtenExtra);
    const hasValue = kind !== 'null' && kind !== 'missing';
    const hasExtra = extraKind !== 'null' && extraKind !== 'missing';
    // A null may only keep a place in one of two parallel arrays.
    if ((kind === 'null' || extraKind === 'null') && !(index >= 0 && (hasValue || hasExtra))) {
      this.fault('null', kind === 'null' ? written : writtenExtra, owner, slot);
    }
    if (!hasValue && !hasExtra) return;

    let shape: Shape | undefined = declared;
    if (declared.type.isResource && kind === 'object') {
      const type = this.resourceTypeOf(written, owner, slot);
      shape = type && slot.shape(type.name);
    }
    const node = new FhirNode(shape ?? declared, owner, slot, hasValue ? written : NOWHERE);
    if (!hasValue) node.ensureSparse().index = index;
    const isDamaged = hasValue && this.tree.isDamaged(written);
    if (isDamaged) node.ensureSparse().isDamaged = true;
    if (!shape) node.ensureSparse().isMalformed = true;
    else if (!shape.type.isPrimitive) this.readObject(node, written);
    else if (hasValue) {
      if (kind !== 'object' && kind !== 'array') node.value = this.tree.text(written);
      if (isDamaged) node.ensureSparse().isMalformed = true;
      else if (kind !== shape.type.jsonForm) this.spoil('wrong-json-type', written, node);
      else if (node.value === '') this.spoil('empty', written, node);
    }
    if (hasExtra) {
      node.ensureSparse().underscore = this.tree.node(writtenExtra);
      this.readObject(node, writtenExtra);
    }
    this.waiting[this.waitingCount++] = node;
  }

  private readObject(node: FhirNode, json: number): void {
    if (this.tree.kind(json) !== 'object') this.spoil('wrong-json-type', json, node);
    else if (this.tree.next(json) === this.tree.first(json)) this.spoil('empty', json, node);
    else this.readProperties(node, json);
  }

  private kindOf(place: number): JsonKind {
    return place === NOWHERE ? 'missing' : this.tree.kind(place);
  }

  private spoil(kind: FormFaultKind, place: number, node: FhirNode): void {
    node.ensureSparse().isMalformed = true;
    const json = this.tree.node(place);
    if (!json.damaged) this.faults.push({ kind, json, owner: node.parent, node, slot: node.baseSlot });
  }

  private fault(kind: FormFaultKind, place: number, owner: FhirNode | undefined, slot?: Slot): void {
    this.faults.push({ kind, json: this.tree.node(place), owner, slot });
  }
}

function takesUnderscore(slot: Slot, shape: Shape): boolean {
  return shape.type.isPrimitive && !slot.isAttribute;
}

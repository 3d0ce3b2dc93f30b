// Elements to the tree that the same resource would have in JSON.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { LIMITS, LimitError } from '../limits';
import { JsonNode, type JsonKind, type Span, type SyntaxFault } from '../tree';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import { XHTML_NAMESPACE } from '../../validation/narrative/vocabulary';
import type { XmlAttribute, XmlElement } from './elements';
import { FHIR_NAMESPACE } from './sniff';

/** One element in JSON's terms: a value, and for a primitive what goes under `_name`. */
interface Item {
  readonly element: XmlElement;
  readonly value?: JsonNode;
  readonly extras?: JsonNode;
}

export class TreeBuilder {
  readonly faults: SyntaxFault[] = [];

  /** An element with no definition is read untyped: its value is a string, and it is an array only if it repeats. */
  constructor(
    private readonly text: string,
    private readonly definitions: Definitions | undefined,
  ) {}

  readRoot(element: XmlElement): JsonNode {
    const root = this.readResource(element);
    if (element.namespace !== FHIR_NAMESPACE) this.wrongNamespace(element, root);
    return root;
  }

  private readResource(element: XmlElement): JsonNode {
    const object = containerFor('object', element);
    attach(object, scalar('string', element.name, element.nameSpan), element.nameSpan, 'resourceType');
    const type = this.definitions?.type(element.name);
    this.fill(object, element, type?.isResource ? type.shape : undefined);
    return object;
  }

  private fill(object: JsonNode, element: XmlElement, shape: Shape | undefined, value?: XmlAttribute): void {
    for (const attribute of element.attributes) {
      if (attribute !== value) this.readAttribute(object, element, shape, attribute);
    }
    if (element.text) {
      const advice = shape?.type.isPrimitive ? ` Write <${element.name} value="…"/>.` : '';
      this.fault(element.text, `<${element.name}> cannot hold text.${advice}`, object);
      object.damaged = true;
    }
    if (element.children.length === 0) return;
    for (const [name, elements] of this.groupChildren(object, element, shape)) {
      const property = shape?.properties.get(name);
      const own = property?.slot.shape(property.typeName);
      const items = elements.map((child) => this.readItem(child, own));
      const repeats = property ? property.slot.repeats : items.length > 1;
      attachItems(object, name, items, 'value', repeats);
      attachItems(object, `_${name}`, items, 'extras', repeats);
    }
  }

  private readAttribute(object: JsonNode, owner: XmlElement, shape: Shape | undefined, given: XmlAttribute): void {
    const { name, value, nameSpan, valueSpan } = given;
    const slot = shape?.properties.get(name)?.slot;
    if (!shape || slot?.isAttribute) return attach(object, scalar('string', value, valueSpan), nameSpan, name);
    const advice = slot ? ` Write it as an element, <${name}>.` : '';
    this.fault(nameSpan, `<${owner.name}> has no attribute ${quote(name)}.${advice}`, object);
    object.damaged = true;
  }

  private groupChildren(object: JsonNode, parent: XmlElement, shape: Shape | undefined): Map<string, XmlElement[]> {
    const groups = new Map<string, XmlElement[]>();
    const placed: Placed[] = [];
    for (const child of parent.children) {
      const { name, nameSpan } = child;
      const slot = shape?.properties.get(name)?.slot;
      if (name !== 'div' && isInWrongNamespace(child, parent)) {
        this.wrongNamespace(child, object);
        if (!slot) continue;
      }
      if (name.startsWith('_') || (name === 'resourceType' && shape?.type.isResource && !slot)) {
        this.fault(nameSpan, `<${parent.name}> has no <${name}>. That name belongs to FHIR's JSON form.`, object);
      } else if (slot && !slot.repeats && groups.has(name)) {
        this.fault(nameSpan, `<${parent.name}> takes one <${name}>, and this is another.`, object);
      } else if (slot?.isAttribute) {
        this.fault(nameSpan, `${quote(name)} is an attribute here. Write <${parent.name} ${name}="…">.`, object);
        if (!object.get(name)) groups.set(name, [child]);
      } else {
        remember(groups, name, () => []).push(child);
        if (slot) placed.push({ element: child, slot });
      }
    }
    this.checkOrder(placed, object);
    return groups;
  }

  /** Only neighbours are compared, so one stray element gives one fault. */
  private checkOrder(placed: readonly Placed[], object: JsonNode): void {
    placed.forEach(({ element, slot }, at) => {
      const before = placed[at - 1];
      if (!before || before.slot.index <= slot.index) return;
      this.fault(element.nameSpan, `<${element.name}> must come before <${before.element.name}>.`, object);
    });
  }

  private readItem(element: XmlElement, shape: Shape | undefined): Item {
    if (element.name === 'div') return { element, value: scalar('string', this.narrativeOf(element), element) };
    const [first] = element.children;
    const holdsResource = shape ? shape.type.isResource : element.children.length === 1;
    if (first && holdsResource && /^[A-Z]/.test(first.name)) return { element, value: this.readHeld(element, first) };

    const given = element.attributes.find(({ name }) => name === 'value');
    const isPrimitive = shape ? shape.type.isPrimitive : given !== undefined;
    const object = containerFor('object', element);
    const faultsBefore = this.faults.length;
    this.fill(object, element, shape?.type.isResource ? undefined : shape, isPrimitive ? given : undefined);
    if (!isPrimitive) return { element, value: object };

    const extras = shape && object.children.length > 0 ? object : undefined;
    if (extras && !given) return { element, extras };
    const value = scalar(shape?.type.jsonForm ?? 'string', given?.value ?? '', given?.valueSpan ?? element.nameSpan);
    value.damaged = object.damaged && !given;
    // Where the object stays out of the tree, its faults take their path from the value.
    if (!extras) this.faults.push(...this.faults.splice(faultsBefore).map((fault) => ({ ...fault, container: value })));
    if (value.kind === 'boolean' && !/^(?:true|false|)$/.test(value.text)) {
      this.fault(value, `${quote(value.text)} is not true or false.`, value);
      value.damaged = true;
    }
    return { element, value, extras };
  }

  private readHeld(holder: XmlElement, element: XmlElement): JsonNode {
    const resource = this.readResource(element);
    if (isInWrongNamespace(element, holder)) this.wrongNamespace(element, resource);
    const surplus = holder.attributes[0]?.nameSpan ?? holder.text ?? holder.children[1]?.nameSpan;
    if (surplus) this.fault(surplus, `<${holder.name}> holds one resource and nothing else.`, resource);
    return resource;
  }

  /** The `div` as written, made to stand by itself. */
  private narrativeOf({ start, end, prefix, namespace }: XmlElement): string {
    let markup = this.text.slice(start, end).replace(/\r\n?/g, '\n');
    if (namespace !== XHTML_NAMESPACE) return markup;
    if (prefix) markup = markup.replaceAll(`<${prefix}:`, '<').replaceAll(`</${prefix}:`, '</');
    return /^<div[^<]*\sxmlns\s*=/.test(markup) ? markup : `<div xmlns="${namespace}"${markup.slice('<div'.length)}`;
  }

  private wrongNamespace({ name, nameSpan, namespace }: XmlElement, container: JsonNode): void {
    const found = namespace ? `the namespace ${quote(namespace)}` : 'no namespace';
    this.fault(nameSpan, `<${name}> is in ${found}. FHIR needs xmlns="${FHIR_NAMESPACE}".`, container);
  }

  private fault({ start, end }: Span, message: string, container: JsonNode): void {
    if (this.faults.length >= LIMITS.syntaxFaults) throw new LimitError('syntaxFaults', start);
    this.faults.push({ start, end, message, container });
  }
}

interface Placed {
  readonly element: XmlElement;
  readonly slot: Slot;
}

/** A namespace that is merely inherited has been reported further up. */
function isInWrongNamespace(element: XmlElement, parent: XmlElement): boolean {
  return element.namespace !== FHIR_NAMESPACE && element.namespace !== parent.namespace;
}

function scalar(kind: JsonKind, text: string, { start, end }: Span): JsonNode {
  const node = new JsonNode(kind, start, end, undefined);
  node.text = text;
  return node;
}

function containerFor(kind: 'object' | 'array', first: XmlElement, last: XmlElement = first): JsonNode {
  return new JsonNode(kind, first.nameSpan.start, last.end, undefined);
}

/** An array's item has no key, but its element has a name to mark. */
function attach(parent: JsonNode, node: JsonNode, name: Span, key?: string): void {
  node.parent = parent;
  node.key = key;
  node.keyStart = name.start;
  node.keyEnd = name.end;
  parent.children.push(node);
}

function attachItems(object: JsonNode, key: string, items: Item[], part: 'value' | 'extras', repeats: boolean): void {
  const [first] = items;
  if (!first || !items.some((item) => item[part])) return;
  const nodeOf = (item: Item): JsonNode => item[part] ?? scalar('null', 'null', item.element.nameSpan);
  if (!repeats) return attach(object, nodeOf(first), first.element.nameSpan, key);
  const array = containerFor('array', first.element, items.at(-1)?.element);
  for (const item of items) attach(array, nodeOf(item), item.element.nameSpan);
  attach(object, array, first.element.nameSpan, key);
}

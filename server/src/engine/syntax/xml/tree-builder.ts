// Elements to the tree that the same resource would have in JSON.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import { attach, attachItems, containerFor, scalar, type Item } from '../element-tree';
import { LIMITS, LimitError } from '../limits';
import type { JsonKind, JsonNode, Span, SyntaxFault } from '../tree';
import { remember } from '../../util/memo';
import { quote } from '../../util/text';
import { XHTML_NAMESPACE } from '../../validation/narrative/vocabulary';
import type { XmlText } from './blocks';
import type { XmlAttribute, XmlElement } from './elements';
import { orderFaults, type Placed } from './order';
import {
  attributeAsElement,
  elementAsAttribute,
  namespaceDeclared,
  textAsValue,
  withoutAttribute,
  withoutElement,
} from './repairs';
import { FHIR_NAMESPACE } from './sniff';

export class TreeBuilder {
  readonly faults: SyntaxFault[] = [];

  /** An element with no definition is read untyped: its value is a string, and it is an array only if it repeats. */
  constructor(
    private readonly source: XmlText,
    private readonly definitions: Definitions | undefined,
  ) {}

  readRoot(element: XmlElement): JsonNode {
    const root = this.readResource(element);
    if (element.namespace !== FHIR_NAMESPACE) this.wrongNamespace(element, root);
    return root;
  }

  private readResource(element: XmlElement): JsonNode {
    const object = containerFor('object', element);
    const name = scalar('string', element.name, element.nameSpan);
    name.damaged = element.isDamaged === true && element.children.length === 0;
    attach(object, name, element.nameSpan, 'resourceType');
    const type = this.definitions?.type(element.name);
    this.fill(object, element, type?.isResource ? type.shape : undefined);
    return object;
  }

  private fill(object: JsonNode, element: XmlElement, shape: Shape | undefined, value?: XmlAttribute): void {
    if (element.isDamaged) object.damaged = true;
    for (const attribute of element.attributes) {
      if (attribute !== value) this.readAttribute(object, element, shape, attribute);
    }
    if (element.text) {
      const advice = shape?.type.isPrimitive ? ` Write <${element.name} value="…"/>.` : '';
      const misfit = shape && !shape.type.isPrimitive ? this.soleTextOf(element) : undefined;
      const repair = { ...textAsValue(this.source, element, shape), misfit };
      this.fault(element.text, `<${element.name}> cannot hold text.${advice}`, object, repair);
      object.damaged = true;
    }
    if (element.children.length === 0) return;
    for (const [name, elements] of this.groupChildren(object, element, shape)) {
      const property = shape?.properties.get(name);
      const own = property ? property.slot.shape(property.typeName) : this.shapeNamedBy(name, shape);
      const items = elements.map((child) => this.readItem(child, own, shape));
      const repeats = property ? property.slot.repeats : items.length > 1;
      attachItems(object, name, items, 'value', repeats);
      attachItems(object, `_${name}`, items, 'extras', repeats);
    }
  }

  /** The text of an element that has nothing else, and no markup or entity in that. */
  private soleTextOf({ attributes, text, tagEnd, endTagStart, isDamaged }: XmlElement): JsonNode | undefined {
    const content = this.source.text.slice(tagEnd, endTagStart);
    const isPlain = text && !isDamaged && attributes.length === 0 && !/[<&]/.test(content);
    return isPlain ? scalar('string', content.trim(), text) : undefined;
  }

  private readAttribute(object: JsonNode, owner: XmlElement, shape: Shape | undefined, given: XmlAttribute): void {
    const { name, value, nameSpan, valueSpan } = given;
    const slot = shape?.properties.get(name)?.slot;
    if (!shape || slot?.isAttribute) {
      const node = scalar('string', value, valueSpan);
      node.damaged = given.isOpen === true;
      return attach(object, node, nameSpan, name);
    }
    const advice = slot ? ` Write it as an element, <${name}>.` : '';
    const repair = slot
      ? attributeAsElement(this.source, owner, given, shape)
      : withoutAttribute(this.source, owner, given, shape);
    const isAlone = name === 'value' && owner.attributes.length === 1 && owner.children.length === 0;
    const misfit = isAlone ? scalar('string', value, valueSpan) : undefined;
    this.fault(nameSpan, `<${owner.name}> has no attribute ${quote(name)}.${advice}`, object, { ...repair, misfit });
    object.damaged = true;
  }

  private groupChildren(object: JsonNode, parent: XmlElement, shape: Shape | undefined): Map<string, XmlElement[]> {
    const groups = new Map<string, XmlElement[]>();
    const placed: Placed[] = [];
    for (const child of parent.children) {
      const { name, nameSpan } = child;
      const slot = shape?.properties.get(name)?.slot;
      if (child.isDamaged && (!slot || isBeingNamed(child, this.source.text))) object.damaged = true;
      if (child.isDamaged && isBeingNamed(child, this.source.text)) continue;
      if (name !== 'div' && isInWrongNamespace(child, parent)) {
        this.wrongNamespace(child, object);
        if (!slot) continue;
      }
      if (name.startsWith('_') || (name === 'resourceType' && shape?.type.isResource && !slot)) {
        this.fault(nameSpan, `<${parent.name}> has no <${name}>. That name belongs to FHIR's JSON form.`, object);
      } else if (slot && !slot.repeats && groups.has(name)) {
        this.fault(
          nameSpan,
          `<${parent.name}> takes one <${name}>, and this is another.`,
          object,
          withoutElement(this.source, child, groups.get(name)?.[0]),
        );
      } else if (slot?.isAttribute) {
        this.fault(
          nameSpan,
          `${quote(name)} is an attribute here. Write <${parent.name} ${name}="…">.`,
          object,
          elementAsAttribute(this.source, child, parent),
        );
        if (!object.get(name)) groups.set(name, [child]);
      } else {
        remember(groups, name, () => []).push(child);
        if (slot && !child.isDamaged) placed.push({ element: child, slot });
      }
    }
    this.checkOrder(placed, object);
    return groups;
  }

  private checkOrder(placed: readonly Placed[], object: JsonNode): void {
    if (placed.every(({ slot }, at) => slot.index >= (placed[at - 1]?.slot.index ?? 0))) return;
    for (const fault of orderFaults(this.source, placed)) this.fault(fault, fault.message, object, fault);
  }

  /** For an element that its parent does not have, such as `valueCoding` in place of `valueCodeableConcept`. */
  private shapeNamedBy(name: string, parent: Shape | undefined): Shape | undefined {
    const choice = parent?.slots.find((slot) => slot.isChoice && name.startsWith(slot.name));
    const type = choice && this.definitions?.type(name.slice(choice.name.length));
    return type && !type.isPrimitive && !type.isResource ? type.shape : undefined;
  }

  private readItem(element: XmlElement, shape: Shape | undefined, parent: Shape | undefined): Item {
    if (element.name === 'div') {
      const value = scalar('string', this.narrativeOf(element), element);
      value.damaged = element.isDamaged === true;
      return { element, value };
    }
    // Most elements are a value and nothing else.
    const only = element.attributes.length === 1 ? element.attributes[0] : undefined;
    const kind = shape ? shape.type.jsonForm : parent ? undefined : 'string';
    const isLeaf = element.children.length === 0 && !element.text && !element.isDamaged;
    if (only?.name === 'value' && isLeaf && kind && kind !== 'boolean') {
      return { element, value: scalar(kind, only.value, only.valueSpan) };
    }
    const [first] = element.children;
    const holdsResource = shape ? shape.type.isResource : element.children.length === 1;
    if (
      first &&
      holdsResource &&
      /^[A-Z]/.test(first.name) &&
      !(first.isDamaged && isBeingNamed(first, this.source.text))
    )
      return { element, value: this.readHeld(element, first) };

    const given = element.attributes.find(({ name }) => name === 'value');
    const isPrimitive = shape ? shape.type.isPrimitive : given !== undefined;
    const object = containerFor('object', element);
    const faultsBefore = this.faults.length;
    this.fill(object, element, shape?.type.isResource ? undefined : shape, isPrimitive ? given : undefined);
    if (!isPrimitive) return { element, value: object };

    // An unknown element is reported once, without a `_name`. Inside it nothing may be lost, since a fix may copy it.
    const keepsExtras = shape !== undefined || (!parent && this.definitions !== undefined);
    const extras = keepsExtras && object.children.length > 0 ? object : undefined;
    if (extras && !given) return { element, extras };
    // Text in place of the attribute has its fault, and is still what references and invariants should see.
    const content = given?.value ?? (element.text ? this.source.text.slice(element.text.start, element.text.end) : '');
    const value = scalar(
      shape?.type.jsonForm ?? (parent ? likelyKindOf(content) : 'string'),
      content,
      given?.valueSpan ?? element.nameSpan,
    );
    value.damaged = element.isDamaged === true || (object.damaged && !given);
    // Where the object stays out of the tree, its faults take their path from the value.
    if (!extras) this.faults.push(...this.faults.splice(faultsBefore).map((fault) => ({ ...fault, container: value })));
    if (value.kind === 'boolean' && !value.damaged && !/^(?:true|false|)$/.test(value.text)) {
      this.fault(value, `${quote(value.text)} is not true or false.`, value, { tree: 'whole', misfit: value });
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
    let markup = this.source.text.slice(start, end).replace(/\r\n?/g, '\n');
    if (namespace !== XHTML_NAMESPACE) return markup;
    if (prefix) markup = markup.replaceAll(`<${prefix}:`, '<').replaceAll(`</${prefix}:`, '</');
    return /^<div[^<]*\sxmlns\s*=/.test(markup) ? markup : `<div xmlns="${namespace}"${markup.slice('<div'.length)}`;
  }

  private wrongNamespace(element: XmlElement, container: JsonNode): void {
    const { name, nameSpan, namespace, isDamaged } = element;
    // The declaration may be what is still being typed.
    if (isDamaged && element.children.length === 0) return;
    const found = namespace ? `the namespace ${quote(namespace)}` : 'no namespace';
    this.fault(
      nameSpan,
      `<${name}> is in ${found}. FHIR needs xmlns="${FHIR_NAMESPACE}".`,
      container,
      namespaceDeclared(this.source, element),
    );
  }

  private fault({ start, end }: Span, message: string, container: JsonNode, more?: Partial<SyntaxFault>): void {
    if (this.faults.length >= LIMITS.syntaxFaults) throw new LimitError('syntaxFaults', start);
    this.faults.push({ tree: 'partial', ...more, start, end, message, container });
  }
}

/** Only a name so far, which says nothing yet about the resource. */
function isBeingNamed({ isUnfinished, children, name, nameSpan, tagEnd }: XmlElement, text: string): boolean {
  return (
    name === '' || (isUnfinished === true && children.length === 0 && tagEnd === nameSpan.end && text[tagEnd] !== ' ')
  );
}

/** The kind that a value would have in JSON, where no type says so. */
function likelyKindOf(value: string): JsonKind {
  return /^(?:true|false)$/.test(value) ? 'boolean' : /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value) ? 'number' : 'string';
}

/** A namespace that is merely inherited has been reported further up. */
function isInWrongNamespace(element: XmlElement, parent: XmlElement): boolean {
  return element.namespace !== FHIR_NAMESPACE && element.namespace !== parent.namespace;
}

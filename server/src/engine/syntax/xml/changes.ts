import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { insertion, removal, type SnippetEdit } from '../edits';
import { beginsLine, hasLineBreak, indentationAt, skipBlanks } from '../layout';
import type { Changes } from '../syntax';
import { merged, type Template } from '../template';
import type { JsonNode, Span, TextEdit } from '../tree';
import { twinOf } from '../tree-queries';
import { blockOf, commentsIn, cut, endOfRemarks, separatorAt, startOfSpaceBefore } from './blocks';
import type { XmlAttribute, XmlElement } from './elements';
import { inOrder, isAttribute, newElements, XmlWriter, type NewElement } from './render';
import { endOfAttributes, placeIn, valueOf, type XmlSource } from './source';

/** What an element is to gain. */
interface Gains {
  readonly properties: Map<string, Template>;
  readonly items: (NewElement & { readonly before?: XmlElement })[];
}

const isScalar = ({ kind }: Template): boolean => kind === 'literal' || kind === 'blank';

/** No change loses a comment: those of an element that goes stay in its place. */
export class XmlChanges implements Changes {
  private readonly direct: SnippetEdit[] = [];
  private readonly gains = new Map<XmlElement, Gains>();
  private readonly names = new Map<XmlElement, string>();
  private readonly replacements = new Map<XmlElement, Template>();
  private readonly unwanted = new Set<XmlElement>();
  private readonly unwantedAttributes = new Map<XmlAttribute, XmlElement>();
  /** Those of the unwanted that are written elsewhere, comments and all. */
  private readonly moved = new Set<XmlElement>();

  constructor(private readonly source: XmlSource) {}

  replace(json: JsonNode, template: Template): this {
    const { source } = this;
    const [element, ...others] = this.elementsOf(json);
    if (!element) return this;
    if (json.key === 'resourceType' && json.start === element.nameSpan.start) {
      if (template.kind === 'literal') this.names.set(element, JSON.parse(template.json) as string);
      return this;
    }
    const attribute = source.attributeOf(json);
    if (attribute) return isScalar(template) ? this.setAttribute(element, attribute.name, template) : this;
    const isPrimitive = json.kind !== 'object' && json.kind !== 'array' && element.name !== 'div';
    if (isPrimitive && isScalar(template)) return this.setAttribute(element, 'value', template);
    this.replacements.set(element, template);
    for (const other of others) this.unwanted.add(other);
    return this;
  }

  add(owner: FhirNode, key: string, template: Template): this {
    const json = owner.json ?? owner.underscore;
    return json ? this.addBefore(json, key, template) : this;
  }

  /** The order is the specification's, whatever the caller asks for. */
  addBefore(object: JsonNode, key: string, template: Template): this {
    const element = this.source.contentOf(object);
    return element && key !== 'resourceType' ? this.addTo(element, key, template) : this;
  }

  addTo(element: XmlElement, key: string, template: Template): this {
    const shape = this.source.shapeOf(element);
    if (isAttribute(shape, key)) return this.setAttribute(element, key, template);
    // A primitive's value and its extensions share one element.
    const isSingle = !shape?.properties.get(key.replace(/^_/, ''))?.slot.repeats;
    const written = isSingle ? element.children.find(({ name }) => name === key.replace(/^_/, '')) : undefined;
    if (written && isScalar(template)) return this.setAttribute(written, 'value', template);
    if (written && template.kind === 'object') {
      for (const [name, value] of template.properties) this.addTo(written, name, value);
      return this;
    }
    const { properties } = this.gainsOf(element);
    const known = properties.get(key);
    properties.set(key, known ? (merged(known, template) ?? known) : template);
    return this;
  }

  append(list: JsonNode, value: Template, before?: JsonNode): this {
    const { parent, name = '' } = this.source.elementOf(list) ?? {};
    if (parent) this.gainsOf(parent).items.push({ name, value, before: before && this.source.elementOf(before) });
    return this;
  }

  removeValue(json: JsonNode): this {
    const attribute = this.source.attributeOf(json);
    for (const element of this.elementsOf(json)) {
      const isPrimitive = json.kind !== 'object' && json.kind !== 'array';
      const own = attribute ?? (isPrimitive ? valueOf(element) : undefined);
      if (own) this.unwantedAttributes.set(own, element);
      else if (json.kind === 'object' && valueOf(element) && this.source.nodesOf(element)[0] !== json) {
        for (const child of element.children) this.unwanted.add(child);
      } else this.unwanted.add(element);
    }
    return this;
  }

  removeElement(node: FhirNode): this {
    const json = node.json ?? node.underscore;
    return json ? this.removeWhole(json) : this;
  }

  removeProperty(property: JsonNode): this {
    const twin = twinOf(property);
    return (twin ? this.removeWhole(twin) : this).removeWhole(property);
  }

  rename(property: JsonNode, key: string): this {
    const attribute = this.source.attributeOf(property);
    if (attribute) this.direct.push({ ...attribute.nameSpan, text: key });
    else for (const element of this.elementsOf(property)) this.names.set(element, key);
    return this;
  }

  move(item: JsonNode, target: FhirNode, key: string): this {
    const { source } = this;
    const json = target.json ?? target.underscore;
    const [element, parent] = [source.elementOf(item), json && source.contentOf(json)];
    if (!element || !parent) return this;
    const { start, end } = blockOf(source, element);
    let [written, done] = ['', start];
    for (const edit of renaming(element, key)) {
      written += source.text.slice(done, edit.start) + edit.text;
      done = edit.end;
    }
    written += source.text.slice(done, end);
    // A line break in an attribute or a narrative is content, so only lines that begin with markup are shifted.
    const from = separatorAt(source.text, element.start);
    const to = this.separatorIn(parent);
    if (/[\r\n]/.test(from) && /[\r\n]/.test(to) && !written.includes('<div')) {
      written = written.replace(/(\r\n?|\n)[ \t]*(?=<)/g, (gap) =>
        gap.startsWith(from) ? to + gap.slice(from.length) : gap,
      );
    }
    this.gainsOf(parent).items.push({ name: key, written });
    this.unwanted.add(element);
    this.moved.add(element);
    return this;
  }

  reorder(items: readonly FhirNode[], sorted: readonly FhirNode[]): this {
    const blockAt = (node: FhirNode | undefined): Span | undefined => {
      const json = node?.json ?? node?.underscore;
      const element = json && this.source.elementOf(json);
      return element && blockOf(this.source, element);
    };
    items.forEach((item, at) => {
      const [place, wanted] = [blockAt(item), blockAt(sorted[at])];
      if (!place || !wanted || item === sorted[at]) return;
      this.direct.push({ start: place.start, end: place.end, text: this.source.text.slice(wanted.start, wanted.end) });
    });
    return this;
  }

  edits(): SnippetEdit[] {
    const { source } = this;
    const gone = this.removals();
    const isGone = (element: XmlElement | undefined): boolean =>
      element !== undefined && (gone.has(element) || isGone(element.parent));
    const edits = [...this.direct];
    for (const element of gone) {
      if (isGone(element.parent)) continue;
      edits.push(this.moved.has(element) ? cut(source.text, blockOf(source, element)) : this.removalOf(element));
    }
    for (const [{ nameSpan, valueSpan }, element] of this.unwantedAttributes) {
      if (!isGone(element)) edits.push(cut(source.text, { start: nameSpan.start, end: valueSpan.end }));
    }
    for (const [element, name] of this.names)
      if (!this.replacements.has(element)) edits.push(...renaming(element, name));
    for (const [element, template] of this.replacements) edits.push(this.replacement(element, template));
    for (const [element, gains] of this.gains) edits.push(...this.additions(element, gains, gone));
    return edits.sort((a, b) => a.start - b.start || a.end - b.end);
  }

  private elementsOf(json: JsonNode): XmlElement[] {
    return (json.kind === 'array' ? json.children : [json]).flatMap((item) => this.source.elementOf(item) ?? []);
  }

  private removeWhole(json: JsonNode): this {
    if (this.source.attributeOf(json)) return this.removeValue(json);
    for (const element of this.elementsOf(json)) this.unwanted.add(element);
    return this;
  }

  private gainsOf(element: XmlElement): Gains {
    return remember(this.gains, element, () => ({ properties: new Map(), items: [] }));
  }

  private setAttribute(element: XmlElement, name: string, template: Template): this {
    const { text } = this.source;
    const writer = this.writerIn(element);
    const span = element.attributes.find((attribute) => attribute.name === name)?.valueSpan;
    const quote = span && text[span.start] === "'" ? "'" : '"';
    if (span) writer.write(quote).content(template, quote).write(quote);
    else writer.write(' ').attribute(name, template);
    const end = endOfAttributes(text, element);
    this.direct.push(editOf(span ?? { start: end, end }, writer));
    return this;
  }

  /** The unwanted elements, and each one that their going leaves empty. */
  private removals(): Set<XmlElement> {
    const gone = new Set(this.unwanted);
    const checked = new Set([...this.unwantedAttributes.values(), ...[...gone].flatMap(({ parent }) => parent ?? [])]);
    for (const element of checked) {
      const { parent, attributes, children, text, name } = element;
      const isEmptied =
        attributes.every((one) => this.unwantedAttributes.has(one)) && children.every((child) => gone.has(child));
      if (!parent || !isEmptied || text || this.gains.has(element) || /^[A-Z]/.test(name)) continue;
      gone.add(element);
      checked.delete(parent);
      checked.add(parent);
    }
    return gone;
  }

  private removalOf(element: XmlElement): TextEdit {
    const { text } = this.source;
    const { start, end } = element;
    const comments = this.commentsOf(element);
    if (comments.length > 0) return { start, end, text: comments.join(separatorAt(text, start)) };
    const isLineShared = beginsLine(text, start) && endOfRemarks(this.source, end) > end;
    return isLineShared ? removal(start, skipBlanks(text, end)) : cut(text, element);
  }

  /** Without those that move away with an element inside it. */
  private commentsOf({ start, end }: XmlElement): string[] {
    const { source } = this;
    const leaving = [...this.moved].map((element) => blockOf(source, element));
    return commentsIn(source, start, end)
      .filter((comment) => !leaving.some((block) => block.start <= comment.start && comment.end <= block.end))
      .map((comment) => source.text.slice(comment.start, comment.end));
  }

  private replacement(element: XmlElement, template: Template): SnippetEdit {
    const { source } = this;
    const separator = separatorAt(source.text, element.start);
    const shape = element.parent && source.shapeOf(element.parent);
    const writer = this.writerIn(element.parent ?? element);
    for (const comment of this.commentsOf(element)) writer.write(comment + separator);
    const elements = newElements([[this.names.get(element) ?? element.name, template]], shape);
    return editOf(element, writer.elements(elements, shape, separator));
  }

  private additions(parent: XmlElement, { properties, items }: Gains, gone: ReadonlySet<XmlElement>): SnippetEdit[] {
    const { source } = this;
    const { text } = source;
    const shape = source.shapeOf(parent);
    const separator = this.separatorIn(parent);
    const added: Gains['items'] = inOrder([...newElements([...properties], shape), ...items], shape);
    // After the sibling that the specification puts closest before it, which is right in an unordered file too.
    const anchorOf = ({ name, before }: Gains['items'][number]): XmlElement | undefined => {
      const place = placeIn(shape, name) ?? Infinity;
      let [closest, anchor]: [number, XmlElement | undefined] = [-1, undefined];
      for (const child of parent.children) {
        if (child === before) break;
        const own = placeIn(shape, child.name);
        if (own !== undefined && own <= place && own >= closest && !gone.has(child)) [closest, anchor] = [own, child];
      }
      return anchor;
    };
    const byAnchor = new Map<XmlElement | undefined, NewElement[]>();
    for (const element of added) remember(byAnchor, anchorOf(element), () => []).push(element);

    return [...byAnchor].map(([anchor, elements]) => {
      const writer = this.writerIn(parent);
      const outer = /[\r\n]/.test(separator) ? source.layout.eol + indentationAt(text, parent.start) : separator;
      if (parent.endTagStart < 0 && parent.children.length === 0) {
        const endTag = `</${text.slice(parent.nameSpan.start, parent.nameSpan.end)}>`;
        writer
          .write(`>${separator}`)
          .elements(elements, shape, separator)
          .write(outer + endTag);
        return editOf({ start: endOfAttributes(text, parent), end: parent.tagEnd }, writer);
      }
      const start = endOfRemarks(source, anchor?.end ?? parent.tagEnd);
      writer.write(separator).elements(elements, shape, separator);
      const isTight = parent.children.length === 0 && !hasLineBreak(text, start, parent.end);
      const end = isTight && startOfSpaceBefore(text, parent.endTagStart) === start ? parent.endTagStart : start;
      return editOf({ start, end }, writer.write(isTight ? outer : ''));
    });
  }

  /** What goes before each child of an element. */
  private separatorIn({ start, end, children }: XmlElement): string {
    const { text, layout } = this.source;
    const model = children.find((child) => beginsLine(text, child.start)) ?? children[0];
    if (model) return separatorAt(text, model.start);
    const isBlock = !layout.isMinified && (beginsLine(text, start) || hasLineBreak(text, start, end));
    return isBlock ? layout.eol + indentationAt(text, start) + layout.indent : '';
  }

  private writerIn({ prefix }: XmlElement): XmlWriter {
    return new XmlWriter(this.source.layout, this.source.definitions, prefix);
  }
}

export function editOf({ start, end }: Span, writer: XmlWriter): SnippetEdit {
  const { text, snippet } = writer.rendered;
  return { start, end, text, ...(writer.hasStops && { snippet }) };
}

/** The edits to both tags. The prefix stays. */
export function renaming({ name, prefix, nameSpan, endTagStart, end, isDamaged }: XmlElement, to: string): TextEdit[] {
  const edits = [{ ...insertion(nameSpan.end - name.length, to), end: nameSpan.end }];
  if (endTagStart < 0) return edits;
  const start = endTagStart + '</'.length;
  // A damaged element's end tag may have another name, or no ">".
  if (isDamaged) return [...edits, { start, end, text: `${prefix && `${prefix}:`}${to}>` }];
  const nameEnd = start + nameSpan.end - nameSpan.start;
  return [...edits, { start: nameEnd - name.length, end: nameEnd, text: to }];
}

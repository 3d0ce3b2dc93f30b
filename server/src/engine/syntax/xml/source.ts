// The elements behind a document's tree, for the code that edits it.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import { remember } from '../../util/memo';
import { declaredEncodingOf } from '../../util/xml-declaration';
import { DEFAULT_LAYOUT, beginsLine, hasLineBreak, indentationAt, lineBreakIn, type Layout } from '../layout';
import { countBefore, startOf } from '../locate';
import type { JsonNode, ParsedDocument, Span } from '../tree';
import type { XmlAttribute, XmlElement } from './elements';
import { readingOf } from './parse';

const sources = new WeakMap<ParsedDocument, XmlSource>();

export function sourceOf(document: ParsedDocument): XmlSource {
  return remember(sources, document, () => new XmlSource(document));
}

export class XmlSource {
  readonly text: string;
  readonly comments: readonly Span[];
  readonly root: XmlElement | undefined;
  readonly definitions: Definitions | undefined;
  readonly layout: Layout;
  private nodes: Map<number, JsonNode[]> | undefined;

  constructor(private readonly document: ParsedDocument) {
    const { text, comments } = document;
    const reading = readingOf(document);
    const root = reading?.tree.root;
    [this.text, this.comments, this.root, this.definitions] = [text, comments, root, reading?.definitions];
    this.layout = {
      indent: (root && indentWithin(text, root)) ?? DEFAULT_LAYOUT.indent,
      eol: lineBreakIn(text),
      isMinified: root !== undefined && root.children.length > 0 && !hasLineBreak(text, root.tagEnd, root.end),
      isAscii: !/^(?:$|utf-)/i.test(declaredEncodingOf(text)?.name ?? ''),
    };
  }

  /** The innermost element that begins before the offset and does not end before it. */
  elementAt(offset: number): XmlElement | undefined {
    let found: XmlElement | undefined;
    for (let next = this.root; next && next.start < offset && offset <= next.end;) {
      found = next;
      next = found.children[countBefore(found.children, offset) - 1];
    }
    return found;
  }

  /** The element that a value was read from. For a resource inside another, that is the element that holds it. */
  elementOf(json: JsonNode): XmlElement | undefined {
    return this.elementAt(startOf(json));
  }

  /** The element whose children are the object's members. */
  contentOf(object: JsonNode): XmlElement | undefined {
    return this.elementAt(object.kind === 'object' ? object.start : startOf(object));
  }

  /** For a value that is written as an attribute of its own, such as an extension's `url`. */
  attributeOf(json: JsonNode): XmlAttribute | undefined {
    return this.elementOf(json)?.attributes.find(({ nameSpan }) => nameSpan.start === json.keyStart);
  }

  /** What an attribute or an element became: its value first, and then a primitive's id and extensions. */
  nodesOf({ nameSpan }: XmlElement | XmlAttribute): readonly JsonNode[] {
    if (!this.nodes) {
      const nodes = (this.nodes = new Map<number, JsonNode[]>());
      const visit = (json: JsonNode): void => {
        const isOwn = json.kind !== 'array' && json.kind !== 'null';
        // A resource's element stands for the resource, and not for its `resourceType`.
        const isType = json.key === 'resourceType' && json.start === json.parent?.start;
        if (isType && json.parent?.parent) remember(nodes, json.start, () => []).push(json.parent);
        if (isOwn && !isType) remember(nodes, startOf(json), () => []).push(json);
        json.children.forEach(visit);
      };
      if (this.document.root) visit(this.document.root);
    }
    return this.nodes.get(nameSpan.start) ?? [];
  }

  /** The specification's shape of an element, under its own name or another. */
  shapeOf(element: XmlElement, name = element.name): Shape | undefined {
    const outer = element.parent && this.shapeOf(element.parent);
    if (!element.parent || (outer?.type.isResource && /^[A-Z]/.test(name))) return this.definitions?.type(name)?.shape;
    return childShape(outer, name);
  }
}

export function childShape(parent: Shape | undefined, name: string): Shape | undefined {
  const property = parent?.properties.get(name);
  return property?.slot.shape(property.typeName);
}

/** Undefined for a name that the specification does not have here. */
export function placeIn(parent: Shape | undefined, name: string): number | undefined {
  return parent?.properties.get(name)?.slot.index;
}

export function valueOf({ attributes }: XmlElement): XmlAttribute | undefined {
  return attributes.find(({ name }) => name === 'value');
}

/** Where the attributes of a start tag end. */
export function endOfAttributes(text: string, { start, tagEnd, isUnfinished }: XmlElement): number {
  return isUnfinished ? tagEnd : start + text.slice(start, tagEnd).replace(/\/?>$/, '').trimEnd().length;
}

function indentWithin(text: string, element: XmlElement): string | undefined {
  for (const child of element.children) {
    const isOwnLine = beginsLine(text, child.start);
    const step = isOwnLine && indentationAt(text, child.start).slice(indentationAt(text, element.start).length);
    const found = step || indentWithin(text, child);
    if (found) return found;
  }
  return undefined;
}

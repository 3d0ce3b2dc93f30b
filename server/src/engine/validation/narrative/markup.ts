// What can be said of a narrative from its own text.
import type { Span } from '../../syntax/tree';
import type { FhirNode } from '../../model/fhir-node';
import { NodeStore } from '../../model/node-store';
import { listOf, quote } from '../../util/text';
import { decodeReferences, scanMarkup, type MarkupFault, type MarkupHandler } from './scanner';
import { XHTML_NAMESPACE, tagNamed, type Tag } from './vocabulary';

/** An attribute's decoded value, and where it is written. */
export interface Value extends Span {
  readonly text: string;
}

export interface Link extends Value {
  readonly kind: 'href' | 'src' | 'idref';
}

export interface Markup {
  /** Where false, `faults` holds the one reason, and the rest tells only of the text before it. */
  readonly isWellFormed: boolean;
  readonly faults: readonly MarkupFault[];
  /** Some text, or an image. */
  readonly hasContent: boolean;
  /** Each `id`, and each `name` of an `a`. */
  readonly anchors: readonly Value[];
  readonly links: readonly Link[];
  /** The root's `lang` and `xml:lang`. */
  readonly languages: readonly Value[];
  /** Whether some `div` inside names a language of its own. */
  readonly hasLanguageSections: boolean;
}

const known = new NodeStore<Markup>();

/** Of an `xhtml` node. A narrative is scanned once, however many checks and links ask. */
export function markupOf(node: FhirNode): Markup {
  let markup = known.get(node);
  if (!markup) known.set(node, (markup = readMarkup(node.value ?? '')));
  return markup;
}

/** FHIRPath's `htmlChecks()`. Any other text is taken as the content of a `div`. */
export function passesHtmlChecks(node: FhirNode): boolean {
  if (node.value === undefined) return true;
  const isXhtml = node.type.name === 'xhtml';
  const markup = isXhtml ? markupOf(node) : readMarkup(`<div xmlns="${XHTML_NAMESPACE}">${node.value}</div>`);
  return markup.faults.length === 0 && markup.hasContent;
}

function readMarkup(text: string): Markup {
  const reader = new MarkupReader(text);
  const fault = scanMarkup(text, reader);
  reader.finish(fault);
  return reader;
}

const bracketed = (names: readonly string[]): string => listOf(names.map((name) => `<${name}>`));

class MarkupReader implements Markup, MarkupHandler {
  isWellFormed = true;
  faults: MarkupFault[] = [];
  hasContent = false;
  hasLanguageSections = false;
  readonly anchors: Value[] = [];
  readonly links: Link[] = [];
  readonly languages: Value[] = [];
  /** Undefined stands for an element that is not allowed, or inside one: what it holds is not judged. */
  private readonly stack: (Tag | undefined)[] = [];
  private elementStart = 0;
  private rootWithoutNamespace: Span | undefined;

  constructor(private readonly source: string) {}

  open(name: string, start: number): void {
    const { stack } = this;
    const parent = stack[stack.length - 1];
    const end = start + name.length;
    let tag = parent || stack.length === 0 ? tagNamed(name) : undefined;
    this.elementStart = start;
    if (name === 'img') this.hasContent = true;
    if (stack.length === 0) {
      if (name === 'div') this.rootWithoutNamespace = { start, end };
      else this.fault(start, end, `A narrative must be a <div>, not <${name}>.`);
    } else if (parent) {
      const message = tag ? this.misplacement(tag, parent) : forbiddenElement(name);
      if (message) this.fault(start, end, message);
      if (message) tag = undefined;
    }
    stack.push(tag);
  }

  attribute(name: string, nameStart: number, start: number, end: number): void {
    const { stack } = this;
    const tag = stack[stack.length - 1];
    if (name === 'id' || (name === 'name' && tag?.name !== 'map')) this.addAnchor(this.value(start, end));
    if (!tag) return;
    if (!tag.attributes.has(name)) {
      if (name === 'xmlns') this.checkNamespace(this.value(start, end));
      else if (!name.startsWith('xmlns:')) {
        const reason = /^on/i.test(name) ? ': a narrative may have no scripts' : ' in a narrative';
        this.fault(nameStart, nameStart + name.length, `<${tag.name}> may not have ${quote(name)}${reason}.`);
      }
    } else if (name === 'href' || name === 'src' || name === 'idref') {
      this.links.push({ kind: name, text: decodeReferences(this.source.slice(start, end)), start, end });
    } else if (name === 'lang' || name === 'xml:lang') {
      if (stack.length === 1) this.languages.push(this.value(start, end));
      else if (tag.name === 'div') this.hasLanguageSections = true;
    }
  }

  close(): void {
    this.stack.pop();
  }

  text(start: number, end: number): void {
    if (this.source.startsWith('&#', start) && /^[ \t\r\n]*$/.test(this.value(start, end).text)) return;
    this.hasContent = true;
    const parent = this.stack[this.stack.length - 1];
    if (parent?.children) this.fault(start, end, `${contentOf(parent)}, not text.`);
  }

  instruction(start: number, end: number): void {
    if (this.stack.length > 0) this.fault(start, end, 'A narrative may have no processing instruction.');
  }

  finish(fault: MarkupFault | undefined): void {
    this.isWellFormed = !fault;
    if (fault) this.faults = [fault];
    else if (this.rootWithoutNamespace) {
      this.faults.unshift({ ...this.rootWithoutNamespace, message: `The <div> needs xmlns="${XHTML_NAMESPACE}".` });
    }
  }

  private misplacement({ name, parents, bit }: Tag, parent: Tag): string | undefined {
    if (parent.children && !parent.children.includes(name)) return `${contentOf(parent)}, not <${name}>.`;
    if (parents && !parents.includes(parent.name)) return `<${name}> belongs in ${bracketed(parents)}.`;
    for (const outer of this.stack) {
      if (outer && outer.excludedBits & bit) return `<${name}> cannot be inside <${outer.name}>.`;
    }
    return undefined;
  }

  private checkNamespace({ text, start, end }: Value): void {
    if (this.stack.length === 1) this.rootWithoutNamespace = undefined;
    if (text !== XHTML_NAMESPACE) this.fault(start, end, `The namespace must be ${XHTML_NAMESPACE}.`);
  }

  private addAnchor(anchor: Value): void {
    const last = this.anchors.at(-1);
    // One element may give itself the same id and name.
    if (!last || last.start < this.elementStart || last.text !== anchor.text) this.anchors.push(anchor);
  }

  private value(start: number, end: number): Value {
    return { text: decodeReferences(this.source.slice(start, end)), start, end };
  }

  private fault(start: number, end: number, message: string): void {
    this.faults.push({ start, end, message });
  }
}

function contentOf({ name, children = [] }: Tag): string {
  return children.length > 0 ? `<${name}> may hold only ${bracketed(children)}` : `<${name}> may hold nothing`;
}

function forbiddenElement(name: string): string {
  const lower = name.toLowerCase();
  return `A narrative may not have <${name}>.${tagNamed(lower) ? ` Write <${lower}>.` : ''}`;
}

// XML text to a tree of elements with offsets. Only broken text needs FHIR's definitions, to be read better.
import type * as Saxes from 'saxes';
import type { Definitions } from '../../definitions/definitions';
import { LIMITS, LimitError } from '../limits';
import type { Span } from '../tree';
import { capitalize } from '../../util/text';
import { recoverElements } from './recovery/recover';
import type { Slip } from './recovery/tags';

export interface XmlAttribute {
  /** As written, with any prefix. */
  readonly name: string;
  readonly value: string;
  readonly nameSpan: Span;
  /** Quotes included. */
  readonly valueSpan: Span;
  /** It has no closing quote. */
  readonly isOpen?: boolean;
}

/** The span runs from the opening `<` to the last `>`. */
export interface XmlElement {
  readonly name: string;
  readonly prefix: string;
  readonly namespace: string;
  readonly parent: XmlElement | undefined;
  readonly start: number;
  end: number;
  readonly nameSpan: Span;
  /** Where its start tag ends. */
  readonly tagEnd: number;
  /** -1 where it has no end tag. */
  endTagStart: number;
  /** Without namespace declarations and schema locations. */
  readonly attributes: readonly XmlAttribute[];
  /** Empty for a narrative's `div`, which is kept as text. */
  readonly children: XmlElement[];
  /** The first text directly inside that is not white space. */
  text?: Span;
  /** Its start tag has no `>`. */
  readonly isUnfinished?: boolean;
  /** A syntax error lies in its tags or directly in it; for a `div`, anywhere in it. */
  readonly isDamaged?: boolean;
}

export interface XmlTree {
  /** Undefined where the text has no element, or was refused. */
  readonly root: XmlElement | undefined;
  /** None where the text is well-formed. */
  readonly faults: readonly Slip[];
  readonly comments: readonly Span[];
}

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';
const ATTRIBUTE = /(\s+)([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/y;

class Malformed extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

/** FHIR forbids it, and without it the entities that follow cannot be read. */
class Doctype extends Malformed {}

/** Never throws. Saxes decides whether the text is well-formed, and what is not goes to the recovery. */
export function readElements(text: string, definitions?: Definitions): XmlTree {
  try {
    if (text.length > LIMITS.size) throw new LimitError('size', 0);
    return readOrRecover(text, definitions);
  } catch (error) {
    if (!(error instanceof LimitError || error instanceof Malformed)) throw error;
    const isRefusal = error instanceof LimitError;
    const span = isRefusal ? { start: error.offset, end: error.offset + 1 } : error.span;
    return { root: undefined, faults: [{ ...span, message: error.message, isRefusal }], comments: [] };
  }
}

function readOrRecover(text: string, definitions: Definitions | undefined): XmlTree {
  try {
    return new ElementReader(text).read();
  } catch (error) {
    if (!(error instanceof Malformed) || error instanceof Doctype) throw error;
    const { root, slips, comments } = recoverElements(text, definitions);
    // The recovery knows the slips of typing, and not every rule of XML.
    return { root, faults: slips.length > 0 ? slips : [{ ...error.span, message: error.message }], comments };
  }
}

/** Whether an attribute declares a namespace or a schema's location. `uri` is its own namespace. */
export function isDeclaration(name: string, uri: string): boolean {
  return name === 'xmlns' || name.startsWith('xmlns:') || (uri === SCHEMA_INSTANCE && name.endsWith(':schemaLocation'));
}

class ElementReader {
  private readonly parser: Saxes.SaxesParser<{ xmlns: true; position: false }>;
  private readonly open: XmlElement[] = [];
  private readonly comments: Span[] = [];
  private root: XmlElement | undefined;
  private depthInNarrative = 0;
  private count = 0;
  private markupEnd = 0;

  constructor(private readonly text: string) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- a run that meets no XML does not load it
    const { SaxesParser } = require('saxes') as typeof Saxes;
    this.parser = new SaxesParser({ xmlns: true, position: false });
  }

  read(): XmlTree {
    const { parser, text } = this;
    parser.on('error', ({ message }) => this.fail(message));
    parser.on('doctype', () => {
      const start = text.indexOf('<!DOCTYPE', this.markupEnd);
      const message = 'FHIR allows no DOCTYPE, so this document was not read. Remove it, and spell out its entities.';
      throw new Doctype(message, { start, end: start + '<!DOCTYPE'.length });
    });
    parser.on('opentag', (tag) => this.enter(tag));
    parser.on('closetag', (tag) => this.leave(tag));
    parser.on('text', (content) => this.noteText(content, parser.position - 1));
    parser.on('cdata', (content) => this.noteText(content, parser.position));
    parser.on('processinginstruction', () => (this.markupEnd = parser.position));
    parser.on('comment', () => {
      const start = text.indexOf('<!--', this.markupEnd);
      this.markupEnd = text.indexOf('-->', start + 4) + 3;
      if (!this.isInNarrative) this.comments.push({ start, end: this.markupEnd });
    });
    parser.write(text).close();
    return { root: this.root, faults: [], comments: this.comments };
  }

  private get isInNarrative(): boolean {
    return this.open.at(-1)?.name === 'div';
  }

  private enter(tag: Saxes.SaxesTagNS): void {
    const end = (this.markupEnd = this.parser.position);
    const start = this.text.lastIndexOf('<', end - 1);
    if (this.open.length + this.depthInNarrative >= LIMITS.depth) throw new LimitError('depth', start);
    if (this.isInNarrative) return void this.depthInNarrative++;
    const nameSpan = { start: start + 1, end: start + 1 + tag.name.length };
    const attributes = this.attributesOf(tag, nameSpan.end);
    this.count += Math.max(1, attributes.length);
    if (this.count > LIMITS.values) throw new LimitError('values', start);
    const { local: name, prefix, uri: namespace } = tag;
    const parent = this.open.at(-1);
    const element: XmlElement = {
      name,
      prefix,
      namespace,
      parent,
      start,
      end,
      nameSpan,
      tagEnd: end,
      endTagStart: -1,
      attributes,
      children: [],
    };
    parent?.children.push(element);
    this.open.push(element);
    this.root ??= element;
  }

  private leave(tag: Saxes.SaxesTagNS): void {
    this.markupEnd = this.parser.position;
    if (this.depthInNarrative > 0) return void this.depthInNarrative--;
    const element = this.open.pop();
    if (!element) return;
    element.end = this.markupEnd;
    if (!tag.isSelfClosing) element.endTagStart = this.text.lastIndexOf('<', element.end - 1);
  }

  /** The parser has checked and decoded the attributes, but does not say where they are. */
  private attributesOf(tag: Saxes.SaxesTagNS, from: number): XmlAttribute[] {
    const attributes: XmlAttribute[] = [];
    let at = from;
    for (const { name, uri, value } of Object.values(tag.attributes)) {
      ATTRIBUTE.lastIndex = at;
      const [whole = '', gap = '', , quoted = ''] = ATTRIBUTE.exec(this.text) ?? [];
      const nameSpan = { start: at + gap.length, end: at + gap.length + name.length };
      at += whole.length;
      if (isDeclaration(name, uri)) continue;
      attributes.push({ name, value, nameSpan, valueSpan: { start: at - quoted.length, end: at } });
    }
    return attributes;
  }

  private noteText(content: string, end: number): void {
    const holder = this.open.at(-1);
    if (holder && !holder.text && !this.isInNarrative && /[^ \t\r\n]/.test(content)) {
      const written = this.text.slice(this.markupEnd, end);
      const start = this.markupEnd + written.search(/[^ \t\r\n]|$/);
      holder.text = { start, end: Math.max(start, this.markupEnd + written.trimEnd().length) };
    }
    this.markupEnd = end;
  }

  private fail(reason: string): never {
    const end = Math.min(this.parser.position, this.text.length);
    const message = `This is not well-formed XML. ${capitalize(reason.replace(/\.$/, ''))}.`;
    throw new Malformed(message, { start: Math.max(0, end - 1), end });
  }
}

// A well-formedness check for one XML element. Narratives are most of the bytes of real resources, and a general
// parser costs several times as much as the rest of reading them. A differential test holds this to saxes.
import { LIMITS } from '../../syntax/limits';
import type { Span } from '../../syntax/tree';
import { quote } from '../../util/text';

export interface MarkupFault extends Span {
  readonly message: string;
}

/** Offsets are into the scanned text. */
export interface MarkupHandler {
  open(name: string, nameStart: number): void;
  attribute(name: string, nameStart: number, valueStart: number, valueEnd: number): void;
  close(): void;
  /** Text that is not only white space, from its first visible character. */
  text(start: number, end: number): void;
  instruction(start: number, end: number): void;
}

const [BANG, DOUBLE_QUOTE, SINGLE_QUOTE, SLASH, EQUALS, GREATER, QUESTION] = [33, 34, 39, 47, 61, 62, 63];
const NAME_START = String.raw`:A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
const NAME = new RegExp(String.raw`[${NAME_START}][\u0300-\u036F${NAME_START}.0-9\xB7\u203F\u2040-]*`, 'uy');
const REFERENCE = /&(?:amp|lt|gt|quot|apos|#(\d+)|#x([\da-fA-F]+));/y;
const DECLARATION = /^<\?xml\s[^>]*\?>/;
/* eslint-disable no-control-regex -- these are the characters that XML forbids */
const SUSPECT_CHARACTER = /[\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/;
const FORBIDDEN_CHARACTER = /[\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/u;
/* eslint-enable no-control-regex */
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13;

/** The place of the first character that XML cannot carry, or -1. */
export function forbiddenCharacterIn(text: string): number {
  // Only the slower pattern knows a surrogate pair from a lone half.
  return SUSPECT_CHARACTER.test(text) ? text.search(FORBIDDEN_CHARACTER) : -1;
}

/** Leaves alone what is no reference, as in a CDATA section. */
export function decodeReferences(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&(?:#(\d+|x[\da-fA-F]+)|(amp|lt|gt|quot|apos));/g, (written, digits?: string, name?: string) => {
    const code = Number(`0${digits}`);
    return ENTITIES[name ?? ''] ?? (code <= 0x10ffff ? String.fromCodePoint(code) : written);
  });
}

/** The first fault that keeps the text from being XML. The handler is called for everything before it. */
export function scanMarkup(text: string, handler: MarkupHandler): MarkupFault | undefined {
  try {
    new Scanner(text, handler).scan();
    return undefined;
  } catch (error) {
    if (error instanceof Stop) return error.fault;
    throw error;
  }
}

class Stop extends Error {
  constructor(readonly fault: MarkupFault) {
    super(fault.message);
  }
}

class Scanner {
  private readonly open: string[] = [];
  private readonly openedAt: number[] = [];
  private hasRoot = false;
  // Each is searched for once along the text, and not in every run of it.
  private nextTag = 0;
  private nextAmpersand: number;
  private nextSectionEnd: number;

  constructor(
    private readonly text: string,
    private readonly handler: MarkupHandler,
  ) {
    this.nextAmpersand = this.find('&', 0);
    this.nextSectionEnd = this.find(']]>', 0);
  }

  scan(): void {
    const { text, open } = this;
    const forbidden = forbiddenCharacterIn(text);
    if (forbidden >= 0) this.fail(forbidden, forbidden + 1, 'XHTML cannot carry this character. Remove it.');
    let at = DECLARATION.exec(text)?.[0].length ?? 0;
    while (at < text.length) {
      const start = this.nextTag >= at && at > 0 ? this.nextTag : this.find('<', at);
      if (start > at) this.readText(at, start);
      if (start === text.length) break;
      const next = text.charCodeAt(start + 1);
      if (next === SLASH) at = this.readEndTag(start);
      else if (next === BANG) at = this.readSection(start);
      else if (next === QUESTION) at = this.readInstruction(start);
      else at = this.readStartTag(start);
    }
    const [name, start] = [open.at(-1), this.openedAt.at(-1) ?? 0];
    if (name) this.fail(start, start + name.length, `<${name}> is never closed. Close it with </${name}>.`);
    if (!this.hasRoot) this.fail(0, text.length, 'A narrative must be a <div> element.');
  }

  private readText(from: number, end: number): void {
    const start = this.skipSpace(from);
    if (start >= end) return;
    if (this.open.length === 0) this.fail(start, end, 'All of a narrative must be inside one <div> element.');
    if (this.nextAmpersand < end) this.checkReferences(start, end);
    if (this.nextSectionEnd < start) this.nextSectionEnd = this.find(']]>', start);
    if (this.nextSectionEnd < end) this.fail(this.nextSectionEnd, this.nextSectionEnd + 3, 'Write this as ]]&gt;.');
    this.handler.text(start, end);
  }

  private readStartTag(start: number): number {
    const { text, open, handler } = this;
    let at = this.nameEnd(start + 1);
    if (at === start + 1) this.fail(start, start + 1, 'This "<" begins no tag. In text, write it as &lt;.');
    if (open.length === 0 && this.hasRoot)
      this.fail(start + 1, at, 'All of a narrative must be inside one <div> element.');
    if (open.length >= LIMITS.depth) this.fail(start + 1, at, `This is nested more than ${LIMITS.depth} levels deep.`);
    const name = text.slice(start + 1, at);
    this.hasRoot = true;
    handler.open(name, start + 1);
    if (isSpace(text.charCodeAt(at))) at = this.readAttributes(at);
    if (text.charCodeAt(at) === GREATER) {
      open.push(name);
      this.openedAt.push(start + 1);
      return at + 1;
    }
    if (!text.startsWith('/>', at)) this.fail(at, at + 1, `The tag <${name}> needs a space, ">" or "/>" here.`);
    handler.close();
    return at + 2;
  }

  private readAttributes(from: number): number {
    const { text } = this;
    this.nextTag = this.find('<', from);
    let first: string | undefined;
    let seen: Set<string> | undefined;
    let at = from;
    while (isSpace(text.charCodeAt(at))) {
      const start = this.skipSpace(at);
      const end = this.nameEnd(start);
      if (end === start) return start;
      const name = text.slice(start, end);
      if (first === undefined) first = name;
      else if ((seen ??= new Set([first])).size === seen.add(name).size) {
        this.fail(start, end, `The attribute ${quote(name)} is given twice.`);
      }
      const equals = this.skipSpace(end);
      const opening = this.skipSpace(equals + 1);
      const mark = text.charCodeAt(opening);
      if (text.charCodeAt(equals) !== EQUALS || (mark !== DOUBLE_QUOTE && mark !== SINGLE_QUOTE)) {
        this.fail(start, end, `The attribute ${quote(name)} needs a value in quotes.`);
      }
      const closing = this.find(mark === DOUBLE_QUOTE ? '"' : "'", opening + 1);
      if (closing >= this.nextTag) {
        this.fail(start, end, `The value of ${quote(name)} lacks its closing quote, or has a "<" that must be &lt;.`);
      }
      if (this.nextAmpersand < closing) this.checkReferences(opening, closing);
      this.handler.attribute(name, start, opening + 1, closing);
      at = closing + 1;
    }
    return at;
  }

  private readEndTag(start: number): number {
    const { text } = this;
    const name = this.open.pop();
    this.openedAt.pop();
    if (name !== undefined && text.startsWith(name, start + 2)) {
      const end = this.skipSpace(start + 2 + name.length);
      if (text.charCodeAt(end) === GREATER) {
        this.handler.close();
        return end + 1;
      }
    }
    const message = name ? `<${name}> is still open here. Close it with </${name}>.` : 'This closes no element.';
    return this.fail(start, this.nameEnd(start + 2) + 1, message);
  }

  private readSection(start: number): number {
    const { text } = this;
    if (text.startsWith('<!--', start)) {
      const end = this.find('--', start + 4);
      if (text.charCodeAt(end + 2) === GREATER) return end + 3;
      this.fail(start, start + 4, 'A comment must end with "-->", and have no "--" inside.');
    }
    if (text.startsWith('<![CDATA[', start) && this.open.length > 0) {
      const end = this.find(']]>', start);
      if (end === text.length) this.fail(start, start + 9, 'This section must end with "]]>".');
      const visible = this.skipSpace(start + 9);
      if (visible < end) this.handler.text(visible, end);
      return end + 3;
    }
    return this.fail(start, this.nameEnd(start + 2), 'A narrative may have no DOCTYPE or other declaration.');
  }

  private readInstruction(start: number): number {
    const { text } = this;
    const nameEnd = this.nameEnd(start + 2);
    const end = this.find('?>', nameEnd);
    const isNamed = !/^(xml)?$/i.test(text.slice(start + 2, nameEnd));
    if (!isNamed || end === text.length || (end > nameEnd && !isSpace(text.charCodeAt(nameEnd)))) {
      this.fail(start, nameEnd, 'A narrative may have no processing instruction.');
    }
    this.handler.instruction(start, end + 2);
    return end + 2;
  }

  private checkReferences(start: number, end: number): void {
    const { text } = this;
    let at = this.nextAmpersand < start ? this.find('&', start) : this.nextAmpersand;
    for (; at < end; at = this.find('&', at + 1)) {
      REFERENCE.lastIndex = at;
      const match = REFERENCE.exec(text);
      if (!match) this.failEntity(at);
      if (match[1] === undefined && match[2] === undefined) continue;
      const code = Number(match[1] ?? `0x${match[2]}`);
      if (code > 0x10ffff || FORBIDDEN_CHARACTER.test(String.fromCodePoint(code))) {
        this.fail(at, at + match[0].length, 'XHTML cannot carry this character. Remove it.');
      }
    }
    this.nextAmpersand = at;
  }

  private failEntity(at: number): never {
    const entity = /^&#?\w+;/.exec(this.text.slice(at, at + 40))?.[0];
    if (!entity) this.fail(at, at + 1, 'Write "&" as &amp;.');
    const advice = entity === '&nbsp;' ? '&#160;' : 'the character itself';
    return this.fail(at, at + entity.length, `A narrative may not use the entity ${entity}. Write ${advice}.`);
  }

  /** `start` itself where no name begins there. */
  private nameEnd(start: number): number {
    const { text } = this;
    let at = start;
    let code = text.charCodeAt(at);
    while (code >= 97 && code <= 122) code = text.charCodeAt(++at);
    if (code === GREATER || code === 32 || code === EQUALS || code === SLASH) return at;
    NAME.lastIndex = start;
    return NAME.test(text) ? NAME.lastIndex : start;
  }

  private skipSpace(from: number): number {
    let at = from;
    while (isSpace(this.text.charCodeAt(at))) at++;
    return at;
  }

  /** The text's length where there is none. */
  private find(wanted: string, from: number): number {
    const at = this.text.indexOf(wanted, from);
    return at < 0 ? this.text.length : at;
  }

  private fail(start: number, end: number, message: string): never {
    const { length } = this.text;
    throw new Stop({ start: Math.max(0, Math.min(start, length - 1)), end: Math.min(end, length), message });
  }
}

// Broken XML to a list of tags and texts. A slip inside a tag gives one fault, and reading goes on at the next tag.
import { insertion, removal } from '../../edits';
import { LIMITS, LimitError } from '../../limits';
import type { Span, SyntaxFault, TextEdit } from '../../tree';
import { byNumber, meaningInHtml } from '../characters';
import type { XmlAttribute } from '../elements';

export type Slip = Omit<SyntaxFault, 'container'>;

export interface Tag extends Span {
  readonly kind: 'start' | 'empty' | 'end';
  /** With any prefix. Empty for a lone `<`. */
  readonly name: string;
  readonly attributes: readonly XmlAttribute[];
  /** It has no `>`, so a start tag may yet become an empty one. */
  readonly isUnfinished: boolean;
  /** The quote that its last attribute lacks. */
  readonly lacksQuote?: string;
  /** Other than being unfinished, which is reported once the tag's kind is known. */
  readonly slips: readonly Slip[];
}

export type Token = Tag | (Span & { readonly kind: 'text' | 'comment'; readonly slips: readonly Slip[] });

const NAME = /[\p{L}\p{N}_:.-]*/uy;
/** In `<5 mg`, the sign begins no tag. */
const TAG_NAME = /(?:[\p{L}_:][\p{L}\p{N}_:.-]*)?/uy;
/** An indented tag that lacks only its `<`. */
const UNOPENED_TAG = /(?<=[\r\n][ \t]+)\/?[A-Za-z][\w:]*(?:[ \t]+[\w:]+="[^"<>\r\n]*")*[ \t]*\/?>[ \t]*[<\r\n]/y;
const SPACE = /\s*/y;
const EQUALS = /\s*=(?:\s*(?=["'])|[ \t]*(?=[^\s<]))?/y;
/** A value that lacks only its first quote. */
const UNOPENED_VALUE = /[^<>"\r\n]*(?<!=\s?)"(?=\s*\/?>|\s+[\w:.-]+\s*=)/y;
const BARE_VALUE = /(?:[^\s<>/]|\/(?!>))*/y;
/** Where a value without a closing quote ends: at what looks like the end of its tag, or else of its line. */
const OPEN_VALUE = /[^<\r\n]*?(?=[ \t]*(?:\/?>[ \t]*)?(?:[<\r\n]|$))/y;
const AFTER_VALUE = /\s*(?:\/?>|<|$)|\s+[\w:.-]+\s*=\s*["']/y;
const ENTITY = /&(?:(amp|lt|gt|quot|apos)|#(\d+)|#x([\da-fA-F]+));/g;
const STRAY_AMPERSAND = /&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)(?:\w+;)?/g;
const CHARACTERS: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function readTokens(text: string): Token[] {
  const reader = new TokenReader(text);
  const tokens: Token[] = [];
  for (let slips = 0; reader.at < text.length;) {
    const token = reader.next();
    if (!token) continue;
    slips += token.slips.length;
    if (slips > LIMITS.syntaxFaults) throw new LimitError('syntaxFaults', token.start);
    if (tokens.push(token) > LIMITS.values) throw new LimitError('values', token.start);
  }
  return tokens;
}

class TokenReader {
  at = 0;
  /** In a narrative, text may look like a tag. */
  private openDivs = 0;

  constructor(private readonly text: string) {}

  /** Undefined for white space and processing instructions. */
  next(): Token | undefined {
    const { text } = this;
    this.take(SPACE);
    const start = this.at;
    if (start === text.length) return undefined;
    if (text.startsWith('<!--', start)) return this.section('comment', '<!--', '-->');
    if (text.startsWith('<![CDATA[', start)) return this.section('text', '<![CDATA[', ']]>');
    if (text.startsWith('<?', start)) {
      const isLate = start > 0 && this.sees(/<\?xml\s/y) && text.search(/\S/) === start;
      const instruction = this.section('comment', '<?', '?>');
      if (isLate && instruction.slips.length === 0) {
        const message = 'Nothing may stand before the XML declaration.';
        const slip = slipOf({ start: 0, end: start + '<?xml'.length }, message, 'Remove the space', removal(0, start));
        return { ...instruction, slips: [slip] };
      }
      return instruction.slips.length > 0 ? instruction : undefined;
    }
    if (text[start] === '<' || (this.openDivs === 0 && this.sees(UNOPENED_TAG))) {
      const tag = this.tag();
      if (/(?:^|:)div$/.test(tag.name) && tag.kind !== 'empty') {
        this.openDivs = Math.max(this.openDivs + (tag.kind === 'start' ? 1 : -1), 0);
      }
      return withDoubts(tag);
    }
    const end = start + this.take(/[^<]*/y).trimEnd().length;
    return { kind: 'text', start, end, slips: this.ampersandsIn(start, end) };
  }

  /** One that is never closed ends with its line, so that the rest is still read. */
  private section(kind: 'text' | 'comment', opening: string, closing: string): Token {
    const start = this.at;
    const close = this.text.indexOf(closing, start + opening.length);
    const reopening = kind === 'comment' ? this.text.indexOf(opening, start + opening.length) : -1;
    if (close >= 0 && (reopening < 0 || reopening > close)) {
      const slips = opening === '<!--' ? this.dashesIn(start + opening.length, close) : [];
      return { kind, start, end: (this.at = close + closing.length), slips };
    }
    const end = start + this.take(/.*/y).length;
    const fix = { title: `Close it with ${closing}`, edits: [insertion(end, ` ${closing}`)] };
    const message = `This ${opening} is not closed with ${closing}.`;
    return { kind, start, end, slips: [{ start, end: start + opening.length, message, fix, isAmbiguous: true }] };
  }

  /** A comment may not have two hyphens in a row, nor end with one. */
  private dashesIn(from: number, to: number): Slip[] {
    const edits = [...this.text.slice(from, to).matchAll(/--+|-$/g)].map(({ 0: run, index }) => {
      const [start, end] = [from + index, from + index + run.length];
      return { start, end, text: [...run].join(' ') + (end === to ? ' ' : '') };
    });
    return edits.slice(0, 1).map((first) => ({
      ...slipOf(first, 'A comment cannot have "--" inside it.', 'Put spaces between the hyphens', ...edits),
      isAmbiguous: true,
    }));
  }

  private tag(): Tag {
    const { text } = this;
    const first = this.at;
    // The blank before a tag that has no "<" stands for it.
    const start = this.take(/</y) ? first : first - 1;
    const isEnd = this.take(/\//y) !== '';
    const name = this.take(TAG_NAME);
    const attributes: XmlAttribute[] = [];
    const slips: Slip[] = [];
    if (start < first) {
      const slip = slipOf(
        { start: first, end: this.at },
        'A tag begins with "<".',
        'Add the "<"',
        insertion(first, '<'),
      );
      slips.push({ ...slip, isAmbiguous: true });
    }
    let lacksQuote: string | undefined;
    for (;;) {
      const end = this.at;
      const gap = this.take(SPACE);
      const closing = this.take(/\/?>/y);
      const kind = isEnd ? 'end' : closing === '/>' ? 'empty' : 'start';
      if (closing) {
        const slash = { start: this.at - 2, end: this.at - 1 };
        if (isEnd && kind === 'end' && closing === '/>') {
          slips.push(slipOf(slash, 'An end tag has no "/" before its ">".', 'Remove the "/"', { ...slash, text: '' }));
        }
        return { kind, start, end: this.at, name, attributes, isUnfinished: false, lacksQuote, slips };
      }
      // Words on a later line are more likely text than attributes, unless they have a value.
      const isAttribute = name && !/[\r\n]/.test(gap) ? /[^<]/y : /[\w:.-]+\s*=/y;
      if (isEnd || lacksQuote || !this.sees(isAttribute) || slips.length > LIMITS.syntaxFaults) {
        this.at = end;
        return { kind, start, end, name, attributes, isUnfinished: true, lacksQuote, slips };
      }
      const attribute = this.attribute(gap, slips);
      if (!attribute) continue;
      if (attribute.isOpen) lacksQuote = text[attribute.valueSpan.start];
      if (attributes.some((other) => other.name === attribute.name)) {
        slips.push({ ...attribute.nameSpan, message: `The attribute "${attribute.name}" is given twice.` });
      } else attributes.push(attribute);
    }
  }

  private attribute(gap: string, slips: Slip[]): XmlAttribute | undefined {
    const start = this.at;
    const name = this.take(NAME);
    const nameSpan = { start, end: this.at };
    const equals = name && this.take(EQUALS);
    if (!name || (!equals && !this.sees(/["']/y))) {
      this.take(/(?:[^<>/\r\n]|\/(?!>))*/y);
      const message = `An attribute is written as ${name || 'name'}="…".`;
      slips.push({ start, end: Math.max(this.at, start + 1), message });
      this.at = Math.max(this.at, start + 1);
      return undefined;
    }
    if (!equals) slips.push(slipOf(nameSpan, `"${name}" needs an "=".`, 'Add the "="', insertion(this.at, '=')));
    if (!gap) slips.push(slipOf(nameSpan, 'An attribute needs a space before it.', 'Add it', insertion(start, ' ')));
    return { name, nameSpan, ...(this.sees(/["']/y) ? this.quoted(slips) : this.unquoted(slips)) };
  }

  private quoted(slips: Slip[]): Pick<XmlAttribute, 'value' | 'valueSpan' | 'isOpen'> {
    const { text } = this;
    const start = this.at;
    const close = this.closingQuote(start);
    this.at = start + 1;
    const content = close < 0 ? this.take(OPEN_VALUE) : text.slice(start + 1, close);
    if (close >= 0) this.at = close + 1;
    const valueSpan = { start, end: this.at };
    if (close < 0) return { value: decode(content), valueSpan, isOpen: true };
    slips.push(...this.ampersandsIn(start + 1, close));
    const marks = [...content.matchAll(text[start] === '"' ? /[<"]/g : /[<']/g)];
    const edits = marks.map(({ 0: mark, index }) => ({
      start: start + 1 + index,
      end: start + 2 + index,
      text: mark === '<' ? '&lt;' : mark === '"' ? '&quot;' : '&apos;',
    }));
    const [first] = edits;
    if (first) {
      const slip = slipOf(
        first,
        `In a value, write ${first.text} for ${marks[0]?.[0]}.`,
        `Write ${first.text}`,
        ...edits,
      );
      // A quote may as well be one too many.
      slips.push({ ...slip, isAmbiguous: edits.some((edit) => edit.text !== '&lt;') });
    }
    return { value: decode(content), valueSpan };
  }

  /** The first quote after which the tag goes on soundly, or -1. */
  private closingQuote(start: number): number {
    const { text } = this;
    const quote = text.charAt(start);
    const first = text.indexOf(quote, start + 1);
    if (first < 0) return -1;
    const content = text.slice(start, first);
    // After a ">" the quote may be one in the element's text, and with no name after it, a sign for inches.
    const isPlain = !content.includes('<') && (!content.includes('>') || this.sees(AFTER_VALUE, first + 1));
    const isFirstOfTwo = this.sees(/[^<>"'=\r\n]*["']\s*\/?>/y, first + 1);
    if (isPlain && !isFirstOfTwo && this.sees(/[\s/<>]|$|[\w:.-]+=/y, first + 1)) return first;
    for (let at = first; at >= 0; at = text.indexOf(quote, at + 1)) {
      // Past a line break or another attribute's opening quote, this is no longer the same value.
      if (/[\r\n]|\/>|><|=\s*$/.test(text.slice(start, at)) || at - start > LONGEST_SEARCH) break;
      if (this.sees(AFTER_VALUE, at + 1)) return at;
    }
    return isPlain ? first : -1;
  }

  private unquoted(slips: Slip[]): Pick<XmlAttribute, 'value' | 'valueSpan'> {
    const start = this.at;
    const curly = this.take(/[“”„‘’][^<>"\r\n]*[“”‘’"]/y);
    const written = curly || this.take(UNOPENED_VALUE) || this.take(BARE_VALUE);
    const content = curly ? curly.slice(1, -1) : written.replace(/["']$/, '');
    const valueSpan = { start, end: this.at };
    const edit = { ...valueSpan, text: `"${content.replaceAll('"', '&quot;')}"` };
    const mark = written ? valueSpan : { start: start - 1, end: start };
    const slip = slipOf(mark, 'A value goes in straight quotes.', 'Put it in quotes', edit);
    // The words that follow may be part of it.
    slips.push({ ...slip, isAmbiguous: !written || !this.sees(AFTER_VALUE) });
    return { value: decode(content), valueSpan };
  }

  private ampersandsIn(from: number, to: number): Slip[] {
    return [...this.text.slice(from, to).matchAll(STRAY_AMPERSAND)].map(({ 0: written, index }) => {
      const span = { start: from + index, end: from + index + written.length };
      const message =
        written === '&'
          ? 'In XML, write &amp; for &.'
          : 'XML has no such entity. Write the character itself, or &amp; for "&".';
      const escaped = `&amp;${written.slice(1)}`;
      const literal = { title: `Write ${escaped}`, edits: [{ ...span, text: escaped }] };
      const meaning = written.length > 1 ? meaningInHtml(written) : undefined;
      if (meaning !== undefined) {
        const text = byNumber(meaning);
        const slip = slipOf(span, message, `Write ${text}${meaning.trim() && ` for ${meaning}`}`, { ...span, text });
        // "am&pm;" is no plus-minus sign.
        return written === '&nbsp;' ? slip : { ...slip, otherFixes: [literal], isAmbiguous: true };
      }
      // It may be an entity that is misspelt, or lacks its ";".
      const isEntity = written.length > 1 || this.sees(/&(?:#|(?:amp|lt|gt|quot|apos|nbsp)(?!=))/y, span.start);
      return { ...span, message, fix: literal, isAmbiguous: isEntity };
    });
  }

  private sees(pattern: RegExp, at = this.at): boolean {
    pattern.lastIndex = at;
    return pattern.test(this.text);
  }

  private take(pattern: RegExp): string {
    const start = this.at;
    if (this.sees(pattern)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }
}

/** Where one part of a tag is in doubt, the reading of its other parts is too. */
function withDoubts(tag: Tag): Tag {
  const { slips, lacksQuote } = tag;
  const isInDoubt = lacksQuote !== undefined || slips.some(({ fix, isAmbiguous }) => !fix || isAmbiguous);
  return isInDoubt ? { ...tag, slips: slips.map((slip) => ({ ...slip, isAmbiguous: true })) } : tag;
}

const LONGEST_SEARCH = 2000;

export function slipOf({ start, end }: Span, message: string, title: string, ...edits: TextEdit[]): Slip {
  return { start, end, message, fix: { title, edits } };
}

function decode(written: string): string {
  return written.replace(/\r\n|[\t\r\n]/g, ' ').replace(ENTITY, (whole, name?: string, decimal?: string, hex = '') => {
    const code = decimal ? Number(decimal) : parseInt(hex as string, 16);
    return CHARACTERS[name ?? ''] ?? (code <= 0x10ffff ? String.fromCodePoint(code) : whole);
  });
}

// The tree of XML that is not well-formed. Tags are paired by their names, and where those do not add up, by their
// indentation and FHIR's structure. Tolerant parsers go by the names alone, so one open tag there swallows all that follows it.
import { distance } from 'fastest-levenshtein';
import type { Definitions } from '../../../definitions/definitions';
import type { Shape } from '../../../definitions/shape';
import { insertion, removal } from '../../edits';
import { beginsLine, hasLineBreak, indentationAt, lineBreakIn } from '../../layout';
import { LIMITS, LimitError } from '../../limits';
import type { Span } from '../../tree';
import { isDeclaration, type XmlElement } from '../elements';
import {
  disputesEnd,
  endTagAfter,
  hasValue,
  holderTest,
  holdsDamage,
  isDraft,
  isTooLateIn,
  isVoid,
  localNameOf,
  nameSpanOf,
  startOf,
  type Draft,
} from './drafts';
import { readTokens, slipOf, type Slip, type Tag, type Token } from './tags';

export interface Recovered {
  readonly root: XmlElement | undefined;
  readonly slips: Slip[];
  readonly comments: readonly Span[];
}

export function recoverElements(text: string, definitions: Definitions | undefined): Recovered {
  return new Recovery(text, definitions).read();
}

class Recovery {
  private readonly tokens: Token[];
  private readonly slips: Slip[] = [];
  private readonly open: Draft[] = [];
  /** For each name, its start tags less its end tags, without those that a fault has explained. */
  private readonly surplus = new Map<string, number>();
  private root: Draft | undefined;

  constructor(
    private readonly text: string,
    private readonly definitions: Definitions | undefined,
  ) {
    this.tokens = readTokens(text);
    for (const token of this.tokens) {
      if (token.kind === 'start' || token.kind === 'end') this.count(token.name, token.kind === 'start' ? 1 : -1);
    }
  }

  read(): Recovered {
    let isOutsideReported = false;
    for (const [at, token] of this.tokens.entries()) {
      const isOutside = this.open.length === 0 && (this.root !== undefined || token.kind === 'text');
      if (token.kind === 'comment') this.report(undefined, ...token.slips);
      else if (isOutside && token.kind !== 'end') {
        const message = 'Only comments may stand outside the root element.';
        if (!isOutsideReported) this.report(undefined, { start: token.start, end: token.end, message });
        isOutsideReported = true;
      } else if (token.kind === 'text') {
        this.open.at(-1)?.content.push(token);
        this.report(this.open.at(-1), ...token.slips);
      } else if (token.kind === 'start' && this.lacksSlash(token, this.tokens[at + 1])) this.leaveWithoutSlash(token);
      else if (token.kind === 'empty') this.enterEmpty(token, at);
      else if (token.kind === 'start') this.enter(token);
      else if (token.kind === 'end' && !(isOutside && isOutsideReported)) this.leave(token);
    }
    this.closeAll();
    const root = this.root && this.elementOf(this.root, undefined, new Map([['xml', 'xml']]));
    const comments = this.tokens.filter(({ kind }) => kind === 'comment');
    return { root, slips: this.slips.sort((a, b) => a.start - b.start), comments };
  }

  private enter(tag: Tag): void {
    // A primitive holds nothing but extensions.
    for (let top = this.open.at(-1); top && top !== this.root; top = this.open.at(-1)) {
      const isFull = hasValue(top.tag) && !/(?:^|:)extension$/.test(tag.name);
      if (!isFull || this.surplusOf(top.tag.name) <= 0) break;
      this.abandon();
    }
    const top = this.open.at(-1);
    const lacksEnd = top?.tag.name === tag.name && this.surplusOf(tag.name) > 0;
    if (lacksEnd && !(this.depthOf(tag.start) > 0) && isTooLateIn(top, tag)) this.abandon();
    if (this.open.length >= LIMITS.depth) throw new LimitError('depth', tag.start);
    const draft: Draft = { tag, shape: this.shapeOf(tag), content: [], end: tag.end, isDamaged: false };
    this.open.at(-1)?.content.push(draft);
    this.root ??= draft;
    this.open.push(draft);
    if (tag.kind === 'empty') this.close(undefined);
    else if (!tag.name && draft !== this.root) this.abandon();
  }

  /** A tag that closes itself stays open where its content and its end tag follow. */
  private enterEmpty(tag: Tag, at: number): void {
    const top = this.open.at(-1);
    const endTag = this.surplusOf(tag.name) < 0 ? endTagAfter(tag, this.shapeOf(tag), this.tokens, at + 1) : undefined;
    const isAligned = endTag !== undefined && this.depthOf(endTag.start) === this.depthOf(tag.start);
    if (!endTag || (top?.tag.name === tag.name && !isAligned)) return this.enter(tag);
    this.count(tag.name, 1);
    this.enter({ ...tag, kind: 'start' });
    const slash = { start: tag.end - '/>'.length, end: tag.end };
    const message = `"/>" ends <${tag.name}> before its content.`;
    const slip = slipOf(slash, message, 'Remove the "/"', removal(slash.start, slash.start + 1));
    this.report(this.open.at(-1), { ...slip, isAmbiguous: true });
  }

  /** Whether a start tag stands where the open element's end tag is due, with nothing of its own after it. */
  private lacksSlash(tag: Tag, next: Token | undefined): boolean {
    const top = this.open.at(-1);
    const isBare = tag.attributes.length === 0 && !tag.isUnfinished && tag.slips.length === 0;
    if (!isBare || top?.tag.name !== tag.name || top.content.length === 0 || this.surplusOf(tag.name) < 2) return false;
    const depth = this.depthOf(top.tag.start);
    const isInPlace = this.depthOf(tag.start) === depth || !hasLineBreak(this.text, top.tag.start, tag.start);
    return isInPlace && (!next || this.depthOf(next.start) <= depth);
  }

  private leaveWithoutSlash(tag: Tag): void {
    const top = this.open.at(-1);
    this.count(tag.name, -2);
    this.close(tag);
    const slip = slipOf(tag, `An end tag needs a "/": </${tag.name}>.`, 'Add the "/"', insertion(tag.start + 1, '/'));
    this.report(top, slip);
  }

  private shapeOf(tag: Tag): Shape | undefined {
    const name = localNameOf(tag);
    if (/^[A-Z]/.test(name)) return this.definitions?.type(name)?.shape;
    const property = this.open.at(-1)?.shape?.properties.get(name);
    return property?.slot.shape(property.typeName);
  }

  private leave(tag: Tag): void {
    const { open } = this;
    const top = open.at(-1);
    const at = this.partnerOf(tag);
    if (at >= 0) {
      while (open.length > at + 1) this.abandon();
      this.close(tag);
      const slip = slipOf(tag, `</${tag.name} needs a ">".`, 'Add the ">"', insertion(tag.end, '>'));
      return this.report(top, ...(tag.isUnfinished ? [slip] : tag.slips));
    }
    this.count(tag.name, 1);
    if (!top || this.surplusOf(top.tag.name) <= 0) {
      const slip = slipOf(tag, `No <${tag.name}> is open here.`, 'Remove the end tag', removal(tag.start, tag.end));
      return this.report(undefined, { ...slip, isAmbiguous: true });
    }
    const { name } = top.tag;
    this.count(name, -1);
    this.close(tag);
    const message = `<${name}> is still open here. Close it with </${name}>.`;
    const slip = slipOf(tag, message, `Change to </${name}>`, { start: tag.start, end: tag.end, text: `</${name}>` });
    const other = {
      title: `Change the start tag to <${tag.name}>`,
      edits: [{ ...nameSpanOf(top.tag), text: tag.name }],
    };
    const isCut = tag.isUnfinished && name.startsWith(tag.name);
    const otherFixes = !isCut && distance(name.slice(0, 99), tag.name.slice(0, 99)) < name.length ? [other] : [];
    // Either name may be the wrong one, so neither is judged.
    this.report(top, { ...slip, isAmbiguous: !isCut, otherFixes });
  }

  /** The place among the open elements of the one that an end tag closes, or -1. */
  private partnerOf(tag: Tag): number {
    const { open } = this;
    const innermost = open.findLastIndex((draft) => draft.tag.name === tag.name);
    const partner = open[innermost];
    const surplus = this.surplusOf(tag.name);
    if (!partner || surplus === 0) return innermost;
    const depth = this.depthOf(tag.start);
    if (surplus < 0) {
      const isDeeper = depth > this.depthOf(partner.tag.start);
      return isDeeper || (innermost < open.length - 1 && Number.isNaN(depth)) ? -1 : innermost;
    }
    const namesakes = open.filter((draft) => draft.tag.name === tag.name);
    const likeliest =
      namesakes.findLast((draft) => this.depthOf(draft.tag.start) === depth) ??
      namesakes.findLast((draft) => !draft.tag.isUnfinished);
    return likeliest ? open.indexOf(likeliest) : innermost;
  }

  private close(endTag: Tag | undefined): void {
    const draft = this.open.pop();
    if (!draft) return;
    draft.endTag = endTag;
    draft.end = (endTag ?? draft.tag).end;
    this.reportTag(draft, '>');
  }

  /** Closes an element that has no end tag. What is not indented under it, or cannot be its child, goes back to its parent. */
  private abandon(): void {
    const { text } = this;
    const draft = this.open.pop();
    if (!draft) return;
    const { tag, content } = draft;
    this.count(tag.name, -1);
    const depth = this.depthOf(tag.start);
    const mayHold = holderTest(draft, this.open.at(-1));
    const isIndented = this.open.some((outer) => this.depthOf(outer.tag.start) < depth);
    const isInside = (part: Draft | Token): boolean =>
      isIndented && beginsLine(text, startOf(part))
        ? this.depthOf(startOf(part)) > depth
        : !tag.isUnfinished && mayHold(part);
    const outside = tag.name && !isVoid(tag) ? content.findIndex((part) => !isInside(part)) : 0;
    const isDisputed = disputesEnd(draft, this.open.at(-1), outside < 0 ? content.length : outside);
    for (const part of outside < 0 ? [] : content.splice(outside)) this.open.at(-1)?.content.push(part);
    // With no indentation to go by, what it keeps may be its parent's, which then only seems to lack it.
    const parent = this.open.at(-1);
    const mayBeParents = (part: Draft | Token): boolean =>
      isDraft(part) && parent?.shape?.properties.has(localNameOf(part.tag)) === true;
    if (parent && !isIndented && content.some(mayBeParents)) parent.isDamaged = true;
    const last = content.at(-1);
    draft.end = last?.end ?? tag.end;
    const isEmpty = !last && (tag.attributes.length > 0 || isVoid(tag));
    if (tag.isUnfinished || !tag.name) return this.reportTag(draft, last ? '>' : '/>');
    this.reportTag(draft, '>');
    const isBlock = last !== undefined && hasLineBreak(text, tag.start, draft.end);
    const endTag = `${isBlock ? lineBreakIn(text) + indentationAt(text, tag.start) : ''}</${tag.name}>`;
    const ending = isEmpty ? '/>' : `</${tag.name}>`;
    const edit = isEmpty ? insertion(tag.end - 1, '/') : insertion(draft.end, endTag);
    const slip = slipOf(nameSpanOf(tag), `<${tag.name}> is not closed. End it with ${ending}.`, `Add ${ending}`, edit);
    // Only indentation shows where it ends, and in a narrative not even that.
    const isInNarrative = this.open.some((outer) => localNameOf(outer.tag) === 'div');
    const isEvident =
      (isEmpty && hasValue(tag)) || isVoid(tag) || (isBlock && isIndented && !isInNarrative && !isDisputed);
    this.report(draft, { ...slip, isAmbiguous: !isEvident });
  }

  /** A text that is cut off leaves many elements open, and that is one fault. */
  private closeAll(): void {
    const { open, text } = this;
    const count = this.slips.length;
    if (open.at(-1)?.tag.isUnfinished || open.at(-1)?.tag.lacksQuote) this.abandon();
    const [innermost, isReported] = [open.at(-1), this.slips.length > count];
    const end = text.trimEnd().length;
    const endTags = open.toReversed().map(({ tag }) => {
      const gap = hasLineBreak(text, tag.start, end) ? lineBreakIn(text) + indentationAt(text, tag.start) : '';
      return `${gap}</${tag.name}>`;
    });
    for (let draft; (draft = open.pop());) {
      [draft.end, draft.isDamaged] = [text.length, true];
      this.reportTag(draft, '>');
    }
    if (!innermost || isReported) return;
    const message = `The document ends before </${innermost.tag.name}>.`;
    const slip = slipOf(nameSpanOf(innermost.tag), message, 'Close what is open', insertion(end, endTags.join('')));
    this.report(innermost, { ...slip, isAmbiguous: true });
  }

  /** `ending` is what an unfinished tag lacks. */
  private reportTag(draft: Draft, ending: string): void {
    const { tag } = draft;
    const { name, isUnfinished, lacksQuote, slips } = tag;
    const value = tag.attributes.at(-1)?.valueSpan;
    if (!name) {
      const message = 'A name must follow "<". In text, write &lt; for it.';
      const mark = { start: tag.start, end: tag.start + 1 };
      const fix = { title: 'Write &lt;', edits: [{ ...mark, text: '&lt;' }] };
      // At the end of a line it is a tag that is being typed.
      const isInText = /^<[ \t]*[^\s<>/]/.test(this.text.slice(tag.start, tag.start + 20));
      return this.report(draft, { ...mark, message, ...(isInText && { fix, isAmbiguous: true }) });
    }
    this.report(draft, ...slips);
    if (lacksQuote && value) {
      const edit = insertion(value.end, lacksQuote + (isUnfinished ? ending : ''));
      const slip = slipOf(value, 'This value has no closing quote.', 'Add the closing quote', edit);
      const last = { start: value.end - 1, end: value.end };
      if (last.start > value.start && /["'“”‘’]/.test(this.text.charAt(last.start))) {
        // That quote may be the closing one, or data, as in 5'.
        const other = slipOf(value, slip.message, 'Make the quotes match', { ...last, text: edit.text });
        return this.report(draft, { ...other, otherFixes: slip.fix && [slip.fix], isAmbiguous: true });
      }
      // Where the tag stops too, the value may be only half typed.
      this.report(draft, { ...slip, isAmbiguous: isUnfinished || slips.length > 0 });
    } else if (isUnfinished && slips.length === 0) {
      const slip = slipOf(
        nameSpanOf(tag),
        `<${name} needs a "${ending}".`,
        `Add ${ending}`,
        insertion(tag.end, ending),
      );
      this.report(draft, { ...slip, isAmbiguous: ending === '/>' && !hasValue(tag) });
    }
  }

  private elementOf(draft: Draft, parent: XmlElement | undefined, outer: ReadonlyMap<string, string>): XmlElement {
    const { tag, content, endTag } = draft;
    const declared = tag.attributes.filter(({ name }) => /^xmlns(?::|$)/.test(name));
    const namespaces = declared.length === 0 ? outer : new Map(outer);
    for (const { name, value } of declared) (namespaces as Map<string, string>).set(name.slice('xmlns:'.length), value);
    const colon = tag.name.indexOf(':');
    const [prefix, name] = [tag.name.slice(0, Math.max(colon, 0)), tag.name.slice(colon + 1)];
    const uriOf = (qualified: string): string => namespaces.get(qualified.split(':')[0] ?? '') ?? '';
    const element: XmlElement = {
      name,
      prefix,
      namespace: namespaces.get(prefix) ?? '',
      parent,
      start: tag.start,
      end: draft.end,
      nameSpan: nameSpanOf(tag),
      tagEnd: tag.end,
      endTagStart: endTag?.start ?? -1,
      attributes: tag.attributes.filter((one) => !isDeclaration(one.name, uriOf(one.name))),
      children: [],
      isUnfinished: tag.isUnfinished,
      isDamaged: name === 'div' ? holdsDamage(draft) : draft.isDamaged,
    };
    for (const part of name === 'div' ? [] : content) {
      if (isDraft(part)) element.children.push(this.elementOf(part, element, namespaces));
      else element.text ??= { start: part.start, end: part.end };
    }
    return element;
  }

  /** The width of the indentation of what begins its line. Otherwise NaN, which no comparison holds for. */
  private depthOf(offset: number): number {
    return beginsLine(this.text, offset) ? indentationAt(this.text, offset).replaceAll('\t', '    ').length : NaN;
  }

  private surplusOf(name: string): number {
    return this.surplus.get(name) ?? 0;
  }

  private count(name: string, change: number): void {
    this.surplus.set(name, this.surplusOf(name) + change);
  }

  private report(draft: Draft | undefined, ...slips: readonly Slip[]): void {
    for (const slip of slips) {
      if (this.slips.push(slip) > LIMITS.syntaxFaults) throw new LimitError('syntaxFaults', slip.start);
      if (draft) draft.isDamaged = true;
    }
  }
}

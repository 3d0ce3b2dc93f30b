import { quote } from '../../../util/text';
import { beginsLine, hasLineBreak, indentationAt, lineBreakIn, skipBlanks, skipBlanksBack } from '../../layout';
import { LIMITS, LimitError } from '../../limits';
import { startOf } from '../../locate';
import { JsonNode, type Span } from '../../tree';
import type { Mark, Scanner } from './scanner';
import { QUOTES, readString } from './strings';
import { fixBy, isBareKeyAt, isQuotedKeyAt, matchAt, type Place, type Token } from './token';
import { readBareKey, readBareValue } from './words';

/** How to read brackets that do not pair up. */
export interface BracketGuess {
  /** `nothing`: a closer is of the wrong kind. `opener` stands for a closer too many as well. */
  readonly lacking: 'closer' | 'nothing' | 'opener';
  readonly trustsIndentation: boolean;
}

const FENCE = '```';
const FULL_STOPS = '.。．';

const openerOf = (container: JsonNode): string => (container.kind === 'object' ? '{' : '[');
const closerOf = (container: JsonNode): string => (container.kind === 'object' ? '}' : ']');
const isCloser = (mark: Mark): boolean => mark === '}' || mark === ']';
const beginsValue = (mark: Mark): boolean => mark === '{' || mark === '[' || mark === 'other';

/** One reading of broken JSON, under one guess about its brackets. */
export class TolerantParser {
  isBalanced = true;
  endsEarly = false;
  private readonly text: string;
  private depth = 0;
  private values = 0;
  /** The comma since the last value. It passes to the container outside when one is left open. */
  private comma: Span | undefined;
  /** The last value was cut short, which explains a missing comma or an early end as well. */
  private wasCutShort = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly guess: BracketGuess,
  ) {
    this.text = scanner.text;
  }

  parseDocument(): JsonNode | undefined {
    const { scanner, text } = this;
    const mark = scanner.next();
    if (mark === 'end') return undefined;
    const isBracketed = mark === '{' || mark === '[';
    const mayBePreamble = !isBracketed && !'"<'.includes(text.charAt(scanner.at)) && !this.isKeyAt(scanner.at);
    const body = mayBePreamble ? matchAt(/\{\s*"/g, text, scanner.at) : null;
    const isFenced = body !== null && text.startsWith(FENCE, scanner.at);
    if (body) {
      const message = isFenced
        ? 'The lines of a Markdown code fence are not JSON.'
        : 'This text before the JSON is not part of it.';
      scanner.report({ ...this.restOfLine(body.index), message });
      scanner.at = body.index;
    }
    const root = this.isKeyAt(scanner.at) ? this.parseUnopened('object', undefined) : this.parseValue(undefined);
    const after = scanner.next();
    if (after === 'end' || (root.damaged && !isBracketed)) return root;
    if (isFenced && text.slice(scanner.at).trim() === FENCE) return root;
    this.isBalanced = false;
    const isMark = after !== 'other' || FULL_STOPS.includes(text.charAt(scanner.at));
    const isAlone = isMark && scanner.peek(scanner.at + 1) === text.length;
    if (isAlone) {
      scanner.reject(`The JSON has ended before this "${text.charAt(scanner.at)}".`, 'Remove it');
    } else {
      const advice = after === '{' ? ' Put several resources in a Bundle, or one a line in an .ndjson file.' : '';
      scanner.report({ ...this.restOfLine(text.length), message: `The JSON has ended before this text.${advice}` });
      root.damaged ||= after !== '{' && matchAt(/"\s*:/g, text, scanner.at) !== null;
    }
    return root;
  }

  private restOfLine(limit: number): Span {
    const start = this.scanner.at;
    return { start, end: Math.min(limit, start + (matchAt(/[^\r\n]{1,80}/y, this.text, start)?.[0].length ?? 0)) };
  }

  private parseValue(parent: JsonNode | undefined): JsonNode {
    const { scanner } = this;
    const mark = scanner.markAt(scanner.at);
    if (++this.values > LIMITS.values) throw new LimitError('values', scanner.at);
    if (mark === '{' || mark === '[') {
      const { start, end } = scanner.take();
      const container = new JsonNode(mark === '{' ? 'object' : 'array', start, end, parent);
      this.parseMembers(container, true);
      return container;
    }
    const token = this.readToken(parent?.kind === 'array' ? 'item' : 'value');
    if (token.slip) scanner.report(token.slip);
    const node = new JsonNode(token.kind, token.start, token.end, parent);
    node.text = token.text;
    this.wasCutShort = node.damaged = token.damaged ?? false;
    return node;
  }

  private readToken(place: Place): Token {
    const { scanner, text } = this;
    const token = QUOTES.includes(text.charAt(scanner.at))
      ? readString(text, scanner.at, place)
      : place === 'key'
        ? readBareKey(text, scanner.at)
        : readBareValue(text, scanner.at, place);
    scanner.at = token.end;
    return token;
  }

  /** A container whose opening bracket was left out; `first` is an item that has been read already. */
  private parseUnopened(kind: 'object' | 'array', parent: JsonNode | undefined, first?: JsonNode): JsonNode {
    const { scanner } = this;
    const start = first?.start ?? scanner.at;
    const container = new JsonNode(kind, start, first?.end ?? start, parent);
    if (first) {
      first.parent = container;
      container.children.push(first);
    }
    const isClosed = this.parseMembers(container, false);
    const [opener, closer] = [openerOf(container), closerOf(container)];
    const edits = [{ start, end: start, text: opener }];
    if (!isClosed) edits.push({ start: container.end, end: container.end, text: closer });
    scanner.report({
      start,
      end: Math.max(start + 1, container.children[0]?.keyEnd ?? 0),
      message: `A "${opener}" is missing before this${isClosed ? '' : `, and a "${closer}" after it`}.`,
      fix: { title: isClosed ? `Add "${opener}"` : `Add "${opener}" and "${closer}"`, edits },
      // With neither bracket, the members may be of one item or of several.
      isAmbiguous: !isClosed && parent !== undefined && container.children.length > 1,
    });
    return container;
  }

  /** Returns whether a closing bracket ended the container. */
  private parseMembers(container: JsonNode, wasOpened: boolean): boolean {
    const { scanner } = this;
    if (++this.depth > LIMITS.depth) throw new LimitError('depth', container.start);
    // Without an opener, the line of the first member says nothing of where the container ends.
    const indentation = wasOpened && this.guess.trustsIndentation ? scanner.indentation : -1;
    scanner.container = container;
    this.comma = undefined;
    this.wasCutShort = false;
    let hasValue = container.children.length > 0;
    let mark = scanner.next();
    for (; mark !== 'end' && !this.liesOutside(container, indentation, mark, wasOpened); mark = scanner.next()) {
      if (isCloser(mark)) {
        if (!this.isSurplus(container, indentation, mark)) break;
        this.rejectCloser(container, mark);
      } else if (mark === ':') {
        scanner.reject('A colon belongs only after a key.');
        this.wasCutShort = true;
      } else if (mark === ',') {
        if (hasValue && !this.comma) this.comma = scanner.take();
        else scanner.reject('This comma has no value before it.', 'Remove the comma');
      } else {
        if (hasValue && !this.comma && !this.wasCutShort) this.reportMissingComma(container);
        this.comma = undefined;
        if (container.kind === 'object') this.parseProperty(container, mark);
        else container.children.push(this.parseItem(container));
        container.end = container.children.at(-1)?.end ?? container.end;
        hasValue = true;
      }
    }
    const isClosed = isCloser(mark) && !this.liesOutside(container, indentation, mark, wasOpened);
    if (isClosed) this.close(container, mark);
    else if (wasOpened && mark === 'end') this.reportEarlyEnd(container);
    else if (wasOpened) this.reportMissingCloser(container, mark);
    scanner.container = container.parent;
    this.depth--;
    return isClosed;
  }

  /** What comes next belongs to a container further out, so this one was left open. */
  private liesOutside(container: JsonNode, indentation: number, mark: Mark, wasOpened: boolean): boolean {
    const { scanner, guess } = this;
    const { parent } = container;
    if (!parent || mark === ',' || mark === ':') return false;
    if (scanner.isAtLineStart && scanner.indentation < indentation + (isCloser(mark) ? 0 : 1)) return true;
    if (guess.lacking !== 'closer' && wasOpened) return false;
    if (isCloser(mark)) return mark !== closerOf(container);
    if (container.kind === 'object') return mark === '{' && parent.kind === 'array';
    return parent.kind === 'object' && this.isKeyAt(scanner.at);
  }

  private isSurplus(container: JsonNode, indentation: number, mark: Mark): boolean {
    const { scanner, text } = this;
    if (this.guess.lacking !== 'opener') return false;
    if (mark !== closerOf(container)) return true;
    const next = scanner.peek(scanner.at + 1);
    const following = scanner.markAt(next) === ',' ? scanner.peek(next + 1) : next;
    if (following === text.length) return false;
    if (!container.parent) return true;
    if (indentation < 0 || !beginsLine(text, following)) return false;
    const deeper = following - skipBlanksBack(text, following) - indentation;
    return deeper > 0 || (deeper === 0 && text[following] === mark && !scanner.isAtLineStart);
  }

  private rejectCloser(container: JsonNode, mark: Mark): void {
    this.isBalanced = false;
    // On a line of its own, it more likely lost its opener and key, and the members before it are not this container's.
    const isStray = !this.scanner.isAtLineStart;
    container.damaged ||= !isStray;
    const message = `This "${mark}" has no "${mark === '}' ? '{' : '['}" to close.`;
    this.scanner.reject(message, isStray && this.guess.trustsIndentation ? `Remove the "${mark}"` : undefined);
  }

  private close(container: JsonNode, mark: Mark): void {
    const { scanner, comma } = this;
    if (comma && !scanner.allowsComments && this.text[comma.start] === ',') {
      const fix = fixBy('Remove the comma', comma.start, comma.end, '');
      scanner.report({ ...comma, message: 'JSON does not allow a trailing comma.', fix });
    }
    const closer = closerOf(container);
    const { start, end } = scanner.take();
    if (mark !== closer) {
      this.isBalanced = false;
      const fix = fixBy(`Change to "${closer}"`, start, end, closer);
      scanner.report({ start, end, message: `This ${container.kind} must end with "${closer}", not "${mark}".`, fix });
    }
    container.end = end;
    this.comma = undefined;
    this.wasCutShort = false;
  }

  private reportMissingCloser(container: JsonNode, next: Mark): void {
    const { text } = this;
    const { start, end } = container;
    const [first] = container.children;
    const closer = closerOf(container);
    const gap = first && beginsLine(text, startOf(first)) ? lineBreakIn(text) + indentationAt(text, start) : '';
    const fix = fixBy(`Add "${closer}"`, end, end, gap + closer + (this.comma || isCloser(next) ? '' : ','));
    // Without indentation to go by, an object could as well have ended at an earlier member.
    const isSure =
      container.kind === 'array' || container.children.length < 2 || hasLineBreak(text, start, this.scanner.at);
    const message = `This ${container.kind} has no closing "${closer}".`;
    const last = container.children.at(-1);
    const isFlat = last !== undefined && indentationAt(text, startOf(last)).length <= indentationAt(text, start).length;
    const isAmbiguous = container.kind === 'object' && container.children.length > 1 && isFlat;
    this.scanner.report({ start, end: start + 1, message, fix: isSure ? fix : undefined, isAmbiguous });
    this.isBalanced = false;
    this.wasCutShort = true;
  }

  /** There is no fix: closing a file that was cut off would hide the loss. */
  private reportEarlyEnd(container: JsonNode): void {
    const { text } = this;
    const end = text.trimEnd().length;
    if (!(this.wasCutShort && container.end >= end)) {
      const message = `The text ends before the closing "${closerOf(container)}" of an ${container.kind}. Is a bracket missing, or the file cut off?`;
      this.scanner.report({ start: end - 1, end, message });
    }
    container.end = text.length;
    container.damaged = this.endsEarly = true;
    this.isBalanced = false;
    this.wasCutShort = true;
  }

  private reportMissingComma({ kind, end, children }: JsonNode): void {
    const { text } = this;
    // In [1 250] the space may group thousands, and in ["a ""b"" c"] the quotes may be a spreadsheet's escapes.
    const mayBeOneItem = matchAt(children.at(-1)?.kind === 'number' ? / \d/y : /(?<=")"/y, text, end) !== null;
    const isAmbiguous =
      kind === 'object' ? !this.isKeyAt(this.scanner.at) && !hasLineBreak(text, end, this.scanner.at) : mayBeOneItem;
    const fix = fixBy('Add the comma', end, end, ',');
    this.scanner.report({ start: end - 1, end, message: 'A comma is missing after this value.', fix, isAmbiguous });
  }

  private parseItem(array: JsonNode): JsonNode {
    if (!this.isKeyAt(this.scanner.at)) return this.parseValue(array);
    this.isBalanced = false;
    return this.parseUnopened('object', array);
  }

  private parseProperty(object: JsonNode, mark: Mark): void {
    const { scanner } = this;
    if (mark !== 'other') {
      scanner.report({ start: scanner.at, end: scanner.at + 1, message: 'This value has no key.' });
      object.end = this.parseValue(object).end;
      object.damaged = this.wasCutShort = true;
      this.isBalanced = false;
      return;
    }
    const key = this.readToken('key');
    let value = this.parseColon(key) ? this.parsePropertyValue(object, key) : this.halfTyped(object, key);
    if (this.guess.lacking === 'opener' && this.isFirstItem(value)) value = this.parseUnopened('array', object, value);
    value.key = key.text;
    value.keyStart = key.start;
    value.keyEnd = key.end;
    object.children.push(value);
  }

  /** Returns whether the key is whole: a colon or a value follows it. */
  private parseColon(key: Token): boolean {
    const { scanner, text } = this;
    const next = scanner.peek();
    const mark = scanner.markAt(next);
    if (mark === ':') {
      if (key.slip) scanner.report(key.slip);
      scanner.next();
      scanner.take();
      while (scanner.markAt(scanner.at) === ':') scanner.reject('This colon is doubled.', 'Remove the colon');
      return true;
    }
    const value = mark === ',' ? scanner.peek(next + 1) : next;
    const hasValue = beginsValue(scanner.markAt(value)) && !this.isKeyAt(value) && !hasLineBreak(text, key.end, value);
    if (key.slip || !hasValue) return false;
    scanner.at = mark === ',' ? next + 1 : key.end;
    const fix = fixBy('Add the colon', key.end, scanner.at, ':');
    scanner.report({ start: key.start, end: scanner.at, message: 'A colon is missing after this key.', fix });
    return true;
  }

  private parsePropertyValue(object: JsonNode, key: Token): JsonNode {
    const { scanner } = this;
    const due = skipBlanks(this.text, scanner.at);
    if (beginsValue(scanner.next())) {
      if (!this.isKeyAt(scanner.at)) return this.parseValue(object);
      if (this.guess.lacking === 'opener') return this.parseUnopened('object', object);
    }
    scanner.report({ start: key.start, end: key.end, message: `${quote(key.text)} has no value.` });
    this.wasCutShort = true;
    return new JsonNode('missing', due, due, object);
  }

  private halfTyped(object: JsonNode, key: Token): JsonNode {
    const message = key.slip?.message ?? `${quote(key.text)} needs a colon and a value.`;
    this.scanner.report({ start: key.start, end: key.end, message });
    const node = new JsonNode('missing', key.end, key.end, object);
    node.damaged = this.wasCutShort = true;
    return node;
  }

  /** What follows a property's value could only follow an array's item. */
  private isFirstItem(value: JsonNode): boolean {
    const { scanner } = this;
    if (value.kind === 'array' || value.kind === 'missing') return false;
    const next = scanner.peek();
    if (scanner.markAt(next) !== ',') return scanner.markAt(next) === ']';
    const item = scanner.peek(next + 1);
    return beginsValue(scanner.markAt(item)) && !this.isKeyAt(item);
  }

  private isKeyAt(offset: number): boolean {
    return isQuotedKeyAt(this.text, offset) || isBareKeyAt(this.text, offset);
  }
}

import { beginsLine, isLineBreak, skipBlanks, skipBlanksBack } from '../../layout';
import { LimitError } from '../../limits';
import type { JsonNode, Span, SyntaxFault } from '../../tree';
import { COMMAS, fixBy, matchAt, type Slip } from './token';

export type Mark = '{' | '}' | '[' | ']' | ',' | ':' | 'end' | 'other';

const MARKS = new Map<string | undefined, Mark>([
  ...(['{', '}', '[', ']', ':'] as const).map((mark) => [mark, mark] as const),
  ['｛', '{'],
  ['｝', '}'],
  ['［', '['],
  ['］', ']'],
  ...[...COMMAS].map((comma) => [comma, ','] as const),
  ['：', ':'],
  ['=', ':'],
  [undefined, 'end'],
]);
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/y;
// eslint-disable-next-line no-control-regex -- these are what it looks for
const ODD_SPACE = /[\x00-\x08\v\f\x0e-\x1f\xa0\u2000-\u200f\u2028\u2029\u202f\u2060\u3000\ufeff][^\S\r\n]*/y;
const ODD_SPACE_NAMES = new Map([
  ['\xa0', 'a no-break space'],
  ['\u3000', 'a full-width space'],
  ['\ufeff', 'a byte order mark'],
]);

/** Moves over space, comments and punctuation, and keeps the faults. */
export class Scanner {
  readonly faults: SyntaxFault[] = [];
  readonly comments: Span[] = [];
  container: JsonNode | undefined;
  /** The width of the current line's indentation. */
  indentation = 0;
  private firstOnLine = -1;

  constructor(
    readonly text: string,
    public at: number,
    readonly allowsComments: boolean,
    private readonly mostFaults: number,
  ) {}

  get isAtLineStart(): boolean {
    return this.at === this.firstOnLine;
  }

  report(slip: Slip): void {
    if (this.faults.length >= this.mostFaults) {
      const [first] = this.faults;
      throw new LimitError('syntaxFaults', first?.start ?? slip.start, `The first: ${first?.message}`);
    }
    this.faults.push({ ...slip, container: this.container });
  }

  markAt(offset: number): Mark {
    return MARKS.get(this.text[offset]) ?? 'other';
  }

  /** Moves to the next token, and says what it is. */
  next(): Mark {
    const from = this.at;
    this.at = this.skip(from, true);
    if (this.at > from && beginsLine(this.text, this.at)) {
      this.firstOnLine = this.at;
      this.indentation = this.at - skipBlanksBack(this.text, this.at);
    }
    return this.markAt(this.at);
  }

  /** Where the next token begins, without moving. */
  peek(from: number = this.at): number {
    return this.skip(from, false);
  }

  /** Takes the punctuation mark that `next` found. */
  take(): Span {
    const span = { start: this.at, end: ++this.at };
    const written = this.text.charAt(span.start);
    const mark = this.markAt(span.start);
    if (written !== mark) {
      const name = written < '\x80' ? `"${written}"` : `the full-width "${written}"`;
      const fix = fixBy(`Change to "${mark}"`, span.start, span.end, mark);
      this.report({ ...span, message: `JSON needs "${mark}" here, not ${name}.`, fix });
    }
    return span;
  }

  /** Passes over a punctuation mark that should not be there. */
  reject(message: string, title?: string): void {
    const start = this.at++;
    this.report({ start, end: this.at, message, fix: title ? fixBy(title, start, this.at, '') : undefined });
  }

  private skip(from: number, reports: boolean): number {
    const { text } = this;
    for (let at = from; ;) {
      const code = text.charCodeAt(at);
      if (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) {
        at++;
        continue;
      }
      const isComment = code === 0x2f;
      if (!isComment && code > 0x20 && code < 0xa0) return at;
      const passed = matchAt(isComment ? COMMENT : ODD_SPACE, text, at)?.[0];
      if (!passed) return at;
      if (reports && isComment) this.noteComment(at, passed);
      else if (reports) this.noteOddSpace(at, passed);
      at += passed.length;
    }
  }

  private noteComment(start: number, comment: string): void {
    const { text } = this;
    const end = start + comment.length;
    this.comments.push({ start, end });
    if (comment.startsWith('/*') && !comment.slice(2).endsWith('*/')) {
      this.report({ start, end: start + 2, message: 'This comment is never closed.' });
    } else if (!this.allowsComments) {
      const after = skipBlanks(text, end);
      const fillsLine = beginsLine(text, start) && isLineBreak(text[after]);
      const stop = fillsLine ? after + (text.startsWith('\r\n', after) ? 2 : 1) : end;
      const fix = fixBy('Remove the comment', skipBlanksBack(text, start), stop, '');
      this.report({ start, end, message: 'JSON does not allow comments.', fix });
    }
  }

  private noteOddSpace(start: number, run: string): void {
    const end = start + run.length;
    const name = ODD_SPACE_NAMES.get(run.charAt(0)) ?? 'an invisible character';
    const code = run.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const spaces = run.replace(/[^ \t]/g, (character) => (/\p{Zs}/u.test(character) ? ' ' : ''));
    const fix = fixBy(spaces ? 'Use plain spaces' : 'Remove the character', start, end, spaces);
    this.report({ start, end, message: `JSON does not allow ${name} (U+${code}) outside a string.`, fix });
  }
}

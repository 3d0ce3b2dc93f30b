/** As in LSP: from 0, in UTF-16 units. */
export interface Position {
  readonly line: number;
  readonly character: number;
}

const LINE_FEED = 0x0a;
const RETURN = 0x0d;

/** Turns offsets into lines and back. Lines end in LF, CRLF or CR, and are looked for only when first needed. */
export class LineMap {
  private knownStarts: Uint32Array | undefined;

  constructor(private readonly text: string) {}

  positionAt(offset: number): Position {
    const { starts } = this;
    const wanted = Math.max(0, Math.min(offset, this.text.length));
    let line = 0;
    for (let last = starts.length - 1; line < last;) {
      const middle = (line + last + 1) >>> 1;
      if ((starts[middle] ?? 0) <= wanted) line = middle;
      else last = middle - 1;
    }
    return { line, character: Math.min(wanted, this.endOf(line)) - (starts[line] ?? 0) };
  }

  /** A position past the end of its line, or of the text, is that end. */
  offsetAt({ line, character }: Position): number {
    if (line < 0) return 0;
    const start = this.starts[line];
    return start === undefined ? this.text.length : Math.min(start + Math.max(0, character), this.endOf(line));
  }

  /** Without its line break. */
  lineText(line: number): string {
    const start = this.starts[line];
    return start === undefined ? '' : this.text.slice(start, this.endOf(line));
  }

  private endOf(line: number): number {
    const next = this.starts[line + 1];
    if (next === undefined) return this.text.length;
    const isPair = this.text.charCodeAt(next - 1) === LINE_FEED && this.text.charCodeAt(next - 2) === RETURN;
    return next - (isPair ? 2 : 1);
  }

  private get starts(): Uint32Array {
    return (this.knownStarts ??= lineStartsOf(this.text));
  }
}

/** Not a plain array: V8 ends the process where one outgrows about a hundred million items. */
function lineStartsOf(text: string): Uint32Array {
  let starts = new Uint32Array(16);
  let count = 1;
  // The pattern is much slower than these at passing over a minified text.
  if (!text.includes('\n') && !text.includes('\r')) return starts.subarray(0, count);
  for (const lineBreak = /\r\n?|\n/g; lineBreak.test(text);) {
    if (count === starts.length) {
      const larger = new Uint32Array(count * 2);
      larger.set(starts);
      starts = larger;
    }
    starts[count++] = lineBreak.lastIndex;
  }
  return starts.subarray(0, count);
}

import type { Writable } from 'node:stream';
import { SetupError } from '../host';

const BATCH_LENGTH = 64 * 1024;
/** Control characters, and those that break a line or turn text around. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu;

/** Standard output, written in batches and no faster than it is read. */
export class Output {
  /** The reader has gone, as `head` does. What is written from then on is dropped. */
  isClosed = false;
  private pending = '';

  constructor(private readonly stream: Writable & { readonly isTTY?: boolean }) {
    // Each failure also reaches the callback in `flush`.
    stream.on('error', () => undefined);
  }

  get hasColour(): boolean {
    return this.stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  write(text: string): void {
    if (!this.isClosed) this.pending += text;
  }

  /** Call between pieces of work, so that a long report streams. */
  async keepUp(): Promise<void> {
    if (this.stream.isTTY || this.pending.length >= BATCH_LENGTH) await this.flush();
  }

  async flush(): Promise<void> {
    const text = this.pending;
    this.pending = '';
    if (!text) return;
    if (this.stream.isTTY) showStatus('');
    const failure = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      this.stream.write(text, done),
    );
    if (!failure) return;
    this.isClosed = true;
    if (!['EPIPE', 'ECONNRESET', 'EOF'].includes(failure.code ?? '')) {
      throw new SetupError(`Cannot write the output: ${failure.message}`);
    }
  }
}

/** Text from a document or a file name, made harmless for a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (character === '\t' ? ' ' : '\uFFFD'));
}

/** Says something on standard error. */
export function tell(message: string): void {
  showStatus('');
  process.stderr.write(`flint: ${printable(message.replace(/\s*\n\s*/g, ' '))}\n`);
}

let hasStatus = false;

/** A line on standard error that the next one, or any other output, replaces. It shows only on a terminal. */
export function showStatus(text: string): void {
  const { stderr } = process;
  if ((!hasStatus && !text) || !stderr.isTTY || process.env.TERM === 'dumb') return;
  stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`);
  hasStatus = text !== '';
}

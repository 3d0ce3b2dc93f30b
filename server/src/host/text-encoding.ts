import { Buffer, isUtf8 } from 'node:buffer';

export type TextEncoding = 'utf-8' | 'utf-8-bom' | 'utf-16le' | 'utf-16be';

export interface EncodingFault {
  readonly message: string;
  /** Into the decoded text. */
  readonly offset: number;
}

export interface DecodedText {
  /** Without the byte order mark. Where there is a fault it is lossy, and must not be written back. */
  readonly text: string;
  readonly encoding: TextEncoding;
  readonly fault?: EncodingFault;
}

const MARKS: readonly (readonly [TextEncoding, readonly number[]])[] = [
  ['utf-8-bom', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const FOREIGN_SIGNATURES: readonly (readonly [string, readonly number[]])[] = [
  ['This file is UTF-32. Save it as UTF-8.', [0xff, 0xfe, 0, 0]],
  ['This file is UTF-32. Save it as UTF-8.', [0, 0, 0xfe, 0xff]],
  ['This file is compressed with gzip. Unpack it first.', [0x1f, 0x8b]],
  ['This file is a zip archive. Unpack it first.', [0x50, 0x4b, 3, 4]],
];
const REPLACEMENT = '\uFFFD';
const REPLACEMENT_BYTES = [0xef, 0xbf, 0xbd];

/** The encoding that a file's first four bytes announce, and the length of its byte order mark. */
export function sniffEncoding(bytes: Uint8Array): { encoding: TextEncoding; markLength: number } {
  const marked = MARKS.find(([, mark]) => hasAt(bytes, 0, mark));
  if (marked) return { encoding: marked[0], markLength: marked[1].length };
  // JSON and XML begin with two ASCII characters, which shows UTF-16 even without a mark.
  const [a, b, c, d] = bytes;
  if (a && c && b === 0 && d === 0) return { encoding: 'utf-16le', markLength: 0 };
  if (b && d && a === 0 && c === 0) return { encoding: 'utf-16be', markLength: 0 };
  return { encoding: 'utf-8', markLength: 0 };
}

/** Why bytes that begin like this are no text that we read. */
export function foreignFormatOf(bytes: Uint8Array): string | undefined {
  return FOREIGN_SIGNATURES.find(([, signature]) => hasAt(bytes, 0, signature))?.[0];
}

export function decodeText(bytes: Uint8Array): DecodedText {
  const message = foreignFormatOf(bytes);
  if (message) return { text: '', encoding: 'utf-8', fault: { message, offset: 0 } };
  const { encoding, markLength } = sniffEncoding(bytes);
  return decodeAs(bytes.subarray(markLength), encoding);
}

/** Decodes bytes that have no byte order mark, such as one line of a file. */
export function decodeAs(bytes: Uint8Array, encoding: TextEncoding): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    const whole = buffer.subarray(0, buffer.length - (buffer.length % 2));
    const text = (encoding === 'utf-16le' ? whole : Buffer.from(whole).swap16()).toString('utf16le');
    if (whole.length === buffer.length) return { text, encoding };
    const message = 'This file is UTF-16, but ends in the middle of a character.';
    return { text, encoding, fault: { message, offset: text.length } };
  }
  const text = buffer.toString('utf8');
  return isUtf8(buffer) ? { text, encoding } : { text, encoding, fault: firstBadByte(buffer, text) };
}

/** UTF-16 always gets a byte order mark. */
export function encodeText(text: string, encoding: TextEncoding): Uint8Array {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-8-bom') return Buffer.from(`\uFEFF${text}`);
  const bytes = Buffer.from(`\uFEFF${text}`, 'utf16le');
  return encoding === 'utf-16le' ? bytes : bytes.swap16();
}

function firstBadByte(bytes: Uint8Array, text: string): EncodingFault {
  let offset = text.indexOf(REPLACEMENT);
  let byteOffset = Buffer.byteLength(text.slice(0, offset));
  // Pass over replacement characters that the file really holds.
  while (hasAt(bytes, byteOffset, REPLACEMENT_BYTES)) {
    const next = text.indexOf(REPLACEMENT, offset + 1);
    byteOffset += Buffer.byteLength(text.slice(offset, next));
    offset = next;
  }
  const byte = (bytes[byteOffset] ?? 0).toString(16).toUpperCase();
  return {
    message: `This file is not UTF-8 (byte 0x${byte} here). It may be Big5, Latin-1 or another older encoding. Save it as UTF-8.`,
    offset,
  };
}

function hasAt(bytes: Uint8Array, at: number, wanted: readonly number[]): boolean {
  return wanted.every((byte, index) => bytes[at + index] === byte);
}

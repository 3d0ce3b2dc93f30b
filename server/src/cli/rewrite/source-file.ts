// A file that is read in order to be written back.
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { encodeText, sniffEncoding, writeUserFile, type Input } from '../../host';

/** The text has to fit in one string. */
const MOST_MEGABYTES = 500;
const MOST_BYTES = MOST_MEGABYTES * 1024 * 1024;

export async function readBytes({ path, isStream }: Input): Promise<Buffer> {
  const requireFit = (size: number): void => {
    if (size > MOST_BYTES) throw new Error(`it is larger than ${MOST_MEGABYTES} MB`);
  };
  if (path !== undefined && !isStream) {
    requireFit(statSync(path).size);
    return readFileSync(path);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of (path === undefined ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
    requireFit((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** New text in the encoding of the old bytes, with a byte order mark only if they had one. */
export function encodeLike(original: Uint8Array, text: string): Uint8Array {
  const { encoding, markLength } = sniffEncoding(original);
  const bytes = encodeText(text, encoding);
  return encoding.startsWith('utf-16') && markLength === 0 ? bytes.subarray(2) : bytes;
}

export async function replaceFile(path: string, original: Buffer, bytes: Uint8Array): Promise<void> {
  if (!readFileSync(path).equals(original)) throw new Error('it was changed in the meantime');
  await writeUserFile(path, bytes);
}

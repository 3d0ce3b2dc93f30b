import { LIMITS } from '../../../engine/syntax/limits';

const LINE_FEED = 0x0a;
const RETURN = 0x0d;

/** Splits UTF-8 at LF, CRLF or CR. A line past the limit of size comes out as undefined, and is not held. */
export async function* byteLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer | undefined> {
  let parts: Buffer[] = [];
  let length = 0;
  let followsReturn = false;
  const add = (part: Buffer): void => {
    length += part.length;
    if (length > LIMITS.size) parts = [];
    else parts.push(part);
  };
  const take = (): Buffer | undefined => {
    const line = length > LIMITS.size ? undefined : parts.length === 1 ? parts[0] : Buffer.concat(parts);
    parts = [];
    length = 0;
    return line;
  };

  for await (const chunk of chunks) {
    let feed = chunk.indexOf(LINE_FEED);
    let carriage = chunk.indexOf(RETURN);
    let start = 0;
    while (feed >= 0 || carriage >= 0) {
      const isReturn = feed < 0 || (carriage >= 0 && carriage < feed);
      const end = isReturn ? carriage : feed;
      if (isReturn || !followsReturn || end > start || length > 0) {
        add(chunk.subarray(start, end));
        yield take();
      }
      followsReturn = isReturn;
      start = end + 1;
      if (isReturn) carriage = chunk.indexOf(RETURN, start);
      else feed = chunk.indexOf(LINE_FEED, start);
    }
    if (start < chunk.length) add(chunk.subarray(start));
  }
  if (length > 0) yield take();
}

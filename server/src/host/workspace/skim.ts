const [QUOTE, BACKSLASH, COMMA, COLON, SLASH] = [0x22, 0x5c, 0x2c, 0x3a, 0x2f];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = [0x7b, 0x7d, 0x5b, 0x5d];

/** In the specification's order these all come before a profile's snapshot, so nothing after it need be read. */
const PROFILE_HEADER = ['url', 'version', 'name', 'fhirVersion', 'kind', 'abstract', 'type', 'derivation'];

export interface Skimmed {
  readonly values: Record<string, unknown>;
  /** False where the object's end was not reached. */
  readonly isWhole: boolean;
  /** Where the value of `text` lies. */
  readonly narrative?: readonly [start: number, end: number];
}

/**
 * Some top-level properties of a UTF-8 JSON object, without building the rest: nearly all of a profile is narrative
 * and snapshot that nobody may ask for. It stops once it has them all. Undefined where it takes a real parser, as with comments or UTF-16.
 */
export function skim(bytes: Buffer, keys: ReadonlySet<string>): Skimmed | undefined {
  if (!/^\s*\{\s*"/.test(bytes.toString('utf8', 0, 64))) return undefined;
  const values: Record<string, unknown> = {};
  let [depth, textStart, textEnd, valueStart] = [0, 0, 0, 0];
  let key = '';
  let narrative: Skimmed['narrative'];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      textStart = at + 1;
      at = textEnd = endOfText(bytes, textStart);
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
    else if (byte === SLASH) return undefined;
    else if (depth > 1) depth -= byte === CLOSE_OBJECT || byte === CLOSE_ARRAY ? 1 : 0;
    else if (byte === COLON) {
      if (key) return undefined;
      key = bytes.toString('latin1', textStart, textEnd);
      valueStart = at + 1;
      const hasHeader = key === 'snapshot' && PROFILE_HEADER.every((name) => name in values);
      if (hasHeader && /\n\}\s*$|\]\s*\}\s*\}\s*$/.test(bytes.toString('latin1', bytes.length - 16)))
        return { values, isWhole: true, narrative };
    } else if (byte === COMMA || byte === CLOSE_OBJECT) {
      try {
        if (keys.has(key)) values[key] ??= JSON.parse(bytes.toString('utf8', valueStart, at));
      } catch {
        return undefined;
      }
      if (key === 'text') narrative = [valueStart, at];
      if (byte === CLOSE_OBJECT) return { values, isWhole: true, narrative };
      if (keys.has(key) && Object.keys(values).length === keys.size) break;
      key = '';
    }
  }
  return { values, isWhole: false };
}

function endOfText(bytes: Buffer, start: number): number {
  let at = start;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) break;
    if (byte === BACKSLASH) at++;
  }
  return at;
}

// From an offset in a string's content to one in the document. The tree keeps only the content and its length as
// written, so the ways in which programs escape strings are tried until one gives that length.
import type { JsonNode, Span } from '../../syntax/tree';

interface Spelling {
  /** The length of the opening quote. */
  readonly margin: number;
  widthOf(character: string): number;
}

function jsonSpelling(numbered: RegExp | undefined, escapesSlash = false): Spelling {
  const short = `"\\\b\f\n\r\t${escapesSlash ? '/' : ''}`;
  return {
    margin: 1,
    widthOf: (character) => (numbered?.test(character) ? 6 : short.includes(character) ? 2 : character < ' ' ? 6 : 1),
  };
}

const NON_ASCII = /[\x7f-\uffff]/;

const SPELLINGS: readonly Spelling[] = [
  jsonSpelling(undefined),
  { margin: 0, widthOf: () => 1 }, // XML
  { margin: 0, widthOf: (character) => (character === '\n' ? 2 : 1) }, // XML with CRLF
  jsonSpelling(NON_ASCII), // Python
  jsonSpelling(undefined, true),
  jsonSpelling(NON_ASCII, true), // PHP
  jsonSpelling(/[<>&\u2028\u2029]/), // Go
  jsonSpelling(/[<>&='\u2028\u2029]/), // Gson
  jsonSpelling(/[<>&'"+`\x7f-\uffff]/), // .NET
];

/** Where no way of escaping gives that length, the whole string is marked. */
export function placesIn(json: JsonNode): (inner: Span) => Span {
  const { text } = json;
  const offsets = new Int32Array(text.length + 1);
  const fits = SPELLINGS.some(({ margin, widthOf }) => {
    let offset = json.start + margin;
    for (let at = 0; at < text.length; at++) {
      offsets[at] = offset;
      offset += widthOf(text.charAt(at));
    }
    offsets[text.length] = offset;
    return offset + margin === json.end;
  });
  if (!fits) return () => ({ start: json.start, end: json.end });
  return ({ start, end }) => ({ start: offsets[start] ?? json.start, end: offsets[end] ?? json.end });
}

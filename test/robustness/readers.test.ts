// JSON, XHTML, XML and FHIRPath are fuzzed beside their own tests.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Definitions } from '../../server/src/engine/definitions/definitions';
import { convertUcum, ucumFault } from '../../server/src/engine/fhirpath/ucum';
import { decodeText, encodeText } from '../../server/src/host/text-encoding';
import { Pack } from '../../server/src/host/packages/pack';
import { PackWriter } from '../../server/src/host/packages/pack-writer';
import { languages } from '../../server/src/engine/terminology/grammars/languages';
import { mediaTypes } from '../../server/src/engine/terminology/grammars/media-types';
import { RegexError, safeRegExp } from '../../server/src/engine/util/regex';
import { parseSteps } from '../../server/src/engine/validation/slicing/path';
import { GUIDE } from './guide';
import { anyNumber, oneOf, runs } from './support';

const joined = (pieces: string) =>
  fc.array(oneOf([...pieces.split(' '), ' ', '陳', '\0']), { maxLength: 9 }).map((parts) => parts.join(''));

it('UCUM: a sound unit stays sound in brackets and in a product, and converting never throws', () => {
  const property = fc.property(joined('m g k s L Cel 10* [in_i] . / ( ) { } [ ] {a} 2 -1 + % __proto__'), (code) => {
    convertUcum(1, code, 'g');
    const fault = ucumFault(code);
    if (fault !== undefined) return fault.length > 0;
    return code.startsWith('/') || ucumFault(`g.(${code})`) === undefined;
  });
  fc.assert(property, runs(1000));
});

it('language tags: what is accepted is hyphenated ASCII, in any letter case', () => {
  const property = fc.property(joined('zh en x u i - - - - Hant TW 419 1996 nan _ a constructor'), (tag) => {
    const isSound = languages.faultOf(tag) === undefined;
    if (isSound) expect(tag).toMatch(/^[a-z]{1,8}(-[a-z\d]{1,8})*$/i);
    expect(languages.faultOf(tag.toLowerCase()) === undefined).toBe(isSound);
  });
  fc.assert(property, runs(1000));
});

it('media types: what is accepted can take one more parameter', () => {
  const property = fc.property(joined('text/plain a/b / ; ; = a a=b " "x" \\ +xml *'), (code) => {
    if (mediaTypes.faultOf(code) !== undefined || !code.includes('/')) return;
    expect(mediaTypes.faultOf(`${code};z=1`)).toBeUndefined();
  });
  fc.assert(property, runs(1000));
});

it('discriminator paths: two paths joined give the steps of both', () => {
  const path = joined(`code value[x] . . $this resolve() extension('u') extension( ofType(Age) ) ' \` __proto__`);
  const property = fc.property(path, path, (first, second) => {
    const [a, b] = [parseSteps(first), parseSteps(second)];
    if (a?.length && b?.length && !/\.\s*$/.test(first)) expect(parseSteps(`${first}.${second}`)).toEqual([...a, ...b]);
  });
  fc.assert(property, runs(2000));
});

it('regular expressions: any text is a pattern or a clear error', () => {
  const source = joined(String.raw`a ( ) (? (?i) (?<n> [ [^ ] && { } {2,} * + ? | ^ $ \ \p{ Alpha \Q \E \d \1 \x -`);
  const property = fc.property(source, fc.boolean(), (pattern, whole) => {
    try {
      return typeof safeRegExp(pattern, { whole }).test('aa') === 'boolean';
    } catch (error) {
      return error instanceof RegexError;
    }
  });
  fc.assert(property, runs(500));
});

it('encodings: bytes come back from their text, or have a fault inside it', () => {
  const bytes = fc.array(oneOf([0, 0x7b, 0x22, 0xef, 0xbb, 0xbf, 0xbd, 0xff, 0xfe, 0xe9, 0x99, 0xb3, 0xd8]));
  const property = fc.property(bytes, (values) => {
    const { text, encoding, fault } = decodeText(Buffer.from(values));
    if (fault) return fault.offset >= 0 && fault.offset <= text.length;
    return Buffer.from(encodeText(text, encoding)).toString('hex').endsWith(Buffer.from(values).toString('hex'));
  });
  fc.assert(property, runs(1000));
});

it('packs: with a byte changed or the end cut off, a resource is read as written or not at all', () => {
  const writer = new PackWriter();
  for (const resource of GUIDE) writer.add(resource);
  const sound = writer.finish({ id: 'a', dependencies: [] }, 'quick');
  const property = fc.property(anyNumber, fc.nat(255), fc.boolean(), (place, byte, isCut) => {
    const bytes = Buffer.from(isCut ? sound.subarray(0, place % sound.length) : sound);
    if (!isCut) bytes[place % sound.length] = byte;
    for (const written of GUIDE) {
      let read;
      try {
        const packages = [Pack.fromBytes(bytes, 'package')];
        read = new Definitions({ fhirVersion: '4.0.1', packages }).find(written.url)?.resource;
      } catch {
        continue;
      }
      if (read) expect(read).toEqual(written);
    }
  });
  fc.assert(property, runs(200));
});

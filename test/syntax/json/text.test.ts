import { describe, expect, it } from 'vitest';
import { decodeText, encodeText } from '../../../server/src/host/text-encoding';
import { indentationAt } from '../../../server/src/engine/syntax/layout';
import { layoutOf } from '../../../server/src/engine/syntax/json/layout';
import { LineMap } from '../../../server/src/engine/syntax/lines';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';

const TEXT = '{"a":"陳😀\uFFFD"}';

describe('decoding', () => {
  it.each([
    ['utf-8', '7b22'],
    ['utf-8-bom', 'efbbbf7b'],
    ['utf-16le', 'fffe7b00'],
    ['utf-16be', 'feff007b'],
  ] as const)('round-trips %s', (encoding, head) => {
    const bytes = encodeText(TEXT, encoding);
    expect(Buffer.from(bytes).toString('hex').slice(0, head.length)).toBe(head);
    expect(decodeText(bytes)).toEqual({ text: TEXT, encoding });
  });

  it('knows UTF-16 without a mark', () => {
    expect(decodeText(Buffer.from(TEXT, 'utf16le'))).toEqual({ text: TEXT, encoding: 'utf-16le' });
  });

  it('points at the first byte that is not UTF-8, past a real replacement character', () => {
    const { fault } = decodeText(Buffer.concat([Buffer.from('"陳\uFFFD'), Buffer.from([0xb3, 0xaf, 0x22])]));
    expect(fault).toEqual({ offset: 3, message: expect.stringMatching(/not UTF-8 \(byte 0xB3/) });
  });

  it.each([
    ['fffe00007b000000', /UTF-32/],
    ['1f8b0800', /gzip/],
    ['fffe7b007d', /middle of a character/],
  ])('says what is wrong with %s', (hex, message) => {
    expect(decodeText(Buffer.from(hex, 'hex')).fault?.message).toMatch(message);
  });
});

describe('LineMap', () => {
  it.each([15, 16, 17, 1000])('finds the last of %i lines', (count) => {
    const many = new LineMap('ab\n'.repeat(count - 1) + 'c');
    expect([many.positionAt(Infinity), many.lineText(count)]).toEqual([{ line: count - 1, character: 1 }, '']);
  });

  const lines = new LineMap('a\r\n😀b\rc\n\n');

  it('counts LF, CRLF and CR, in UTF-16 units', () => {
    expect([0, 1, 2, 3, 4, 5].map((line) => lines.lineText(line))).toEqual(['a', '😀b', 'c', '', '', '']);
    expect(lines.positionAt(5)).toEqual({ line: 1, character: 2 });
    expect(lines.offsetAt({ line: 2, character: 0 })).toBe(7);
  });

  it('keeps to the text', () => {
    expect(lines.positionAt(2)).toEqual({ line: 0, character: 1 });
    expect(lines.positionAt(99)).toEqual({ line: 4, character: 0 });
    expect(lines.offsetAt({ line: 0, character: 99 })).toBe(1);
    expect(lines.offsetAt({ line: 99, character: 0 })).toBe(10);
  });
});

describe('layout', () => {
  it.each([
    ['{\r\n\t"a": 1\r\n}', '\t', '\r\n', false],
    ['  { "a": {\n      "b": 1 } }', '    ', '\n', false],
    ['{"a":1}\n', '  ', '\n', true],
    ['{"a": 1}', '  ', '\n', false],
    ['', '  ', '\n', false],
  ])('of %j', (text, indent, eol, isMinified) => {
    expect(layoutOf(parseJson(text))).toEqual({ indent, eol, isMinified });
  });

  it("gives a line's indentation", () => {
    expect(indentationAt('a\n\t b', 4)).toBe('\t ');
  });
});

import fc from 'fast-check';
import { parseTree } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../../server/src/engine/syntax/limits';
import { nodeAt, startOf } from '../../../server/src/engine/syntax/locate';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { toValue } from '../../../server/src/engine/syntax/flat-tree';
import { MINIFIED, PRETTY } from './samples';

const SEEDED = { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) };
const trickyString = fc.string({ unit: fc.constantFrom(...'"\\:,{}[] \n/*a“”\'：😀') });
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(fc.jsonValue({ stringUnit: 'binary' }), trickyString, tie('array'), tie('object')),
  array: fc.array(tie('value'), { maxLength: 3 }),
  object: fc.dictionary(trickyString, tie('value'), { maxKeys: 3 }),
}));
const anyJson = fc
  .tuple(anyValue, fc.constantFrom(0, 2, '\t'))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

const spansOf = (node) => [node.start, node.end, node.keyStart, node.keyEnd, node.children.map(spansOf)];
const endOf = (node) => node.offset + node.length;
const referenceSpans = (node, key?) =>
  node.type === 'property'
    ? referenceSpans(node.children[1], node.children[0])
    : [
        node.offset,
        endOf(node),
        key?.offset ?? -1,
        key ? endOf(key) : -1,
        (node.children ?? []).map((child) => referenceSpans(child)),
      ];

describe('well-formed JSON', () => {
  // The comment sends the same text through the tolerant parser.
  it.each(['', ' // note'])(
    'has the values of JSON.parse and the spans of jsonc-parser, before %j',
    (suffix) => {
      fc.assert(
        fc.property(anyJson, (text) => {
          const { root, faults } = parseJson(text + suffix, { allowComments: true });
          expect(faults).toEqual([]);
          expect(JSON.stringify(toValue(root!))).toBe(JSON.stringify(JSON.parse(text)));
          expect(spansOf(root)).toEqual(referenceSpans(parseTree(text)));
        }),
        SEEDED,
      );
    },
    120_000,
  );

  it('keeps digits, duplicate keys and __proto__ as written', () => {
    const { children } = parseJson('{"a":1.50,"a":1E2,"__proto__":null,"\\u0062":-0}').root!;
    expect(children.map(({ key, text }) => `${key}=${text}`)).toEqual(['a=1.50', 'a=1E2', '__proto__=null', 'b=-0']);
  });

  it('tells keys with one hash apart', () => {
    expect(toValue(parseJson('{"Aa":1,"BB":2}').root!)).toEqual({ Aa: 1, BB: 2 });
  });

  it('skips a byte order mark, and finds nothing wrong with no text', () => {
    expect(parseJson('\uFEFF{}')).toMatchObject({ root: { start: 1 }, faults: [] });
    for (const text of ['', ' \n', '\uFEFF']) expect(parseJson(text)).toMatchObject({ root: undefined, faults: [] });
  });

  it('reads a 20 MB string, in a broken document too', () => {
    const data = 'QUJD'.repeat(5_000_000);
    for (const end of ['"}', '",}', '\n}'])
      expect(parseJson(`{"data":"${data}${end}`).root!.string('data')?.length).toBe(data.length);
  });
});

describe('any edit', () => {
  const piece = fc.string({ unit: fc.constantFrom(...'"\\:,{}[] \n\r\t/*at1.-“”\'，｝\xa0\0'), maxLength: 3 });
  const edited = fc
    .tuple(
      fc.constantFrom(PRETTY, MINIFIED, ''),
      fc.array(fc.tuple(fc.nat(), fc.nat(4), piece), { minLength: 1, maxLength: 5 }),
    )
    .map(([sample, edits]) =>
      edits.reduce((text, [where, length, added]) => {
        const at = where % (text.length + 1);
        return text.slice(0, at) + added + text.slice(at + length);
      }, sample),
    );

  const isOrdered = (node) =>
    node.start <= node.end &&
    node.keyEnd <= node.start &&
    node.children.every(
      (child, index) =>
        child.parent === node &&
        (child.key !== undefined) === (node.kind === 'object') &&
        startOf(child) >= (node.children[index - 1]?.end ?? node.start) &&
        child.end <= node.end &&
        isOrdered(child),
    );

  it('is faulted exactly when JSON.parse throws, with an ordered tree and spans inside the text', () => {
    fc.assert(
      fc.property(edited, (text) => {
        const { root, faults } = parseJson(text);
        let isSound = true;
        try {
          JSON.parse(text);
        } catch {
          isSound = /^[ \t\r\n]*$/.test(text);
        }
        expect(faults.length === 0).toBe(isSound);
        const spans = [...faults, ...faults.flatMap(({ fix }) => fix?.edits ?? []), ...(root ? [root] : [])];
        expect(spans.every(({ start, end }) => start >= 0 && start <= end && end <= text.length)).toBe(true);
        expect(!root || isOrdered(root)).toBe(true);
      }),
      { ...SEEDED, numRuns: SEEDED.numRuns * 4 },
    );
  }, 120_000);
});

describe('limits', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  it('takes no comma in a string for a value', () => {
    expect(parseJson(`["${','.repeat(2 * LIMITS.values)}"]`).faults).toEqual([]);
  });

  it('reads the deepest nesting allowed', () => {
    expect(parseJson(nested(LIMITS.depth)).faults).toEqual([]);
  });

  it.each([
    [() => nested(LIMITS.depth + 1), /nested more than 200/],
    [() => `/**/${'{"a":'.repeat(100_000)}`, /nested more than 200/],
    [() => `[${','.repeat(100_000)}]`, /more than 1000 syntax errors.*The first: This comma/],
    [() => `[${'1,'.repeat(LIMITS.values)}1]`, /5 million values/],
    [() => `{"a":${'1,'.repeat(2e6)}`, /1000 syntax errors/],
    [() => ' '.repeat(LIMITS.size + 1), /larger than 128 MB/],
  ])('refuses text %#', (text, message) => {
    expect(parseJson(text())).toMatchObject({
      root: undefined,
      faults: [{ isRefusal: true, message: expect.stringMatching(message) }],
    });
  });
});

describe('nodeAt', () => {
  it.each([
    ['{"a|": [1]}', 'array', true],
    ['{"a":| [1]}', 'array', false],
    ['{"a": [1|]}', 'number', false],
    ['{"a": [1]|}', 'object', false],
    ['{"a": "x",| "b": 1}', 'object', false],
    ['{"a": |}', 'missing', false],
    ['{"ab|\n}', 'missing', true],
    ['{"a": [ |', 'array', false],
  ])('%j is on the %s', (marked, kind, onKey) => {
    const { root } = parseJson(marked.replace('|', ''));
    expect(nodeAt(root, marked.indexOf('|'))).toMatchObject({ node: { kind }, onKey });
  });

  it('finds nothing outside the root', () => {
    expect(nodeAt(parseJson(' {} ').root, 0)).toBeUndefined();
  });
});

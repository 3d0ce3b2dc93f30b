import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { toValue } from '../../../server/src/engine/syntax/flat-tree';
import { MINIFIED, PATIENT, PRETTY } from './samples';

const damagedIn = (node) => [...(node.damaged ? [node.key ?? node.kind] : []), ...node.children.flatMap(damagedIn)];

describe('a slip with one right repair', () => {
  it.each([
    ['{"a": 1 "b": 2}', /comma is missing/, '1', '{"a": 1, "b": 2}'],
    ['{"a": [1,]}', /trailing comma/, ',', '{"a": [1]}'],
    ['[1,,2]', /no value before/, ',', '[1,2]'],
    ['{"a" 1}', /colon is missing/, '"a"', '{"a": 1}'],
    ['{"a", "x"}', /colon is missing/, '"a",', '{"a": "x"}'],
    ['{"a"::1}', /doubled/, ':', '{"a":1}'],
    ['{a: 1}', /double quotes/, 'a', '{"a": 1}'],
    ['{"a: 1}', /no closing quote/, '"a', '{"a": 1}'],
    [`{'a': 1}`, /single quotes/, `'a'`, '{"a": 1}'],
    [`['it\\'s "so"']`, /single quotes/, `'it\\'s "so"'`, `["it's \\"so\\""]`],
    ['{"a": “陳”}', /curly quotes/, '“陳”', '{"a": "陳"}'],
    ['{"a": "x”,\n"b": 1}', /curly quotes/, '"x”', '{"a": "x",\n"b": 1}'],
    [
      '{"a":“他說“頭痛”，已給藥”,"b":"x"}',
      /curly quotes/,
      '“他說“頭痛”，已給藥”',
      '{"a":"他說“頭痛”，已給藥","b":"x"}',
    ],
    ['[“a “b”, “c” d”]', /curly quotes/, '“a “b”, “c” d”', '["a “b”, “c” d"]'],
    ['{"a":“Lin "M", 3rd”}', /curly quotes/, '“Lin "M", 3rd”', '{"a":"Lin \\"M\\", 3rd"}'],
    ['{"a":“the Lins’, 2 kids”}', /curly quotes/, '“the Lins’, 2 kids”', '{"a":"the Lins’, 2 kids"}'],
    [`{"a":'the Lins', upstairs'}`, /single quotes/, `'the Lins', upstairs'`, `{"a":"the Lins', upstairs"}`],
    ['{"a":“x’,"b":"y"}', /curly quotes/, '“x’', '{"a":"x","b":"y"}'],
    ['{"a":“x“,"b":"y"}', /curly quotes/, '“x“', '{"a":"x","b":"y"}'],
    ['{"a":「他說「好」，就走了」}', /full-width quotes/, '「他說「好」，就走了」', '{"a":"他說「好」，就走了"}'],
    ['{"a": "x"；"b": 2}', /full-width "；"/, '；', '{"a": "x","b": 2}'],
    ['{"a": 1}。', /ended before this "。"/, '。', '{"a": 1}'],
    ['{"a"： 1}', /full-width "："/, '：', '{"a": 1}'],
    ['{"a": 1，"b": 2}', /full-width "，"/, '，', '{"a": 1,"b": 2}'],
    ['{\u3000"a": 1}', /full-width space/, '\u3000', '{ "a": 1}'],
    ['{\n  // why\n  "a": 1\n}', /comments/, '// why', '{\n  "a": 1\n}'],
    ['{"a": 1 /* why */}', /comments/, '/* why */', '{"a": 1}'],
    ['{"a": True}', /small letters/, 'True', '{"a": true}'],
    ['{"a": "x\ty"}', /tab inside/, '\t', '{"a": "x\\ty"}'],
    ['{"a": "x\n y"}', /line break inside/, '\n', '{"a": "x\\n y"}'],
    ['{"a": "<p id="b">c</p>"}', /quote inside/, '"', '{"a": "<p id=\\"b\\">c</p>"}'],
    ['{"a": "\\d+"}', /no JSON escape/, '\\d', '{"a": "\\\\d+"}'],
    ['{"a": [1}, "b": 2}', /must end with "]"/, '}', '{"a": [1], "b": 2}'],
    ['{"a": ["b": 1]}', /"{" is missing/, '"b"', '{"a": [{"b": 1}]}'],
    ['["“注意”：a", "\\"b\\": c",]', /trailing comma/, ',', '["“注意”：a", "\\"b\\": c"]'],
    ['{"a": 1}}', /has ended/, '}', '{"a": 1}'],
    ['{\n  "a": {\n    "b": 1\n  "c": 2\n}', /no closing "}"/, '{', '{\n  "a": {\n    "b": 1\n  },\n  "c": 2\n}'],
  ])('%j is named, marked and fixed, and damages nothing', (text, message, marked, fixed) => {
    const { root, faults } = parseJson(text);
    expect(faults.map((fault) => fault.message)).toEqual([expect.stringMatching(message)]);
    expect(text.slice(faults[0].start, faults[0].end)).toBe(marked);
    expect(applyEdits(text, faults[0].fix!.edits)).toBe(fixed);
    expect(toValue(root!)).toEqual(JSON.parse(fixed));
    expect(damagedIn(root)).toEqual([]);
  });
});

describe('a value that cannot be relied on', () => {
  it.each([
    ['"fem', 'string', 'fem', '"fem"'],
    ['"female,', 'string', 'female', '"female",'],
    ['Doe, J",', 'string', 'Doe, J', '"Doe, J",'],
    ['female,', 'string', 'female', '"female",'],
    ['2024-03-05,', 'string', '2024-03-05', '"2024-03-05",'],
    ['.5,', 'number', '.5', '0.5,'],
    ['925.,', 'number', '925.', undefined],
    ['01,', 'number', '01', undefined],
    ['1,5,', 'number', '1,5', undefined],
    ['“said “ok”,', 'string', 'said “ok', undefined],
    ['5 mg,', 'string', '5 mg', undefined],
    ['tru', 'string', 'tru', undefined],
    ['NaN,', 'string', 'NaN', undefined],
    ['"C:\\new\\data",', 'string', 'C:\new\\data', undefined],
  ])('%j is damaged, and nothing else is', (written, kind, content, fixed) => {
    const around = (value) => `{\n  "a": ${value}\n  "b": 1\n}`;
    const { root, faults } = parseJson(around(written));
    expect(faults).toHaveLength(1);
    expect(faults[0].container).toBe(root);
    expect(root!.children).toMatchObject([{ kind, text: content }, { key: 'b' }]);
    expect(damagedIn(root)).toEqual(['a']);
    expect(faults[0].fix && applyEdits(around(written), faults[0].fix.edits)).toBe(fixed && around(fixed));
  });
});

it('keeps a quote that is left open from swallowing the next property', () => {
  const { root } = parseJson('{"a":{"b":“said “ok”},"c":”x”}');
  expect(toValue(root!)).toEqual({ a: { b: 'said “ok' }, c: 'x' });
});

describe('half-typed text', () => {
  it.each([
    ['gen', true],
    ['"gen', true],
    ['"gen"', true],
    ['"gen":', false],
    ['"gen": ', false],
  ])('%j is a member with a missing value', (typed, damaged) => {
    const head = `{\n  "a": 1,\n  ${typed}`;
    for (const tail of ['\n  "b": 2\n}', '\n}']) {
      const { root, faults } = parseJson(head + tail);
      expect(faults).toHaveLength(1);
      expect(root!.children[1]).toMatchObject({
        kind: 'missing',
        key: 'gen',
        start: head.length,
        end: head.length,
        damaged,
      });
      expect(root!.end).toBe(head.length + tail.length);
    }
  });

  it('gives a file that was cut off anywhere at most two faults, and no bracket to hide the loss', () => {
    for (let length = 1; length < PRETTY.length; length++) {
      const { root, faults } = parseJson(PRETTY.slice(0, length));
      expect([1, 2], PRETTY.slice(0, length)).toContain(faults.length);
      expect(root!.damaged).toBe(true);
      expect(faults.flatMap(({ fix }) => fix?.edits ?? []).some(({ text }) => /[}\]]/.test(text))).toBe(false);
    }
  });

  it('allows comments and trailing commas in JSONC', () => {
    const { faults, comments } = parseJson('{"a": [1,], // b\n}', { allowComments: true });
    expect({ faults, comments }).toEqual({ faults: [], comments: [{ start: 12, end: 16 }] });
  });

  it.each([
    ['<?xml version="1.0"?>\n<Patient/>', /XML/],
    ['{"a": 1}\n{"a": 2}', /ndjson/],
    ['```json\n{"a": 1}\n```\n', /Markdown/],
    ['HTTP/1.1 200 OK\n\n{"a": 1}', /before the JSON/],
  ])('says what %j is', (text, message) => {
    expect(parseJson(text).faults.map((fault) => fault.message)).toEqual([expect.stringMatching(message)]);
  });
});

describe.each([
  ['indented', PRETTY],
  ['CRLF', PRETTY.replaceAll('\n', '\r\n')],
  ['minified', MINIFIED],
])('every slip of punctuation in %s text', (name, text) => {
  const slips = [...text.matchAll(/"(?:[^"\\]|\\.)*"|[{}[\],:]/g)].flatMap(({ 0: token, index }) => {
    const change = (at, written) => text.slice(0, at) + written + text.slice(at + 1);
    if (token[0] === '"') return [change(index, ''), change(index + token.length - 1, '')];
    if (!'}]'.includes(token)) return [change(index, '')];
    // On one line, nothing shows which object lost its brace.
    const dropped = name === 'minified' && token === '}' ? [] : [change(index, '')];
    return [...dropped, change(index, token + token), change(index, token === '}' ? ']' : '}')];
  });

  it('gives one fault, the tree that was meant, and no wrong fix', () => {
    expect(slips.length).toBeGreaterThan(120);
    for (const slip of slips) {
      const { root, faults } = parseJson(slip);
      expect(faults.length, slip).toBe(1);
      expect(toValue(root!), slip).toEqual(PATIENT);
      if (faults[0].fix) expect(JSON.parse(applyEdits(slip, faults[0].fix.edits)), slip).toEqual(PATIENT);
    }
  });
});

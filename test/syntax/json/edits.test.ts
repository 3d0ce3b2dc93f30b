import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../../server/src/engine/syntax/edits';
import * as edits from '../../../server/src/engine/syntax/json/edits';
import { layoutOf } from '../../../server/src/engine/syntax/json/layout';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { toValue } from '../../../server/src/engine/syntax/flat-tree';
import { PATIENT } from './samples';

const parse = (text) => parseJson(text, { allowComments: true });
const render = (document, value) => edits.renderValue(value, layoutOf(document));
function edited(text, make) {
  const document = parse(text);
  return applyEdits(text, make(document, document.root));
}

describe('insertProperty', () => {
  it.each([
    ['{}', '{\n  "n": [\n    1\n  ]\n}'],
    ['{ "a": 1 }', '{ "a": 1, "n": [1] }'],
    ['{\n\t"a": 1 // one\n}', '{\n\t"a": 1, // one\n\t"n": [\n\t\t1\n\t]\n}'],
    ['{\n "a": 1,\n}', '{\n "a": 1,\n "n": [\n  1\n ],\n}'],
    ['{ // c\n}', '{ // c\n  "n": [\n    1\n  ]\n}'],
    ['{\n "a": 1, // one\n // two\n "b": 2\n}', '{\n "a": 1, // one\n "n": [\n  1\n ],\n // two\n "b": 2\n}'],
  ])('in %j', (text, expected) => {
    expect(
      edited(text, (document, root) => edits.insertProperty(document, root, 'n', render(document, [1]), root.get('b'))),
    ).toBe(expected);
  });
});

describe('removeNode', () => {
  it.each([
    ['{ "x": 1, "b": 2 }', '{ "b": 2 }'],
    ['{ "a": 1, "x": 2 }', '{ "a": 1 }'],
    ['{\n  "a": 1, // one\n  "x": 2\n}', '{\n  "a": 1 // one\n}'],
    ['{\n  "x": 1 /* c */,\n  "b": 2\n}', '{\n  /* c */\n  "b": 2\n}'],
    ['{\n  "a": 1,\n  "x\n  "b": 2\n}', '{\n  "a": 1,\n  "b": 2\n}'],
  ])('in %j', (text, expected) => {
    expect(edited(text, (document, root) => edits.removeNode(document, root.get('x')))).toBe(expected);
  });
});

it('fills in a missing value with its colon and comma', () => {
  const fill = (document, root) => edits.replaceValue(document, root.get('a'), render(document, 1));
  for (const typed of ['"a"', '"a":', '"a": ']) {
    expect(edited(`{\n  ${typed}\n  "b": 2\n}`, fill)).toBe('{\n  "a": 1,\n  "b": 2\n}');
  }
});

it('renames a key alone', () => {
  expect(edited('{"a" : 1.50}', (_, root) => edits.renameKey(root.get('a'), 'b"'))).toBe('{"b\\"" : 1.50}');
});

it('unwraps without losing a comment or an item', () => {
  expect(edited('[ /* c */ 1,]', edits.unwrapArray)).toBe(' /* c */ 1');
  expect(edited('[1, 2]', edits.unwrapArray)).toBe('[1, 2]');
});

it('refuses edits that overlap', () => {
  expect(() =>
    applyEdits('abc', [
      { start: 0, end: 2, text: '' },
      { start: 1, end: 3, text: '' },
    ]),
  ).toThrow(/overlap/);
});

describe.each([
  ['indented', (value) => JSON.stringify(value, null, 2)],
  ['tabs and CRLF', (value) => JSON.stringify(value, null, '\t').replaceAll('\n', '\r\n')],
  ['minified', (value) => JSON.stringify(value)],
])('at every node of text that is %s', (_, write) => {
  const document = parse(write(PATIENT));
  const all = (node) => node.children.flatMap((child) => [child, ...all(child)]);
  const added = { b: [1, { c: 'd' }] };
  /** The sample, with `node` replaced by the entries that `change` gives. */
  const valueWith = (at, node, change) => {
    if (at.children.length === 0) return toValue(at);
    const entries = at.children.flatMap((child) =>
      child === node ? change([child.key, toValue(child)]) : [[child.key, valueWith(child, node, change)]],
    );
    return at.kind === 'array' ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  };
  const insert = (container, before?) =>
    container.kind === 'array'
      ? edits.insertItem(document, container, render(document, added), before)
      : edits.insertProperty(document, container, 'n', render(document, added), before);

  it.each([
    ['remove', () => true, (node) => edits.removeNode(document, node), () => []],
    ['insert before', () => true, (node) => insert(node.parent, node), (entry) => [['n', added], entry]],
    [
      'append',
      (node) => node.parent.children.at(-1) === node,
      (node) => insert(node.parent),
      (entry) => [entry, ['n', added]],
    ],
    [
      'replace',
      () => true,
      (node) => edits.replaceValue(document, node, render(document, added)),
      ([key]) => [[key, added]],
    ],
    [
      'wrap',
      (node) => node.kind === 'object',
      (node) => edits.wrapInArray(document, node),
      ([key, value]) => [[key, [value]]],
    ],
    [
      'unwrap',
      (node) => node.key === 'coding',
      (node) => edits.unwrapArray(document, node),
      ([key, [value]]) => [[key, value]],
    ],
  ])('%s gives what JSON.stringify would write', (_, applies, edit, change) => {
    const nodes = all(document.root).filter(applies);
    expect(nodes.length).toBeGreaterThan(0);
    for (const node of nodes) {
      expect(applyEdits(document.text, edit(node))).toBe(write(valueWith(document.root, node, change)));
    }
  });
});

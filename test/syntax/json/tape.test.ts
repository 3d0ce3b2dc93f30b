import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../server/src/engine/syntax/json/parse';
import { NOWHERE, tapeOf } from '../../../server/src/engine/syntax/json/tape';
import { KeySearch, toValue } from '../../../server/src/engine/syntax/flat-tree';

// The comment sends the same text through the tolerant parser, whose tree is put on a tape afterwards.
describe.each(['', ' // note'])('a tape of JSON before %j', (suffix) => {
  const rootOf = (text: string) => parseJson(text + suffix).root!;

  it('gives one node for a value, however it is reached', () => {
    const root = rootOf('{"a":[1,{"b":null}],"c":"x"}');
    const { tape, place } = tapeOf(root);
    const inner = tape.node(tape.members(tape.property(place, 'a'))[1]);
    expect(inner).toBe(root.children[0].children[1]);
    expect(inner.get('b')!.parent!.parent).toBe(root.get('a'));
  });

  it('knows the index of each item, after empty and nested ones too', () => {
    const { tape, place } = tapeOf(rootOf('[[],{},[[1],2],{"a":[3]},"x"]'));
    const indicesIn = (container: number) => tape.members(container).map((member) => tape.indexOf(member));
    expect(indicesIn(place)).toEqual([0, 1, 2, 3, 4]);
    expect(tape.members(place).map(indicesIn)).toEqual([[], [], [0, 1], [-1], []]);
  });

  it('grows past its first size, also where the start of the text misleads', () => {
    const value = ['x'.repeat(100_000), ...Array.from({ length: 30_000 }, (_, at) => ({ at }))];
    expect(toValue(rootOf(JSON.stringify(value)))).toEqual(value);
  });

  it('is not disturbed by the next document', () => {
    const first = rootOf('{"a":["b"],"url":"c"}');
    rootOf('{"url":"d","e":[1,2,3]}');
    expect(toValue(first)).toEqual({ a: ['b'], url: 'c' });
  });

  it('finds the first of equal keys, before and after it indexes them', () => {
    const { tape, place } = tapeOf(rootOf('{"a":1,"b":2,"a":3}'));
    const search = new KeySearch(tape, place);
    const answers = Array.from({ length: 40 }, () => `${tape.text(search.first('a'))} ${search.first('c')}`);
    expect(new Set(answers)).toEqual(new Set([`1 ${NOWHERE}`]));
  });

  it('reads a string with thousands of escapes', () => {
    const text = '\\"'.repeat(5000);
    expect(toValue(rootOf(JSON.stringify([text, 1])))).toEqual([text, 1]);
  });
});

import { expect, test } from 'vitest';
import { RegexError, safeRegExp } from '../../server/src/engine/util/regex';

test.each([
  [String.raw`[ \r\n\t\S]+`, '林\u3000美', '\f'],
  [String.raw`[^\s]+(\s[^\s]+)*`, 'a\u00a0\u00a0b and more', 'a  b and more'],
  [String.raw`(?i)ab\-\@`, 'AB-@', 'AB'],
  [String.raw`\p{Alpha}++\Q.*\E`, 'ab.*', 'abc'],
  [String.raw`\p{IsHan}{1,2}`, '𠀋林', 'ab'],
  [String.raw`[a-z&&[^aeiou]]+`, 'xyz', 'xaz'],
  [String.raw`[\w-.]+\[x]`, 'a-b.[x]', 'a,[x]'],
  [String.raw`\A(?>a|b).\z`, 'a\n', 'ca'],
  ['a|b', 'b', 'ab'],
])('reads %s as Java does', (source, matching, other) => {
  const pattern = safeRegExp(source, { whole: true });
  expect([pattern.test(matching), pattern.test(other)]).toEqual([true, false]);
});

test('matches a part unless told otherwise', () => {
  expect(safeRegExp('b').test('abc')).toBe(true);
});

test.each(['(', '[a', 'a\\', '*', 'a)(b'])('refuses %s', (source) => {
  expect(() => safeRegExp(source, { whole: true })).toThrow(RegexError);
});

test.each([
  ['^(a+)+$', `${'a'.repeat(60)}!`],
  ['.*.*.*.*.*.*=', 'a'.repeat(3000)],
])('stops %s when it runs away, and still answers for short text', (source, text) => {
  expect(() => safeRegExp(source).test(text)).toThrow('takes too long');
  expect(safeRegExp(source).test('b')).toBe(false);
});

import { expect, it } from 'vitest';
import { valueAt } from '../../client/src/typed-value';

it.each([
  ['{ "text": "H|o" }', '"Ho"'],
  ['{ "text": "|" }', '""'],
  ['{ "text": "Ho|\n}', '"Ho'],
  ['{ "text": "a \\" [ {: b|" }', '"a \\" [ {: b"'],
  ['{ "value":12|}', '12'],
  ['{ "given": [\n"Mei",\n"Li|"\n] }', '"Li"'],
  ['{ "url": /* { */ // "\n "http://a.test|" }', '"http://a.test"'],
  ['{ "text": "resourceType", "id": "a|" }', '"a"'],
  ['{ "gen|" }', undefined],
  ['{ "given": ["["],\n"fam|" }', undefined],
  ['{ "name": [{ "te|": "Ho" }] }', undefined],
  ['{ "resourceType": "Obs|" }', undefined],
  ['{ "active": | }', undefined],
  ['{ "given": [ // Me|i\n] }', undefined],
])('finds the value at the cursor of %j', (marked, value) => {
  expect(valueAt(marked.replace('|', ''), marked.indexOf('|'))?.text).toBe(value);
});

import { expect, it } from 'vitest';
import { fshValueAt, jsonValueAt, xmlValueAt } from '../../client/src/typed-value';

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
  expect(jsonValueAt(marked.replace('|', ''), marked.indexOf('|'))?.text).toBe(value);
});

it.each([
  ['<text value="H|o"/>', '"Ho"'],
  ['<name><text id="a" value="|"/></name>', '""'],
  ["<text\n value='a > b|'/>", "'a > b'"],
  ['<text value="Ho|\n<given value="Mei"/>', '"Ho'],
  ['<te|xt value="Ho"/>', undefined],
  ['<text value="Ho"/> a="b|"', undefined],
  ['<!-- <text value="H|o"/> -->', undefined],
  ['<Patient xmlns="http://hl7|"/>', undefined],
])('finds the value at the cursor of %j in XML', (marked, value) => {
  expect(xmlValueAt(marked.replace('|', ''), marked.indexOf('|'))?.text).toBe(value);
});

it.each([
  ['* gender = #fem|', '#fem'],
  ['* active = true\r\n  * text = "a|b"\r\n', '"ab"'],
  ['* gender = |', ''],
  ['* gen|der = #male', undefined],
  ['// * gender = #fem|', undefined],
])('finds the FSH value in %j', (marked, text) => {
  expect(fshValueAt(marked.replace('|', ''), marked.indexOf('|'))?.text).toBe(text);
});

import { expect, test } from 'vitest';
import { checkTypeNames } from '../../server/src/engine/fhirpath/names';
import { parseFhirPath } from '../../server/src/engine/fhirpath/parse';
import { definitionsWith, nodeOf } from '../support/engine';
import { run } from './support';

const definitions = definitionsWith();
const patient = nodeOf({ resourceType: 'Patient', name: [{ family: '𩸽屋𩸽' }], deceasedBoolean: false }, definitions);

test.each([
  ['length()', '3'],
  ["indexOf('屋')", '1'],
  ["lastIndexOf('𩸽')", '2'],
  ["indexOf('x')", '-1'],
  ['substring(1, 2)', '屋𩸽'],
  ['substring(3)', ''],
  ["split('')", '𩸽, 屋, 𩸽'],
  ["replace('', '-')", '-𩸽-屋-𩸽-'],
  ["matches('^.{3}$')", 'true'],
])('%s counts Unicode characters', (call, result) => {
  expect(run(`name.family.${call}`, patient)).toBe(result);
});

test.each(['deceased.ofType(bolean)', 'deceased.as(FHIR.bolean)', 'deceased as bolean', 'photo.ofType(bolean)'])(
  '%s names no type',
  (expression) => {
    expect(() => run(expression, patient)).toThrow('is not known; the nearest is boolean');
    expect(() => checkTypeNames(parseFhirPath(`false and (${expression})`), definitions)).toThrow('is not known');
  },
);

test.each(['dateTime', 'FHIR.Age', 'SimpleQuantity', 'String', 'System.Integer', 'DomainResource'])(
  'ofType(%s) may give nothing',
  (name) => expect(run(`deceased.ofType(${name})`, patient)).toBe(''),
);

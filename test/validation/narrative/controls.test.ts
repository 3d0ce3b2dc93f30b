import { expect, it } from 'vitest';
import { profile } from '../../support/profiles';
import { instanceOf, validatorWith } from '../../support/validation';

function problemsUnder(control, codes, content, language?) {
  const url = `http://hl7.org/fhir/StructureDefinition/narrative-${control}-control`;
  const told = profile('Told', 'Patient', {
    'Patient.text': { extension: codes.map((valueCode) => ({ url, valueCode })) },
  });
  const text = { status: 'generated', div: `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>` };
  return validatorWith([told])
    .problems(instanceOf(told, { language, text }))
    .filter(({ message }) => message.startsWith('Told'))
    .map(({ severity, marked }) => `${severity} ${marked}`);
}

const SECTIONS = '<div lang="nl">Dag</div><div xml:lang="fr-BE">Salut</div>';

it.each([
  [['_no'], SECTIONS, 'nl', ['error nl']],
  [['_no'], '<p lang="nl">Dag</p>', 'nl', []],
  [['_yes'], SECTIONS, undefined, []],
  [['_yes'], 'Dag', undefined, ['error div']],
  [['_resource'], SECTIONS, 'fr', []],
  [['_resource'], SECTIONS, 'de', ['error div']],
  [['_resource'], SECTIONS, undefined, ['warning div']],
  [['_resource'], 'Dag', 'nl', ['warning div']],
  [['nl'], 'Dag', undefined, ['warning div']],
  [['nl', 'fr'], SECTIONS, undefined, []],
  [['nl', 'de'], SECTIONS, undefined, ['error div']],
])('holds language sections to %j', (codes, content, language, expected) => {
  expect(problemsUnder('language', codes, content, language)).toEqual(expected);
});

it.each([
  ['error', ['error Loose']],
  ['warning', ['warning Loose']],
  ['success', []],
])('marks text without a source at the level %s', (level, expected) => {
  expect(problemsUnder('source', [level], '<p class="a generated"><b>Ann</b></p><p>Loose </p>')).toEqual(expected);
});

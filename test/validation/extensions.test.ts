import { describe, expect, test } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Service } from '../../server/src/engine/service';
import { optionsWith } from '../support/engine';
import { extension, profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const on = (type: string, expression: string) => ({ context: [{ type, expression }] });
const onlyBoolean = { 'Extension.value[x]': { min: 1, type: [{ code: 'boolean' }] } };
const Primary = extension('Primary', onlyBoolean, on('element', 'Patient.contact'));
const Estimated = extension('Estimated', onlyBoolean, on('element', 'date'));
const Denied = extension('Denied', { Extension: { isModifier: true }, ...onlyBoolean });
const Official = extension('Official', onlyBoolean, on('fhirpath', "Patient.name.where(use = 'official')"));
const WhenActive = extension('WhenActive', onlyBoolean, { contextInvariant: ['active = true'] });
const Room = extension('Room', {
  'Extension.extension:floor': { min: 1, max: '1' },
  'Extension.extension:floor.url': { fixedUri: 'floor' },
  'Extension.extension:floor.value[x]': { type: [{ code: 'integer' }] },
  'Extension.value[x]': { max: '0' },
});
const Housed = profile('Housed', 'Patient', {
  'Patient.extension:room': { min: 1, max: '1', type: [{ code: 'Extension', profile: [Room.url] }] },
  'Patient.birthDate.extension:estimated': { min: 1, type: [{ code: 'Extension', profile: [Estimated.url] }] },
});
const { errors, faults, notes } = validatorWith([Primary, Estimated, Denied, Official, WhenActive, Room, Housed]);
const patient = (content: object) => ({ resourceType: 'Patient', ...content });
const flag = ({ url }: { url: string }) => [{ url, valueBoolean: true }];
const room = (...parts: object[]) => ({ url: Room.url, extension: parts });
const floor = { url: 'floor', valueInteger: 3 };
const codes = (resource: object) => errors(resource).map(({ code }) => code);

describe('definitions', () => {
  test('apply by URL, with or without a profile', () => {
    expect(faults(patient({ extension: [room(floor)] }))).toEqual([]);
    expect(faults(patient({ extension: [room({ url: 'floor', valueString: '3' })] }))).toEqual([
      'wrong-type Patient.extension[0].extension[0].valueString "valueString"',
    ]);
  });

  test('a complex extension has only the parts that it defines', () => {
    expect(faults(patient({ extension: [room(floor, { url: 'wing', valueString: 'A' })] }))).toEqual([
      'unknown-extension Patient.extension[0].extension[1] "wing"',
    ]);
  });

  test('a misspelt part or URL is one error', () => {
    expect(errors(patient({ extension: [room({ ...floor, url: 'flor' })] }))).toMatchObject([
      { message: expect.stringContaining('"floor"') },
    ]);
    expect(errors(instanceOf(Housed, { extension: [{ ...room(floor), url: `${Room.url}s` }] }))).toHaveLength(1);
  });

  test('a profile requires them as slices, on primitives too', () => {
    const housed = (content: object) => instanceOf(Housed, { extension: [room(floor)], ...content });
    expect(faults(housed({ birthDate: '1950', _birthDate: { extension: flag(Estimated) } }))).toEqual([]);
    expect(faults(housed({ birthDate: '1950' }))).toEqual(['missing-slice Patient.birthDate "birthDate"']);
    expect(faults(instanceOf(Housed))).toEqual(['missing-slice Patient "resourceType"']);
  });
});

describe('place', () => {
  test('element contexts', () => {
    expect(codes(patient({ contact: [{ extension: flag(Primary), name: { text: 'Wu' } }] }))).toEqual([]);
    expect(codes(patient({ extension: flag(Primary) }))).toEqual(['extension-context']);
  });

  test('FHIRPath contexts and context invariants', () => {
    expect(codes(patient({ name: [{ use: 'official', extension: flag(Official) }] }))).toEqual([]);
    expect(codes(patient({ name: [{ use: 'usual', extension: flag(Official) }] }))).toEqual(['extension-context']);
    expect(codes(patient({ active: true, extension: flag(WhenActive) }))).toEqual([]);
    expect(codes(patient({ active: false, extension: flag(WhenActive) }))).toEqual(['extension-context']);
  });

  test('modifiers go in modifierExtension, and nothing else does', () => {
    expect(codes(patient({ modifierExtension: flag(Denied) }))).toEqual([]);
    expect(codes(patient({ extension: flag(Denied) }))).toEqual(['invalid-extension']);
    expect(codes(patient({ modifierExtension: [room(floor)] }))).toEqual(['invalid-extension']);
  });

  test('a URL is absolute and has no version', () => {
    expect(codes(patient({ extension: flag({ url: 'mine' }) }))).toEqual(['invalid-extension']);
    expect(codes(patient({ active: true, extension: flag({ url: `${WhenActive.url}|1` }) }))).toEqual([
      'invalid-extension',
    ]);
  });
});

describe('unknown extensions', () => {
  const extension = flag({ url: 'http://other.test/StructureDefinition/a' });

  test('are errors', () => expect(codes(patient({ extension }))).toEqual(['unknown-extension']));

  test('are one note where their guide is not available', () => {
    const instance = patient({
      meta: { profile: ['http://other.test/StructureDefinition/P'] },
      extension: [...extension, ...extension],
    });
    expect(codes(instance)).toEqual([]);
    expect(notes(instance)).toHaveLength(1);
  });

  test('are a note where their package is declared and missing', () => {
    const service = new Service({ ...optionsWith(), missing: [{ id: 'other', canonical: 'http://other.test' }] });
    const severities = (url: string) =>
      service
        .analyze(parseJson(JSON.stringify(patient({ extension: flag({ url }) }))))
        .problems.map(({ severity }) => severity);
    expect(severities('http://other.test/StructureDefinition/a')).toEqual(['information']);
    expect(severities('http://third.test/StructureDefinition/a')).toEqual(['error']);
  });
});

test("fhir-type may stand on an element's type, where the specification itself puts it", () => {
  const url = 'http://hl7.org/fhir/StructureDefinition/structuredefinition-fhir-type';
  const asPublished = extension(
    'FhirType',
    {},
    { url, context: [{ type: 'element', expression: 'ElementDefinition.type.code' }] },
  );
  const type = [{ code: 'string', extension: [{ url, valueUrl: 'string' }] }];
  const { errors } = validatorWith([asPublished]);
  const codes = errors(profile('Named', 'Patient', { 'Patient.name.text': { type } })).map(({ code }) => code);
  expect(codes).not.toContain('extension-context');
});

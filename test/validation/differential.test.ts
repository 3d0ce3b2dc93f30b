import { expect, it } from 'vitest';
import { extension, profile } from '../support/profiles';
import { validatorWith } from '../support/validation';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const flag = { extension: [{ url: `${CORE}obligation-profile-flag`, valueBoolean: true }] };
const adult = profile('Adult', 'Patient');
const base = profile('Base', 'Observation', {
  'Observation.language': { fixedCode: 'nl' },
  'Observation.method': { patternCodeableConcept: { text: 'a' } },
  'Observation.subject': { mustSupport: true, type: [{ code: 'Reference', targetProfile: [adult.url] }] },
});
const senior = profile('Senior', 'Patient', {}, { baseDefinition: adult.url });
const duties = profile('Duties', 'Observation', {}, { ...flag, baseDefinition: base.url });
const otherDuties = profile('OtherDuties', 'Observation', {}, flag);
const negation = extension('Negation', { Extension: { isModifier: true, isModifierReason: 'Negates' } });
const cql = Buffer.from('define "Adults": true').toString('base64');
const library = {
  resourceType: 'Library',
  url: 'http://flint.test/Library/a',
  name: 'Ages',
  content: [{ contentType: 'text/cql', data: cql }],
};
const { errors, faults } = validatorWith([adult, senior, base, duties, otherDuties, negation, library]);

const marks = (elements, extra = {}) =>
  errors(profile('Own', 'Observation', elements, { baseDefinition: base.url, ...extra })).map(({ marked }) => marked);
const invariant = (key, expression) => ({ key, severity: 'error', human: 'Holds', expression });
const target = (url) => ({ type: [{ code: 'Reference', targetProfile: [url] }] });
const typed = (code, url) => ({ type: [{ code, profile: [url] }] });

it.each([
  ['status', { min: 0 }, '0'],
  ['code.text', { max: '2' }, '"2"'],
  ['value[x]', { type: [{ code: 'Address' }] }, '"Address"'],
  ['value[x]', typed('Quantity', `${CORE}Age`), `"${CORE}Age"`],
  ['subject', target(`${CORE}Patient`), `"${CORE}Patient"`],
  ['subject', { mustSupport: false }, 'false'],
  ['status', { isSummary: false }, 'false'],
  ['language', { fixedCode: 'fr' }, '"fr"'],
  ['method', { fixedCodeableConcept: { text: 'b' } }, '"fixedCodeableConcept"'],
  ['value[x]', { type: [{ code: 'boolean' }], maxLength: 3 }, '3'],
  ['value[x]', { type: [{ code: 'string' }], minValueInteger: 3 }, '3'],
  ['code', { slicing: { discriminator: [{ type: 'value', path: 'text' }], rules: 'open' } }, '"slicing"'],
  ['note', { slicing: { discriminator: [{ type: 'value', path: 'text(' }], rules: 'open' } }, '"text("'],
  ['note', { constraint: [invariant('a-1', 'text and')] }, '"text and"'],
  [
    'code',
    { binding: { strength: 'required', valueSet: 'http://hl7.org/fhir/observation-status' } },
    '"http://hl7.org/fhir/observation-status"',
  ],
  [
    'status',
    { binding: { strength: 'preferred', valueSet: 'http://hl7.org/fhir/ValueSet/observation-status' } },
    '"preferred"',
  ],
  ['code', { patternCoding: { code: 'a' } }, '"patternCoding"'],
  ['issued', { meaningWhenMissing: 'Never' }, '"Never"'],
  ['extension:not', typed('Extension', negation.url), `"${negation.url}"`],
  ['referenceRange', { constraint: [invariant('obs-3', 'low.exists()')] }, '"obs-3"'],
  ['note', { constraint: [invariant('a-1', 'text.exists()'), invariant('a-1', 'time.exists()')] }, '"a-1"'],
])('refuses on %s: %j', (path, properties, marked) => {
  expect(marks({ [`Observation.${path}`]: properties })).toContain(marked);
});

it.each([
  [{ kind: 'complex-type' }, '"complex-type"'],
  [{ derivation: 'specialization' }, '"specialization"'],
  [{ derivation: undefined }, `"${base.url}"`],
  [{ context: [{ type: 'element', expression: 'Patient' }] }, '{'],
])('refuses a profile with %j', (header, marked) => {
  expect(marks({ 'Observation.note': { min: 1 } }, header)).toContain(marked);
});

it('passes a profile that only narrows', () => {
  expect(
    marks({
      'Observation.modifierExtension:not': { min: 0, ...typed('Extension', negation.url) },
      'Observation.language': { patternCode: 'nl', maxLength: 5 },
      'Observation.method': { patternCodeableConcept: { coding: [{ code: 'b' }] } },
      'Observation.status': { min: 1, fixedCode: 'final' },
      'Observation.subject': target(senior.url),
      'Observation.value[x]': typed('Quantity', `${CORE}SimpleQuantity`),
      'Observation.referenceRange': {
        constraint: [invariant('obs-3', 'low.exists() or high.exists()  or text.exists()')],
      },
    }),
  ).toEqual([]);
});

it('only warns of a weakened binding on a choice', () => {
  const binding = { strength: 'extensible', valueSet: 'http://hl7.org/fhir/ValueSet/ucum-vitals-common' };
  expect(marks({ 'Observation.component.value[x]': { binding } }, { baseDefinition: `${CORE}vitalsigns` })).toEqual([]);
});

it('inherits obligations only from an obligation profile with the same base', () => {
  const inheriting = ({ url }) =>
    marks(
      { 'Observation.note': { min: 1 } },
      { extension: [{ url: `${CORE}inherit-obligations`, valueCanonical: url }] },
    );
  expect([duties, otherDuties, base].map(inheriting)).toEqual([[], [`"${otherDuties.url}"`], [`"${base.url}"`]]);
});

it('lets an obligation profile change no value or binding', () => {
  expect(marks({ 'Observation.note': { mustSupport: true } }, flag)).toEqual([]);
  expect(marks({ 'Observation.note': { min: 1 } }, flag)).toEqual([]);
  expect(marks({ 'Observation.status': { fixedCode: 'final' } }, flag)).toEqual(['"final"']);
  expect(marks({ 'Observation.code': { binding: { strength: 'example' } } }, flag)).toEqual([]);
  expect(marks({ 'Observation.code': { binding: { strength: 'preferred' } } }, flag)).toEqual(['"preferred"']);
});

it("wants a stratifier's name in the Measure's library", () => {
  const measure = (expression) => ({
    resourceType: 'Measure',
    status: 'draft',
    library: [library.url],
    group: [{ stratifier: [{ criteria: { language: 'text/cql', expression } }] }],
  });
  expect(['Adults', 'Ages.Adults', 'Other.Minors', 'Ages.Minors'].map((name) => errors(measure(name)).length)).toEqual([
    0, 0, 0, 1,
  ]);
});

it('keeps a modifier of STU3 out of "extension"', () => {
  const taken = [
    { url: 'http://hl7.org/fhir/3.0/StructureDefinition/extension-Procedure.notDone', valueBoolean: true },
  ];
  const procedure = { resourceType: 'Procedure', status: 'completed', subject: { display: 'Ann' } };
  expect(faults({ ...procedure, extension: taken })).toEqual(['invalid-extension Procedure.extension[0] {']);
  expect(faults({ ...procedure, modifierExtension: taken })).toEqual([]);
});

it('asks nothing of an optional part for which a slice names no profile', () => {
  const local = profile('Local', 'Coding', { 'Coding.system': { fixedUri: 'urn:flint:a' } }, { kind: 'complex-type' });
  const discriminator = ['coding', 'text'].map((path) => ({ type: 'profile', path }));
  const sliced = profile('Sliced', 'Observation', {
    'Observation.category': { slicing: { discriminator, rules: 'open' } },
    'Observation.category:own': { min: 1 },
    'Observation.category:own.coding': { min: 1, ...typed('Coding', local.url) },
  });
  const observation = { resourceType: 'Observation', status: 'final', code: { text: 'a' } };
  const count = (system) =>
    validatorWith([local, sliced])
      .errors({ ...observation, category: [{ coding: [{ system, code: 'a' }] }] }, { profiles: [sliced.url] })
      .map(({ code }) => code);
  expect([count('urn:flint:a'), count('urn:flint:b')]).toEqual([[], ['missing-slice']]);
});

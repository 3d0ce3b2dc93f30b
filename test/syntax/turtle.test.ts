import { Parser, Writer } from 'n3';
import { describe, expect, it } from 'vitest';
import { convert, formatOf, parseDocument } from '../../server/src/engine';
import { bundled } from '../support/engine';
import { validatorWith } from '../support/validation';
import { OBSERVATION_JSON } from './samples';

const PREFIXES = '@prefix fhir: <http://hl7.org/fhir/> .\n@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n';
const turtle = (type, body) => `${PREFIXES}[] a fhir:${type} ; fhir:nodeRole fhir:treeRoot ;\n  ${body} .\n`;
const converted = (text, to, version: any = '4.0.1') =>
  convert(parseDocument(text), { definitions: bundled.specification(version) }, to);
const read = (text, version?) => JSON.parse(converted(text, 'json', version));

const { service } = validatorWith();
const marks = (text) =>
  service
    .analyze(parseDocument(text, { name: 'a.ttl' }))
    .problems.filter(({ severity }) => severity === 'error')
    .map(({ code, start, end }) => `${code} ${text.slice(start, end)}`);

const BUNDLE = {
  resourceType: 'Bundle',
  type: 'collection',
  link: [{ relation: 'self', url: 'http://flint.test/b' }],
  entry: [
    { resource: JSON.parse(OBSERVATION_JSON) },
    {
      resource: {
        resourceType: 'Patient',
        modifierExtension: [{ url: 'http://example.org/m', valueCode: 'a' }],
        name: [{ given: ['A', null, '美\n"'], _given: [null, { id: 'b' }, null] }],
        contact: [{ modifierExtension: [{ url: 'http://example.org/m', valuePositiveInt: 1 }] }],
        link: [{ other: { reference: 'http://flint.test/Patient/a' }, type: 'refer' }],
      },
    },
  ],
};

describe.each(['4.0.1', '4.3.0', '5.0.0'])('the Turtle of FHIR %s', (version) => {
  const written = converted(JSON.stringify(BUNDLE), 'turtle', version);

  it('is read back whole, with the digits of its decimals', () => {
    expect(read(written, version)).toEqual(BUNDLE);
    const decimal = '{"resourceType":"Observation","valueQuantity":{"value":1.50}}';
    expect(converted(converted(decimal, 'turtle', version), 'json', version)).toContain('1.50');
  });

  it('is read under another version, and as flat triples in any order', () => {
    expect(read(written, version === '5.0.0' ? '4.0.1' : '5.0.0')).toEqual(BUNDLE);
    const triples = new Writer({ format: 'N-Triples' }).quadsToString(new Parser().parse(written).reverse());
    expect(read(triples, version)).toEqual(BUNDLE);
  });
});

it('follows an entry to a resource that has an address, and passes over links and the ontology', () => {
  const text = `${turtle('Bundle', 'fhir:Bundle.entry [ fhir:index 0 ; fhir:Bundle.entry.resource <urn:a> ]')}
    <urn:a> a fhir:Patient ; fhir:Patient.managingOrganization [ fhir:link <urn:b> ; fhir:Reference.reference [ fhir:value "urn:b" ] ] .
    <urn:b> a fhir:Organization .
    <urn:c> a <http://www.w3.org/2002/07/owl#Ontology> ; <http://www.w3.org/2002/07/owl#imports> fhir:fhir.ttl .`;
  expect(read(text).entry).toEqual([
    { resource: { resourceType: 'Patient', managingOrganization: { reference: 'urn:b' } } },
  ]);
});

it("tells a choice's type from its value, or from its extension's definition", () => {
  const url = 'http://hl7.org/fhir/StructureDefinition/data-absent-reason';
  const body = `fhir:effective [ fhir:v "2020-01-02"^^xsd:date ] ; fhir:value [ fhir:unit [ fhir:v "kg" ] ] ;
    fhir:extension ( [ fhir:url [ fhir:v "${url}" ] ; fhir:value [ fhir:v "masked" ] ] )`;
  expect(read(turtle('Observation', body))).toEqual({
    resourceType: 'Observation',
    effectiveDateTime: '2020-01-02',
    valueQuantity: { unit: 'kg' },
    extension: [{ url, valueCode: 'masked' }],
  });
});

it.each([
  ['fhir:Patient.gender [ fhir:value "mail" ]', 'required-binding "mail"'],
  ['fhir:birthDate [ fhir:v "1970-13-01"^^xsd:date ]', 'invalid-value "1970-13-01"'],
  ['fhir:name ( [ fhir:text [ fhir:v """a\nb""" ] ; fhir:use [ fhir:v "x" ] ] )', 'required-binding "x"'],
  ['fhir:gendr [ fhir:v "male" ]', 'unknown-property fhir:gendr'],
  ['fhir:Person.gender [ fhir:value "male" ]', 'syntax fhir:Person.gender'],
  ['fhir:gender "male"', 'syntax "male"'],
  ['fhir:gender [ fhir:v "male" ], [ fhir:v "other" ]', 'syntax ['],
  ['fhir:gender [ fhir:v "male", "other" ]', 'syntax "other"'],
  ['fhir:active [ fhir:v "yes" ]', 'syntax "yes"'],
  ['fhir:deceased [ fhir:v "1"^^xsd:time ]', 'syntax fhir:deceased'],
  [
    'fhir:Patient.name [ fhir:index 0 ; fhir:text [ fhir:v "a" ] ], [ fhir:index 0 ; fhir:text [ fhir:v "b" ] ]',
    'syntax 0',
  ],
  ['fhir:contained ( [ fhir:id [ fhir:v "a" ] ] )', 'syntax ['],
  ['fhir:active [ fhir:v true ] . <urn:b> a fhir:Patient ; fhir:active [ fhir:v true ]', 'syntax <urn:b>'],
  ['<urn:p> 1', 'syntax <urn:p>'],
  ['fhir:gender [ fhir:v "male ]', 'syntax "male'],
  ['fhr:gender [ fhir:v "male" ]', 'syntax fhr:gender'],
  ['fhir:active [ fhir:v true ] .\n# A comment\n a fhir:Patient', 'syntax a'],
])('marks %s', (body, mark) => {
  expect(marks(turtle('Patient', body))).toEqual([mark]);
  expect(marks(turtle('Patient', body).replaceAll('\n', '\r\n'))).toEqual([mark]);
});

it('passes an ontology header without a subject, but no resource without one', () => {
  const owl = '@prefix owl: <http://www.w3.org/2002/07/owl#> .\n';
  const text = `${owl}${turtle('Patient', 'fhir:active [ fhir:v true ]')} a owl:Ontology;\n owl:imports fhir:fhir.ttl.\n`;
  expect(read(text)).toEqual({ resourceType: 'Patient', active: true });
  expect(marks(text.replace('[] a', 'a'))).toEqual(['syntax a']);
});

it('ends at a cycle, and refuses deep nesting', () => {
  expect(marks(turtle('Patient', 'fhir:extension _:a . _:a fhir:extension _:a'))).toContain('syntax _:a');
  const deep = `${'fhir:extension [ '.repeat(5000)}${']'.repeat(5000)}`;
  expect(marks(turtle('Patient', deep))).toEqual(['limit [']);
});

it('tells Turtle from JSON and XML', () => {
  expect(formatOf(`# Note\n${PREFIXES}`)).toBe('turtle');
  expect(formatOf('<http://flint.test/a> <http://hl7.org/fhir/nodeRole> <http://hl7.org/fhir/treeRoot> .')).toBe(
    'turtle',
  );
  expect(formatOf('<a>\n@prefix a: <urn:a> .</a>')).toBe('xml');
  expect(formatOf('{"resourceType":"Patient"}', { name: 'a.ttl' })).toBe('json');
});

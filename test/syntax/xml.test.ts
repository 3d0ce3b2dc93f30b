import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseXml } from '../../server/src/engine/syntax/xml/parse';
import { toValue } from '../../server/src/engine/syntax/flat-tree';
import type { JsonNode } from '../../server/src/engine/syntax/tree';
import { readResourceFile } from '../../server/src/host/packages/definition-file';
import { bundled } from '../support/engine';
import { validatorWith } from '../support/validation';
import { damaged } from '../support/xml-fuzz';
import { FHIR, OBSERVATION_JSON, OBSERVATION_XML } from './samples';

const { service } = validatorWith();
const valueOf = (text: string): any => toValue(parseXml(text, service.definitions).root!);
const patient = (content: string) => `<Patient ${FHIR}>${content}</Patient>`;
const faults = (text: string) =>
  service
    .analyze(parseXml(text))
    .problems.filter(({ severity }) => severity === 'error')
    .map(({ code, start, end }) => `${code} ${text.slice(start, end)}`);

it('gives the tree of the same resource in JSON, also from CRLF and after a byte order mark', () => {
  for (const text of [OBSERVATION_XML, `\uFEFF${OBSERVATION_XML.replaceAll('\n', '\r\n')}`]) {
    expect(valueOf(text)).toEqual(JSON.parse(OBSERVATION_JSON));
    expect(faults(text)).toEqual([]);
  }
});

it('reads prefixes, and keeps a schema location out of the tree', () => {
  const text = `<f:Patient xmlns:f="http://hl7.org/fhir" xmlns:h="http://www.w3.org/1999/xhtml"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b">
    <f:text><f:status value="generated"/><h:div><h:p>x</h:p></h:div></f:text></f:Patient>`;
  expect(valueOf(text).text.div).toBe('<div xmlns="http://www.w3.org/1999/xhtml"><p>x</p></div>');
  expect(faults(text)).toEqual(['schema-location xsi:schemaLocation="a b"']);
});

it.each([
  ['<gender value="femal"/>', 'required-binding "femal"'],
  ["<active value='yes'/>", "syntax 'yes'"],
  ['<multipleBirthInteger value="two"/>', 'invalid-value "two"'],
  ['<birthdate value="2000"/>', 'unknown-property birthdate'],
  ['<active/>', 'empty-value active'],
  ['<link><type value="refer"/></link>', expect.stringMatching(/^missing-element l/)],
  ['<gender value="male"/><active value="true"/>', 'syntax active'],
  ['<active value="true"/><active value="false"/>', 'syntax active'],
  ['<active value="true" colour="red"/>', 'syntax colour'],
  ['<maritalStatus value="M"/>', 'syntax value'],
  ['<gender>\n male </gender>', 'syntax male'],
  ['<name><id value="a"/><text value="A"/></name>', 'syntax id'],
  ['<_active id="a"/>', 'syntax _active'],
  ['<name xmlns="urn:other"><text value="A"/></name>', 'syntax name'],
  ['<name><text value="A"></name>', 'syntax text'],
  ['<name><text value="A&nbsp;B"/></name>', 'syntax &nbsp;'],
  ['<name><text value="A & B"/></name>', 'syntax &'],
  ['<text><status value="generated"/><div>x</div></text>', 'narrative div'],
  [
    '<text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml">\r\n\r\n<u>x</u></div></text>',
    'narrative u',
  ],
])('gives one error for %j', (content, fault) => {
  expect(faults(patient(content))).toEqual([fault]);
});

it('gives a fault of XML the path of its element', () => {
  const { problems } = service.analyze(parseXml(patient('<name><given value="A"/><given value="B" x="1"/></name>')));
  expect(problems.find(({ code }) => code === 'syntax')?.path).toBe('Patient.name[0].given[1]');
});

it('reports a missing namespace once, and checks the rest', () => {
  expect(faults('<Patient><gender value="x"/></Patient>')).toEqual(['syntax Patient', 'required-binding "x"']);
});

it('refuses a DOCTYPE, and documents past the limits', () => {
  const entity = '<!DOCTYPE Patient [<!ENTITY e SYSTEM "other.txt">]>';
  expect(faults(entity + patient('<id value="&e;"/>'))).toEqual(['syntax <!DOCTYPE']);
  expect(faults(patient('<extension>'.repeat(5000)))).toEqual(['limit <']);
  expect(faults(patient('<active value="true"/>'.repeat(1100)))).toEqual(['limit a']);
});

it('reads a definition by the FHIR version that it is written in', () => {
  const binding = '<binding><additional><purpose value="ui"/><any value="true"/></additional></binding>';
  const text = `<StructureDefinition ${FHIR}><fhirVersion value="4.0.1"/>
    <differential><element id="a"><min value="1"/>${binding}</element></differential></StructureDefinition>`;
  expect(readResourceFile('a.xml', Buffer.from(text), () => undefined, bundled.specification).differential).toEqual({
    element: [{ id: 'a', min: 1, binding: { additional: [{ purpose: 'ui', any: true }] } }],
  });
});

it('survives any slip, with every place inside the text', () => {
  const nodesIn = (node: JsonNode): JsonNode[] => [node, ...node.children.flatMap(nodesIn)];
  const survives = (text: string) => {
    const { document, problems } = service.analyze(parseXml(text));
    expect(problems.map(({ code }) => code)).not.toContain('internal-error');
    const spans = [...problems, ...(document.root ? nodesIn(document.root) : [])];
    expect(spans.filter(({ start, end }) => start < 0 || end < start || end > text.length)).toEqual([]);
  };
  fc.assert(fc.property(damaged(OBSERVATION_XML), survives), { seed: 7, numRuns: 2000 });
});

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Fhir } from 'fhir';
import { Parser, Store } from 'n3';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import type { JsonNode } from '../../server/src/engine/syntax/tree';
import { filesOfTarball } from '../../server/src/host/packages/tarball';
import { ConversionError, convert, parseDocument } from '../../server/src/engine';
import { bundled, textOf } from '../support/engine';
import { ALL_GUIDES, GUIDES_FOLDER, lacksGuides } from '../support/published-data';
import { FHIR, OBSERVATION_JSON, OBSERVATION_XML } from './samples';

function converted(resource: unknown, to, version: any = '4.0.1') {
  const text = textOf(resource);
  const document = parseDocument(text);
  return convert(document, { definitions: bundled.specification(version) }, to);
}

describe('XML', () => {
  it('is written and read back without loss', () => {
    expect(converted(OBSERVATION_JSON, 'xml')).toBe(OBSERVATION_XML);
    expect(converted(OBSERVATION_XML, 'json')).toBe(OBSERVATION_JSON);
  });

  it('means the same to the fhir package, in both directions', () => {
    const patient = {
      resourceType: 'Patient',
      birthDate: '1970',
      _birthDate: { extension: [{ url: 'http://example.org/e', valueString: 'a & "b"' }] },
      name: [{ given: ['A', '美'] }],
      active: true,
    };
    const bundle = { resourceType: 'Bundle', entry: [{ resource: patient }], type: 'collection' };
    expect(new Fhir().xmlToObj(converted(bundle, 'xml'))).toEqual(bundle);
    expect(JSON.parse(converted(new Fhir().objToXml(bundle), 'json'))).toEqual(bundle);
  });
});

it.each([
  ['{"resourceType":"Patient",}', 'xml', /comma/],
  ['{"resourceType":"Patient","colour":"red"}', 'turtle', /"colour" is not an element/],
  ['{"resourceType":"Patient","id":"a","id":"b"}', 'xml', /given twice/],
  ['{"resourceType":"Patent"}', 'xml', /"Patent" is not a resource type/],
  ['{"resourceType":"Patient","name":[{"text":"\\u0001"}]}', 'xml', /cannot carry/],
  ['{"resourceType":"Patient","text":{"div":"<div>a</div><active/>"}}', 'xml', /well-formed/],
  ['{"resourceType":"Patient","text":{"div":"<div>a</div>","_div":{"id":"a"}}}', 'xml', /_div/],
  [`<Patient ${FHIR}><multipleBirthInteger value="1,2"/></Patient>`, 'json', /not a number/],
  [`<Patient ${FHIR}><active value="yes"/></Patient>`, 'json', /not true or false/],
])('refuses %s', (text, to, message) => {
  expect(() => converted(text, to)).toThrow(ConversionError);
  expect(() => converted(text, to)).toThrow(message);
});

describe('Turtle', () => {
  const observation = {
    ...JSON.parse(OBSERVATION_JSON),
    effectiveDateTime: '2020-05',
    performer: [{ reference: 'http://flint.test/a b>' }],
    component: [
      {
        modifierExtension: [{ url: 'http://example.org/m', valueInteger: 1 }],
        code: { coding: [{ system: 'http://snomed.info/sct', code: '22298006' }] },
      },
    ],
  };
  /** Follows predicates from the root, and gives what is at their end. */
  function graphOf(version: string) {
    const store = new Store(new Parser().parse(converted(observation, 'turtle', version)));
    const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
    const predicate = (step) => (/^(type|first|rest)$/.test(step) ? RDF : 'http://hl7.org/fhir/') + step;
    const roots = store.getSubjects(predicate('nodeRole'), null, null);
    return (path: string) =>
      path
        .split(' ')
        .reduce((terms: any[], step) => terms.flatMap((term) => store.getObjects(term, predicate(step), null)), roots)
        .map(({ id }) => id.replace(/http:\/\/(hl7.org\/fhir\/|www.w3.org\/2001\/XMLSchema#)/, ''));
  }

  it.each(['4.0.1', '4.3.0'])('of %s names elements by their paths', (version) => {
    const at = graphOf(version);
    expect(at('type')).toEqual(['Observation']);
    expect(at('Resource.id value')).toEqual(['"o"']);
    expect(at('Resource.meta Meta.profile index')).toEqual(['"0"^^integer', '"1"^^integer']);
    expect(at('Resource.meta Meta.profile Element.extension Extension.valueBoolean value')).toEqual([
      '"true"^^boolean',
    ]);
    expect(at('DomainResource.text Narrative.div')).toEqual([`"${observation.text.div}"`]);
    expect(at('DomainResource.contained type')).toEqual(['Patient']);
    expect(at('Observation.code CodeableConcept.text value')).toEqual([`"${observation.code.text}"`]);
    expect(at('Observation.effectiveDateTime value')).toEqual(['"2020-05"^^gYearMonth']);
    expect(at('Observation.performer link')).toEqual(['http://flint.test/a%20b%3E']);
    expect(at('Observation.component Observation.component.code CodeableConcept.coding type')).toEqual([
      'http://snomed.info/id/22298006',
    ]);
  });

  it('of R5 has short names, lists, typed choices and marked modifiers', () => {
    const at = graphOf('5.0.0');
    expect(at('id v')).toEqual(['"o"']);
    expect(at('meta profile first v')).toEqual(['"http://flint.test/a"^^anyURI']);
    expect(at('meta profile rest first id v')).toEqual(['"p"']);
    expect(at('value type')).toEqual(['Quantity']);
    expect(at('value value v')).toEqual(['"1.5"^^decimal']);
    expect(at('_component first modifierExtension first value v')).toEqual(['"1"^^integer']);
  });
});

describe.skipIf(lacksGuides(ALL_GUIDES))('the examples of the published guides', () => {
  /** Numbers keep their digits. XHTML does not tell CRLF from LF, nor mind space around its root. */
  function contentOf(node: JsonNode): unknown {
    if (node.kind === 'object') return Object.fromEntries(node.children.map((child) => [child.key, contentOf(child)]));
    if (node.kind === 'array') return node.children.map(contentOf);
    return `${node.kind} ${node.key === 'div' ? node.text.replace(/\r\n?/g, '\n').trim() : node.text}`;
  }

  it('come back unchanged from XML and from Turtle', { timeout: 120_000 }, async () => {
    const folder = GUIDES_FOLDER;
    const isExample = (path: string) => /^package\/example\/[^.].*\.json$/.test(path);
    let count = 0;
    for (const name of readdirSync(folder).filter((file) => file.endsWith('.tgz'))) {
      for await (const { path, bytes } of filesOfTarball(readFileSync(join(folder, name)), isExample)) {
        const text = bytes.toString();
        const back = converted(converted(text, 'xml'), 'json');
        expect(contentOf(parseJson(back).root!), path).toEqual(contentOf(parseJson(text).root!));
        const fromTurtle = converted(converted(text, 'turtle'), 'json');
        expect(contentOf(parseJson(fromTurtle).root!), path).toEqual(contentOf(parseJson(text).root!));
        count++;
      }
    }
    expect(count).toBe(601);
  });
});

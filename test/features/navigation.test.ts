import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../server/src/engine/syntax/edits';
import { definitionAt, referencesTo, renameId, renderDefinition, resourceAt } from '../../server/src/engine';
import { profile } from '../support/profiles';
import { instanceOf, validatorWith } from '../support/validation';

const named = profile('Named', 'Patient', { 'Patient.name': { min: 1 } });
const { analyze, service } = validatorWith([named]);
const at = (analysis: any, text: string) => analysis.document.text.indexOf(text) + 1;
const textAt = (analysis: any, { start, end }: any) => analysis.document.text.slice(start, end);
const narrative = (inner: string) => ({
  status: 'generated',
  div: `<div xmlns="http://www.w3.org/1999/xhtml">${inner}</div>`,
});
const list = (references: string[], more = {}) => ({
  resourceType: 'List',
  ...more,
  entry: references.map((reference) => ({ item: { reference } })),
});
const bundle = (id: string) => ({
  resourceType: 'Bundle',
  entry: [
    {
      fullUrl: `http://a.test/Patient/${id}`,
      resource: { resourceType: 'Patient', id },
      request: { method: 'PUT', url: `Patient/${id}` },
    },
    {
      fullUrl: 'http://a.test/List/p1',
      resource: list(
        [
          `Patient/${id}`,
          `http://a.test/Patient/${id}/_history/2`,
          'http://b.test/Patient/p1',
          'Patient/p10',
          'Group/p1',
        ],
        { id: 'p1', text: narrative(`"Patient/p1" <a href="Patient/${id}">x</a>`) },
      ),
    },
    { fullUrl: 'http://b.test/List/2', resource: list(['Patient/p1']) },
    { fullUrl: 'http://a.test/Patient/taken', resource: { resourceType: 'Patient', id: 'taken' } },
  ],
});

function renamed(resource: unknown, marker: string, id: string) {
  const analysis = analyze(resource);
  const result = renameId(analysis, resourceAt(analysis, at(analysis, marker))!, id);
  return 'refusal' in result ? result.refusal : JSON.parse(applyEdits(analysis.document.text, result.edits));
}

describe('definitionAt', () => {
  it('follows a reference in the document, and hands on one that leads out of it', () => {
    const analysis = analyze(list(['#c', 'Patient/9'], { contained: [{ resourceType: 'Patient', id: 'c' }] }));
    expect(definitionAt(analysis, at(analysis, '#c'))).toMatchObject({
      kind: 'local',
      target: { start: at(analysis, '"id"') - 1 },
    });
    expect(definitionAt(analysis, at(analysis, 'Patient/9'))).toMatchObject({
      kind: 'reference',
      reference: 'Patient/9',
    });
  });

  it.each([
    ['"name"', named.url, '"Patient.name"'],
    ['"gender"', 'http://hl7.org/fhir/StructureDefinition/Patient', '"Patient.gender"'],
    ['"family"', 'http://hl7.org/fhir/StructureDefinition/HumanName', '"HumanName.family"'],
    ['"female"', 'http://hl7.org/fhir/administrative-gender', '"female"'],
    [named.url, named.url, `"${named.url}"`],
    [
      'http://hl7',
      'http://hl7.org/fhir/StructureDefinition/patient-birthPlace',
      '"http://hl7.org/fhir/StructureDefinition/patient-birthPlace"',
    ],
  ])('leads from %s to its definition', (marker, url, landing) => {
    const extension = [{ url: 'http://hl7.org/fhir/StructureDefinition/patient-birthPlace' }];
    const analysis = analyze(instanceOf(named, { extension, name: [{ family: 'F' }], gender: 'female' }));
    const { address } = definitionAt(analysis, at(analysis, marker)) as any;
    const { text, target } = renderDefinition(service, address)!;
    expect([address.url, text.slice(target.start, target.end)]).toEqual([url, landing]);
  });
});

describe('references and rename', () => {
  it('renames an entry with all that points to it, and nothing of another server, type or id', () => {
    expect(renamed(bundle('p1'), '"p1"', 'new')).toEqual(bundle('new'));
    expect(renamed(bundle('p1'), '_history', 'new')).toEqual(bundle('new'));
  });

  it('renames a contained resource, in its own container only', () => {
    const holder = (id: string) =>
      list([`#${id}`, 'Patient/c'], {
        text: narrative(`<img src='#${id}'/>`),
        contained: [{ resourceType: 'Patient', id }],
      });
    const both = (id: string) => ({
      resourceType: 'Bundle',
      entry: [{ resource: holder(id) }, { resource: holder('c') }],
    });
    expect(renamed(both('c'), '"#c"', 'd')).toEqual(both('d'));
  });

  it('finds a urn:uuid reference, and leaves it as it is', () => {
    const urn = 'urn:uuid:0c3151bd-1cbf-4d64-b04d-cd9187a4c6e0';
    const linked = (id: string) => ({
      resourceType: 'Bundle',
      entry: [{ fullUrl: urn, resource: { resourceType: 'Patient', id } }, { resource: list([urn]) }],
    });
    const analysis = analyze(linked('a'));
    expect(
      referencesTo(analysis, resourceAt(analysis, at(analysis, '"a"'))!).map((span) => textAt(analysis, span)),
    ).toEqual([urn, urn]);
    expect(renamed(linked('a'), '"a"', 'b')).toEqual(linked('b'));
  });

  it('works on other files by type and id, through escapes', () => {
    const write = (id: string) => JSON.stringify(list([`Patient/${id}`, 'Patient/2'])).replaceAll('/', '\\/');
    const rename = (text: string) =>
      applyEdits(text, (renameId(analyze(text), { type: 'Patient', id: '1' }, 'x') as any).edits);
    expect(rename(write('1'))).toBe(write('x'));
    expect(rename('{"resourceType":"Patient","id":"1"}')).toBe('{"resourceType":"Patient","id":"x"}');
    expect(referencesTo(analyze(bundle('p1')), { type: 'Patient', id: 'taken' })).toEqual([]);
  });

  it('refuses an id that is malformed or taken', () => {
    expect(renamed(bundle('p1'), '"p1"', 'a_b')).toMatch(/is not an id/);
    expect(renamed(bundle('p1'), '"p1"', 'taken')).toMatch(/entry\[3\].resource has the id "taken"/);
  });
});

import { expect, it } from 'vitest';
import { EXCERPT_CODE_SYSTEMS, canonicalOf, packageFor } from '../../server/src/host/packages/catalogue';
import { Terminology } from '../../server/src/engine/terminology/terminology';
import { definitionsWith } from '../support/engine';

it.each([
  ['http://hl7.org.au/fhir/StructureDefinition/au-patient', 'hl7.fhir.au.base'],
  ['http://hl7.org.au/fhir/core/StructureDefinition/au-core-patient|1.0.0', 'hl7.fhir.au.core'],
  ['http://hl7.org/fhir/us/davinci-pdex-plan-net', 'hl7.fhir.us.davinci-pdex-plan-net'],
  ['http://hl7.org/fhir/uv/not-listed/ValueSet/x', 'hl7.fhir.uv.not-listed'],
  ['https://twcore.mohw.gov.tw/ig/pas/StructureDefinition/x', 'tw.gov.mohw.nhi.pas'],
  ['http://hl7.org.au/fhir/ps/StructureDefinition/au-ps-patient', 'hl7.fhir.au.ps'],
  ['http://hl7.org.au/fhir/not-listed/StructureDefinition/x', undefined],
  ['http://hl7.org/fhir/us/core/other/ValueSet/x', undefined],
  ['https://profiles.ihe.net/ITI/PDQm', 'ihe.iti.pdqm'],
  ['http://fhir.de.example.org/StructureDefinition/x', undefined],
  ['http://hl7.org/fhir/StructureDefinition/Patient', undefined],
])('finds the package of %s', (canonical, id) => expect(packageFor(canonical)?.id).toBe(id));

it.each([
  ['tw.gov.mohw.nhi.pas', 'https://nhicore.nhi.gov.tw/pas'],
  ['hl7.fhir.uv.smart-app-launch', 'http://hl7.org/fhir/smart-app-launch'],
  ['hl7.fhir.uv.not-listed.r4', 'http://hl7.org/fhir/uv/not-listed'],
  ['example.guide', undefined],
])('finds the canonical of %s', (id, canonical) => expect(canonicalOf(id)).toBe(canonical));

it('leaves a code outside an excerpt undecided', () => {
  const [excerpt, whole] = ['icd-10-cm-2023-tw', 'marital-status-tw'].map((id) => ({
    resourceType: 'CodeSystem',
    url: `https://twcore.mohw.gov.tw/ig/twcore/CodeSystem/${id}`,
    content: 'complete',
    concept: [{ code: 'A' }],
  }));
  const options = { excerpts: EXCERPT_CODE_SYSTEMS, settle: () => false };
  const terminology = new Terminology(definitionsWith([excerpt, whole]), options);
  expect(terminology.hasCode(excerpt.url, 'B')).toMatchObject({ lacking: excerpt.url });
  expect(terminology.hasCode(whole.url, 'B')).toBe(false);
});

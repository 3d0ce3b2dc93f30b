// Literals and IRIs, which are much the same in every FHIR version.
import type { FhirNode } from '../../model/fhir-node';

const XSD_TYPES: Readonly<Record<string, string>> = {
  base64Binary: 'base64Binary',
  boolean: 'boolean',
  instant: 'dateTime',
  integer: 'integer',
  integer64: 'long',
  positiveInt: 'positiveInteger',
  time: 'time',
  unsignedInt: 'nonNegativeInteger',
};
const XSD_DATES: Readonly<Record<number, string>> = { 4: 'gYear', 7: 'gYearMonth', 10: 'date' };

/** JSON's escapes are all Turtle's too. */
export function literal(text: string, xsdType?: string): string {
  return JSON.stringify(text) + (xsdType ? `^^xsd:${xsdType}` : '');
}

export function xsdTypeOf({ type, value = '' }: FhirNode): string | undefined {
  if (type.name === 'decimal') return /e/i.test(value) ? 'double' : 'decimal';
  if (type.name === 'date' || type.name === 'dateTime') return XSD_DATES[value.length] ?? 'dateTime';
  return XSD_TYPES[type.name];
}

/** Undefined for a relative address, which has no base to resolve against. */
export function iri(address: string | undefined): string | undefined {
  if (address === undefined || !/^[a-z][a-z\d+.-]*:/i.test(address) || /\p{Cs}/u.test(address)) return undefined;
  return `<${address.replace(/[\p{Cc} <>"{}|^`\\]/gu, encodeURIComponent)}>`;
}

/** What a reference or a canonical leads to. */
export function linkOf(node: FhirNode): string | undefined {
  if (node.type.name === 'Reference') return iri(node.text('reference'));
  return node.type.name === 'canonical' ? iri(node.value?.replace('|', '?version=')) : undefined;
}

/** The concept that a coding names, for the systems that have IRIs. */
export function conceptOf(node: FhirNode, loincBase: string): string | undefined {
  if (node.type.name !== 'Coding') return undefined;
  const [system, code = ''] = [node.text('system'), node.text('code')];
  if (system === 'http://snomed.info/sct' && /^\d+$/.test(code)) return `<http://snomed.info/id/${code}>`;
  return system === 'http://loinc.org' && /^[\w-]+$/.test(code) ? `<${loincBase}${code}>` : undefined;
}

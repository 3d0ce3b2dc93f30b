import type { ConceptSet, ValueSetResource } from './resources';
import { LOINC, SNOMED_CT, UCUM } from './systems';

const SNOMED_CT_SET = /^http:\/\/snomed\.info\/sct(\/[^?]*)?\?fhir_vs(?:=([a-z]+)(?:\/(.+))?)?$/;
const LOINC_SET = /^http:\/\/loinc\.org\/vs(?:\/(.+))?$/;

/** The value set that a code system's own rules give this URL. */
export function implicitValueSet(url: string): ValueSetResource | undefined {
  const snomed = SNOMED_CT_SET.exec(url);
  if (snomed) {
    const [, , kind, value = ''] = snomed;
    const filter = kind === 'isa' ? { property: 'concept', op: 'is-a', value } : { property: kind, op: '=', value };
    return valueSetOf(url, { system: SNOMED_CT, filter: kind ? [filter] : [] });
  }
  const loinc = LOINC_SET.exec(url);
  if (loinc) {
    const [, value] = loinc;
    const property = value?.startsWith('LL') ? 'LIST' : 'ancestor';
    return valueSetOf(url, { system: LOINC, filter: value ? [{ property, op: '=', value }] : [] });
  }
  return url === `${UCUM}/vs` ? valueSetOf(url, { system: UCUM }) : undefined;
}

export function valueSetOf(url: string, include: ConceptSet, name?: string): ValueSetResource {
  return { resourceType: 'ValueSet', url, name, compose: { include: [include] } };
}

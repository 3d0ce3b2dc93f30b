import { isCountry } from './grammars/countries';

export const SNOMED_CT = 'http://snomed.info/sct';
export const LOINC = 'http://loinc.org';
export const RXNORM = 'http://www.nlm.nih.gov/research/umls/rxnorm';
export const UCUM = 'http://unitsofmeasure.org';
export const LANGUAGES = 'urn:ietf:bcp:47';
export const MEDIA_TYPES = 'urn:ietf:bcp:13';
export const CURRENCIES = 'urn:iso:std:iso:4217';
export const COUNTRIES = 'urn:iso:std:iso:3166';
export const TIME_ZONES = 'https://www.iana.org/time-zones';
export const IDENTIFIER_TYPES = 'http://terminology.hl7.org/CodeSystem/v2-0203';

/** The identifier type `NNxxx` is defined as `NN` with any three-letter country code. */
export function identifierFamilyOf(code: string): string | undefined {
  return /^NN[A-Z]{3}$/.test(code) && isCountry(code.slice(2)) ? 'NNxxx' : undefined;
}

/** ICD-10 and its national editions, but not the procedures of ICD-10-PCS, which have no dot. */
export function isIcd10(url: string): boolean {
  return /icd-?10/i.test(url) && !/pcs|procedure/i.test(url);
}

/** Without the dagger, asterisk or exclamation mark that says how a code of ICD-10 pairs with another. */
export function withoutPairingMark(code: string): string {
  return code.replace(/(?<=^[A-Z]\d[\w.-]+) ?[†+*!]$/, '');
}

/** Large systems that their owners keep elsewhere: a package has some of their codes and displays at most. */
export const KEPT_ELSEWHERE: ReadonlySet<string> = new Set([
  SNOMED_CT,
  LOINC,
  RXNORM,
  'http://www.ama-assn.org/go/cpt',
  'http://dicom.nema.org/resources/ontology/DCM',
  'http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl',
]);

import { ucumFault } from '../../fhirpath/ucum';
import { COUNTRIES, CURRENCIES, LANGUAGES, MEDIA_TYPES, TIME_ZONES, UCUM } from '../systems';
import { countries } from './countries';
import { currencies } from './currencies';
import type { Grammar } from './grammar';
import { languages } from './languages';
import { mediaTypes } from './media-types';
import { timeZones } from './time-zones';
import { readUnit } from './unit-spellings';

const units: Grammar = {
  name: 'UCUM',
  isCaseSensitive: true,
  faultOf: ucumFault,
  translate: (written) => readUnit(written).codes,
  commonValueSet: 'http://hl7.org/fhir/ValueSet/ucum-common',
};

/** The code systems that no package lists, by URL. */
export const GRAMMARS: ReadonlyMap<string, Grammar> = new Map([
  [UCUM, units],
  [LANGUAGES, languages],
  [MEDIA_TYPES, mediaTypes],
  [CURRENCIES, currencies],
  [COUNTRIES, countries],
  [TIME_ZONES, timeZones],
]);

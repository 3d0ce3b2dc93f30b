// The R5 form names a choice's type in a class, which HL7's own tools have often left out.
import type { Slot } from '../../definitions/slot';

const DATES = ['date', 'dateTime'];
const TEXTS = ['string', 'markdown', 'code', 'id', 'uri', 'url', 'canonical'];

/** The FHIR types that a literal of each XSD type can be, the likeliest first. */
const TYPES_BY_XSD: Readonly<Record<string, readonly string[]>> = {
  anyURI: ['uri', 'url', 'canonical', 'oid', 'uuid'],
  base64Binary: ['base64Binary'],
  boolean: ['boolean'],
  date: DATES,
  dateTime: ['dateTime', 'instant'],
  decimal: ['decimal'],
  double: ['decimal'],
  gYear: DATES,
  gYearMonth: DATES,
  int: ['integer', 'positiveInt', 'unsignedInt'],
  integer: ['integer', 'positiveInt', 'unsignedInt', 'integer64', 'decimal'],
  long: ['integer64'],
  nonNegativeInteger: ['unsignedInt', 'integer'],
  positiveInteger: ['positiveInt', 'integer'],
  string: TEXTS,
  time: ['time'],
};

/** The types of a choice that a literal fits, the likeliest first. */
export function typesOfLiteral(slot: Slot, datatype = ''): string[] {
  const xsd = datatype.slice(datatype.indexOf('#') + 1);
  const types = Object.hasOwn(TYPES_BY_XSD, xsd) ? TYPES_BY_XSD[xsd] : undefined;
  return (types ?? TEXTS).filter((name) => slot.baseTypeNames.includes(name));
}

/** The complex types of a choice that have all these elements. */
export function typesWithElements(slot: Slot, names: readonly string[]): string[] {
  return slot.baseTypeNames.filter((name) => {
    const shape = slot.shape(name);
    return shape && !shape.type.isPrimitive && names.every((element) => shape.slot(element));
  });
}

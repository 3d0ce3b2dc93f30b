import { Decimal } from './decimal';
import { convertUcum } from './ucum';

const UCUM_OF_CALENDAR_UNIT = new Map(
  Object.entries({
    year: 'a',
    month: 'mo',
    week: 'wk',
    day: 'd',
    hour: 'h',
    minute: 'min',
    second: 's',
    millisecond: 'ms',
  }),
);

/** FHIRPath's factors for a year or month that is tied to no date. */
const DAYS_IN = new Map([
  ['a', 365],
  ['mo', 30],
]);

/** Where a quantity comes from: an expression, or an element of a resource, with or without a UCUM code. */
export type QuantityOrigin = 'expression' | 'ucum-element' | 'other-element';

/** `day` for `day` or `days`; undefined for any other word. */
export function calendarUnit(word: string): string | undefined {
  const singular = word.endsWith('s') ? word.slice(0, -1) : word;
  return UCUM_OF_CALENDAR_UNIT.has(singular) ? singular : undefined;
}

export class Quantity {
  constructor(
    readonly value: Decimal,
    /** A UCUM code, a calendar word, or the code or text of another system's unit. */
    readonly unit: string,
    readonly origin: QuantityOrigin = 'expression',
  ) {}

  get ucumCode(): string {
    return UCUM_OF_CALENDAR_UNIT.get(calendarUnit(this.unit) ?? '') ?? this.unit;
  }

  /** The unit as a step in the calendar. UCUM's year and month are averages, and are one only in a resource. */
  get calendarStep(): string | undefined {
    if (DAYS_IN.has(this.unit) && this.origin !== 'ucum-element') return undefined;
    return calendarUnit(this.unit) ?? [...UCUM_OF_CALENDAR_UNIT].find(([, code]) => code === this.unit)?.[0];
  }

  /** Undefined if the units measure different things. */
  in(unit: string): Quantity | undefined {
    const target = new Quantity(this.value, unit, this.origin);
    if (unit === this.unit || target.ucumCode === this.ucumCode) return target;
    const converted = convertUcum(this.value.value, this.ucumCode, target.ucumCode);
    return converted === undefined ? undefined : new Quantity(Decimal.of(converted), unit, this.origin);
  }

  withValue(value: Decimal): Quantity {
    return new Quantity(value, this.unit, this.origin);
  }

  compare(other: Quantity): number | undefined {
    if (this.variesInLength === other.variesInLength) return this.compareByUcum(other);
    // Two elements are compared by UCUM alone, which has no calendar year.
    if (this.origin !== 'expression' && other.origin !== 'expression') return undefined;
    if (!this.isCalendarDuration || !other.isCalendarDuration) return undefined;
    if (DAYS_IN.has(this.ucumCode) && DAYS_IN.has(other.ucumCode)) return this.compareByUcum(other);
    return this.withFixedLength().compareByUcum(other.withFixedLength());
  }

  toString(): string {
    return `${this.value.text} ${calendarUnit(this.unit) ? this.unit : `'${this.unit}'`}`;
  }

  private compareByUcum(other: Quantity): number | undefined {
    const converted = other.in(this.unit);
    return converted && this.value.compare(converted.value);
  }

  private withFixedLength(): Quantity {
    const days = DAYS_IN.get(this.ucumCode);
    const value = days === undefined ? undefined : this.value.times(Decimal.of(days));
    return value ? new Quantity(value, 'd') : this;
  }

  /** FHIR maps an element's UCUM unit of time to the calendar's. The code stays, so that it compares with `1 'a'` too. */
  private get isCalendarDuration(): boolean {
    return (this.origin === 'ucum-element' ? this.calendarStep : calendarUnit(this.unit)) !== undefined;
  }

  private get variesInLength(): boolean {
    return /^(year|month)s?$/.test(this.unit);
  }
}

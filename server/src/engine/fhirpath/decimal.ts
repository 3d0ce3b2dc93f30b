import { FhirPathError } from './error';

const FORM = /^([+-]?\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;
const MOST_DIGITS = 2000;
const QUOTIENT_PLACES = 8;

const power = (places: number): bigint => 10n ** BigInt(places);
const magnitude = (units: bigint): bigint => (units < 0n ? -units : units);

/** An exact decimal number that keeps its digits as written. */
export class Decimal {
  readonly value: number;

  private constructor(readonly text: string) {
    this.value = Number(text);
  }

  static parse(text: string): Decimal | undefined {
    return FORM.test(text) ? new Decimal(text) : undefined;
  }

  /** For a finite number. */
  static of(value: number | Decimal): Decimal {
    return typeof value === 'number' ? new Decimal(String(value)) : value;
  }

  private static scaled(units: bigint, places: number): Decimal {
    const digits = String(magnitude(units)).padStart(places + 1, '0');
    const text = places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
    return new Decimal(units < 0n ? `-${text}` : text);
  }

  /** The number of digits after the point. */
  get places(): number {
    const [, , fraction = '', exponent = '0'] = FORM.exec(this.text) ?? [];
    return Math.max(0, fraction.length - Number(exponent));
  }

  compare(other: Decimal): number {
    if (this.value !== other.value) return this.value < other.value ? -1 : 1;
    if (this.text.length < 16 && other.text.length < 16 && Number.isFinite(this.value)) return 0;
    const places = Math.max(this.places, other.places);
    return Math.sign(Number(this.units(places) - other.units(places)));
  }

  plus(other: Decimal): Decimal {
    const places = Math.max(this.places, other.places);
    return Decimal.scaled(this.units(places) + other.units(places), places);
  }

  negated(): Decimal {
    return Decimal.scaled(-this.units(this.places), this.places);
  }

  times(other: Decimal): Decimal {
    return Decimal.scaled(this.units(this.places) * other.units(other.places), this.places + other.places);
  }

  /** Undefined for a division by zero, as are `quotient` and `remainder`. */
  dividedBy(other: Decimal): Decimal | undefined {
    const places = Math.max(this.places, other.places);
    const divisor = other.units(places);
    if (divisor === 0n) return undefined;
    const kept = QUOTIENT_PLACES + places;
    return Decimal.scaled((this.units(places) * power(kept + 1)) / divisor, kept + 1)
      .rounded(kept)
      .trimmed();
  }

  quotient(other: Decimal): Decimal | undefined {
    const places = Math.max(this.places, other.places);
    const divisor = other.units(places);
    return divisor === 0n ? undefined : Decimal.scaled(this.units(places) / divisor, 0);
  }

  remainder(other: Decimal): Decimal | undefined {
    return this.quotient(other)?.times(other).negated().plus(this);
  }

  /** Halves go away from zero. */
  rounded(places: number): Decimal {
    const units = this.units(places + 1);
    return Decimal.scaled((units + (units < 0n ? -5n : 5n)) / 10n, places);
  }

  /** Without zeros at the end of the fraction. */
  trimmed(): Decimal {
    let { places } = this;
    let units = this.units(places);
    for (; places > 0 && units % 10n === 0n; places--) units /= 10n;
    return Decimal.scaled(units, places);
  }

  /** The least (-1) or greatest (1) number that is written like this one, rounded outwards to some places. */
  boundary(side: -1 | 1, places: number): Decimal {
    const own = this.places + 1;
    const edge = this.units(own) + BigInt(5 * side);
    if (places >= own) return Decimal.scaled(edge * power(places - own), places);
    const inwards = edge / power(own - places);
    return Decimal.scaled(edge < 0n === side < 0 ? inwards + BigInt(side) : inwards, places);
  }

  toString(): string {
    return this.text;
  }

  /** The number times 10 to the power of `places`, without what then follows the point. */
  private units(places: number): bigint {
    const [, whole = '0', fraction = '', exponent = '0'] = FORM.exec(this.text) ?? [];
    const shift = places + Number(exponent) - fraction.length;
    if (Math.abs(shift) + places + this.text.length > MOST_DIGITS)
      throw new FhirPathError('A number has too many digits');
    const digits = BigInt(whole + fraction);
    return shift < 0 ? digits / power(-shift) : digits * power(shift);
  }
}

import { Decimal } from './decimal';
import { asQuantity } from './equality';
import { FhirPathError } from './error';
import { isNumeric, typeOf, type SystemValue } from './items';
import { Quantity } from './quantity';
import { Temporal } from './temporal';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | 'div' | 'mod';

const ON_DECIMALS: Record<ArithmeticOperator, (a: Decimal, b: Decimal) => Decimal | undefined> = {
  '+': (a, b) => a.plus(b),
  '-': (a, b) => a.plus(b.negated()),
  '*': (a, b) => a.times(b),
  '/': (a, b) => a.dividedBy(b),
  div: (a, b) => a.quotient(b),
  mod: (a, b) => a.remainder(b),
};
const LONGEST_TEXT = 100_000_000;

/** Undefined for a division by zero, an overflow, or units that do not fit. */
export function calculate(operator: ArithmeticOperator, a: SystemValue, b: SystemValue): SystemValue | undefined {
  if (isNumeric(a) && isNumeric(b)) {
    const result = ON_DECIMALS[operator](Decimal.of(a), Decimal.of(b));
    const isInteger = operator === 'div' || (typeof a === 'number' && typeof b === 'number' && operator !== '/');
    return result && isInteger ? integerOf(result.value) : result;
  }
  const isSum = operator === '+' || operator === '-';
  if (operator === '+' && typeof a === 'string' && typeof b === 'string') return concatenated(a, b);
  if (isSum && a instanceof Temporal && b instanceof Quantity) {
    const step = b.calendarStep;
    if (!step)
      throw new FhirPathError(`Cannot move a date or time by ${b.toString()}; use a calendar unit, such as days`);
    return a.plus(operator === '+' ? b.value.value : -b.value.value, step);
  }
  const [left, right] = [asQuantity(a), asQuantity(b)];
  if (!left || !right || operator === 'div' || operator === 'mod') {
    throw new FhirPathError(`Cannot apply ${operator} to ${typeOf(a).name} and ${typeOf(b).name}`);
  }
  const other = isSum ? right.in(left.unit) : right;
  const value = other && ON_DECIMALS[operator](left.value, other.value);
  if (!value) return undefined;
  const unit = isSum ? left.unit : combinedUnit(left, operator, right);
  return new Quantity(value, unit, (unit === left.unit ? left : right).origin);
}

function combinedUnit(left: Quantity, operator: '*' | '/', right: Quantity): string {
  if (right.unit === '1') return left.unit;
  if (operator === '*' && left.unit === '1') return right.unit;
  if (operator === '/' && left.ucumCode === right.ucumCode) return '1';
  return `${left.ucumCode}${operator === '*' ? '.' : '/'}${/[./]/.test(right.unit) ? `(${right.unit})` : right.ucumCode}`;
}

export function concatenated(a: string, b: string): string {
  if (a.length + b.length > LONGEST_TEXT) throw new FhirPathError('A string grows too long');
  return a + b;
}

export function integerOf(value: number): number | undefined {
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : undefined;
}

export function negated(value: SystemValue): SystemValue {
  if (typeof value === 'number') return 0 - value;
  if (value instanceof Decimal) return value.negated();
  if (value instanceof Quantity) return value.withValue(value.value.negated());
  throw new FhirPathError(`Cannot negate a value of type ${typeOf(value).name}`);
}

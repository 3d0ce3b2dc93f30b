import { calculate, integerOf, negated } from '../arithmetic';
import { Decimal } from '../decimal';
import { asQuantity, compareItems } from '../equality';
import { FhirPathError } from '../error';
import { isNumeric, onlyInteger, onlyValue, typeOf, valueOf, type Item, type Items, type SystemValue } from '../items';
import { Quantity } from '../quantity';
import { Temporal, type TemporalKind } from '../temporal';
import { scalar, volatile, type FunctionDefinition, type FunctionTable } from './definition';

const BOUNDARY_PLACES = 8;
const MOST_BOUNDARY_PLACES = 28;

export const MATH_FUNCTIONS: FunctionTable = {
  abs: scalar(0, 0, (input) => {
    const value = onlyValue(input);
    return value !== undefined && decimalOf(value).value < 0 ? negated(value) : value;
  }),
  ceiling: onNumber(0, (x) => integerOf(Math.ceil(x))),
  floor: onNumber(0, (x) => integerOf(Math.floor(x))),
  truncate: onNumber(0, (x) => integerOf(Math.trunc(x))),
  exp: onNumber(0, (x) => approximate(Math.exp(x))),
  ln: onNumber(0, (x) => approximate(Math.log(x))),
  log: onNumber(1, (x, base) => approximate(Math.log(x) / Math.log(base))),
  sqrt: onNumber(0, (x) => approximate(Math.sqrt(x))),
  power: onNumber(1, (x, y, areIntegers) => (areIntegers && y >= 0 ? integerOf(x ** y) : approximate(x ** y))),
  round: scalar(0, 1, (input, placeItems) => {
    const [value, places = 0] = [onlyValue(input), onlyInteger(placeItems)];
    if (places < 0) throw new FhirPathError('round() takes no negative precision');
    return value === undefined ? undefined : withUnitOf(value, decimalOf(value).rounded(places));
  }),
  sum: scalar(0, 0, (input) => (input.length === 0 ? 0 : sumOf(input))),
  avg: scalar(0, 0, (input) => {
    const sum = sumOf(input);
    return sum === undefined ? undefined : calculate('/', sum, input.length);
  }),
  min: extreme(-1),
  max: extreme(1),
  lowBoundary: boundary(-1),
  highBoundary: boundary(1),
  precision: scalar(0, 0, (input) => {
    const value = onlyValue(input);
    return value === undefined ? undefined : value instanceof Temporal ? value.precision : decimalOf(value).places;
  }),
  comparable: scalar(1, 1, (input, otherItems) => {
    const [quantity, other] = [asQuantity(onlyValue(input)), asQuantity(onlyValue(otherItems))];
    return quantity && other && quantity.compare(other) !== undefined;
  }),
  now: clock('DateTime'),
  today: clock('Date'),
  timeOfDay: clock('Time'),
};

function decimalOf(value: SystemValue): Decimal {
  if (value instanceof Quantity) return value.value;
  if (isNumeric(value)) return Decimal.of(value);
  throw new FhirPathError(`Expected a number, but found a value of type ${typeOf(value).name}`);
}

function withUnitOf(original: SystemValue, value: Decimal): SystemValue {
  return original instanceof Quantity ? original.withValue(value) : value;
}

function approximate(value: number): Decimal | undefined {
  return Number.isFinite(value) ? Decimal.of(Number(value.toPrecision(15))) : undefined;
}

function onNumber(
  count: number,
  body: (x: number, y: number, areIntegers: boolean) => Item | undefined,
): FunctionDefinition {
  return scalar(count, count, (input, argument) => {
    const [x, y] = [onlyValue(input), count > 0 ? onlyValue(argument) : 0];
    if (x === undefined || y === undefined) return undefined;
    return body(decimalOf(x).value, decimalOf(y).value, typeof x === 'number' && typeof y === 'number');
  });
}

function sumOf(input: Items): SystemValue | undefined {
  if (input.length === 0) return undefined;
  return input
    .map(valueOf)
    .reduce((sum, value) => (sum === undefined || value === undefined ? undefined : calculate('+', sum, value)));
}

function extreme(sign: -1 | 1): FunctionDefinition {
  return scalar(0, 0, (input) =>
    input.length === 0
      ? undefined
      : input.reduce((best, item) => ((compareItems(item, best) ?? 0) * sign > 0 ? item : best)),
  );
}

function boundary(side: -1 | 1): FunctionDefinition {
  return scalar(0, 1, (input, precision) => {
    const [value, digits] = [onlyValue(input), onlyInteger(precision)];
    if (value instanceof Temporal) return value.boundary(side, digits);
    if (value === undefined || (digits !== undefined && (digits < 0 || digits > MOST_BOUNDARY_PLACES)))
      return undefined;
    const decimal = decimalOf(value);
    return withUnitOf(value, decimal.boundary(side, digits ?? Math.max(BOUNDARY_PLACES, decimal.places + 1)));
  });
}

function clock(kind: TemporalKind): FunctionDefinition {
  return volatile(scalar(0, 0, (_input, _first, _second, scope) => Temporal.now(kind, (scope.moment ??= new Date()))));
}

import { integerOf } from '../arithmetic';
import { Decimal } from '../decimal';
import { asQuantity } from '../equality';
import { isNumeric, onlyText, onlyValue, type SystemValue } from '../items';
import { calendarUnit, Quantity } from '../quantity';
import { Temporal, type TemporalKind } from '../temporal';
import { scalar, type FunctionTable } from './definition';

type Conversion = (value: SystemValue, unit: string | undefined) => SystemValue | undefined;

const toInteger: Conversion = (value) => {
  const fits = typeof value === 'string' ? /^[+-]?\d+$/.test(value) : typeof value !== 'object';
  return fits ? integerOf(Number(value)) : undefined;
};

const toTemporal =
  (kind: TemporalKind): Conversion =>
  (value) => {
    const read = typeof value === 'string' ? Temporal.parse(value, kind === 'Time' ? kind : 'DateTime') : value;
    return read instanceof Temporal && (read.kind === 'Time') === (kind === 'Time') ? read.as(kind) : undefined;
  };

const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  Boolean(value) {
    const text = isNumeric(value) ? String(Decimal.of(value).value) : value.toString();
    return /^(true|t|yes|y|1|1\.0)$/i.test(text) || (/^(false|f|no|n|0|0\.0)$/i.test(text) ? false : undefined);
  },
  Integer: toInteger,
  Long: toInteger,
  Decimal: toDecimal,
  String: (value) => value.toString(),
  Date: toTemporal('Date'),
  DateTime: toTemporal('DateTime'),
  Time: toTemporal('Time'),
  Quantity(value, unit) {
    const quantity = typeof value === 'string' ? readQuantity(value) : asQuantity(toDecimal(value) ?? value);
    return unit === undefined ? quantity : quantity?.in(unit);
  },
};

export const CONVERSION_FUNCTIONS: FunctionTable = Object.fromEntries(
  Object.entries(CONVERSIONS).flatMap(([type, convert]) => {
    const most = type === 'Quantity' ? 1 : 0;
    const to = scalar(0, most, (input, unit) => {
      const value = onlyValue(input);
      return value === undefined ? undefined : convert(value, onlyText(unit));
    });
    const convertsTo = scalar(0, most, (input, unit) => {
      const value = onlyValue(input);
      return input.length === 0 ? undefined : value !== undefined && convert(value, onlyText(unit)) !== undefined;
    });
    return [
      [`to${type}`, to],
      [`convertsTo${type}`, convertsTo],
    ];
  }),
);

function toDecimal(value: SystemValue): Decimal | undefined {
  if (typeof value === 'boolean') return Decimal.parse(value ? '1.0' : '0.0');
  if (typeof value === 'string') return /^[+-]?\d+(\.\d+)?$/.test(value) ? Decimal.parse(value) : undefined;
  return isNumeric(value) ? Decimal.of(value) : undefined;
}

function readQuantity(text: string): Quantity | undefined {
  const [, number = '', code, word] = /^([+-]?\d+(?:\.\d+)?)\s*(?:'([^']+)'|([a-z]+))?$/.exec(text) ?? [];
  const value = Decimal.parse(number);
  return value && (!word || calendarUnit(word)) ? new Quantity(value, code ?? word ?? '1') : undefined;
}

import { Decimal } from '../fhirpath/decimal';
import type { SystemValue } from '../fhirpath/items';
import { Temporal, type TemporalKind } from '../fhirpath/temporal';
import type { JsonNode } from '../syntax/tree';

/** Undefined where the JSON is no value of the type. */
type Reader = (json: JsonNode) => SystemValue | undefined;

const TEXT_TYPES = ['Base64Binary', 'Canonical', 'Code', 'Id', 'Markdown', 'Oid', 'String', 'Uri', 'Url', 'Uuid'];
const INTEGER = /^[+-]?\d+$/;

const readText: Reader = ({ kind, text }) => (kind === 'string' ? text : undefined);

const temporal =
  (temporalKind: TemporalKind): Reader =>
  ({ kind, text }) =>
    kind === 'string' ? Temporal.parse(text, temporalKind) : undefined;

const integerFrom =
  (least: number): Reader =>
  ({ kind, text }) =>
    kind === 'number' && INTEGER.test(text) && Number(text) >= least && Number(text) < 2 ** 31
      ? Number(text)
      : undefined;

const readInteger64: Reader = ({ text }) =>
  !INTEGER.test(text) ? undefined : Number.isSafeInteger(Number(text)) ? Number(text) : Decimal.parse(text);

/** By the key that holds a constant's value. */
export const CONSTANT_READERS: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ...TEXT_TYPES.map((type) => [`value${type}`, readText] as const),
  ['valueBoolean', ({ kind, text }) => (kind === 'boolean' ? text === 'true' : undefined)],
  ['valueDecimal', ({ kind, text }) => (kind === 'number' ? Decimal.parse(text) : undefined)],
  ['valueInteger', integerFrom(-(2 ** 31))],
  ['valueUnsignedInt', integerFrom(0)],
  ['valuePositiveInt', integerFrom(1)],
  ['valueInteger64', readInteger64],
  ['valueDate', temporal('Date')],
  ['valueDateTime', temporal('DateTime')],
  ['valueInstant', temporal('DateTime')],
  ['valueTime', temporal('Time')],
]);

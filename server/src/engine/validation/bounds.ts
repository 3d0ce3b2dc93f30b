// Compares a value with a minimum or maximum from a definition.
import type { TypedValue } from '../definitions/resources';
import { compareTemporal } from '../fhirpath/temporal';
import { UCUM, convertUcum } from '../fhirpath/ucum';
import type { FhirNode } from '../model/fhir-node';

/** `incomparable` where both units are UCUM's and measure different things; `unknown` says why there is no answer. */
type Order = number | 'incomparable' | { readonly unknown: string };

interface Quantity {
  readonly value?: number;
  readonly system?: string;
  readonly code?: string;
  readonly unit?: string;
}

/**
 * Negative where the value lies below the bound, positive above; undefined where the bound does not apply to it.
 * `sign` is -1 for a minimum and 1 for a maximum.
 */
export function compareWithBound(node: FhirNode, { value: bound }: TypedValue, sign: number): Order | undefined {
  const { type, value } = node;
  if (typeof bound === 'object' && bound !== null) {
    if (type.is('Quantity')) return compareQuantity(node, bound);
    return value !== undefined && isDated(node) ? compareWithNow(value, bound, sign) : undefined;
  }
  if (value === undefined) return undefined;
  if (type.jsonForm === 'number' || type.is('integer64')) return Number(value) - Number(bound) || 0;
  return typeof bound === 'string' && (isDated(node) || type.is('time')) ? compareTemporal(value, bound) : undefined;
}

const isDated = ({ type }: FhirNode): boolean => type.is('date') || type.is('dateTime') || type.is('instant');

function compareQuantity(node: FhirNode, bound: Quantity): Order | undefined {
  const written = node.text('value');
  if (written === undefined || bound.value === undefined) return undefined;
  const [system, code] = [node.text('system'), node.text('code')];
  if (bound.code === undefined || (code === bound.code && system === bound.system))
    return Number(written) - bound.value;
  if (!code || system !== UCUM || bound.system !== UCUM)
    return { unknown: `the unit cannot be converted to ${bound.code}` };
  const converted = convertUcum(Number(written), code, bound.code);
  if (converted === undefined) return 'incomparable';
  // Conversion rounds, and a value on the bound is within it.
  return Math.abs(converted - bound.value) <= Math.abs(bound.value) * 1e-12 ? 0 : converted - bound.value;
}

/** A duration as the bound of a date is counted from now: back for a minimum, forward for a maximum. */
function compareWithNow(value: string, { value: amount, code }: Quantity, sign: number): Order | undefined {
  const milliseconds = amount === undefined || !code ? undefined : convertUcum(amount, code, 'ms');
  const limit = new Date(Date.now() + sign * (milliseconds ?? NaN));
  if (Number.isNaN(limit.getTime())) return { unknown: 'it is not a length of time' };
  return compareTemporal(value, limit.toISOString().slice(0, value.includes('T') ? undefined : 10));
}

export function describeBound(node: FhirNode, { value: bound }: TypedValue, sign: number): string {
  if (typeof bound !== 'object' || bound === null) return String(bound);
  const { value, code, unit } = bound as Quantity;
  const quantity = `${value} ${code ?? unit ?? ''}`.trim();
  return isDated(node) ? `${quantity} ${sign < 0 ? 'before' : 'after'} now` : quantity;
}

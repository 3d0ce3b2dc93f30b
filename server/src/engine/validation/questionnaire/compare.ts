// Orders an answer against a limit or a condition of its Questionnaire.
import type { TypedValue } from '../../definitions/resources';
import type { FhirNode } from '../../model/fhir-node';
import { compareWithBound } from '../bounds';
import { familyOf } from './options';
import { capitalize } from '../../util/text';

const ZONE = /(?<=T.*)(Z|[+-]\d\d:\d\d)$/;

/** Negative where the answer is the lesser; undefined where the two cannot be ordered. */
export function compareAnswer(answer: FhirNode, other: TypedValue): number | undefined {
  const family = familyOf(capitalize(answer.type.name));
  if (other.value === undefined || other.value === null) return undefined;
  if (family === 'Quantity') {
    const order = compareWithBound(answer, other, 1);
    return typeof order === 'number' ? order : undefined;
  }
  if (answer.value === undefined || typeof other.value === 'object') return undefined;
  const [own, given] = [answer.value, String(other.value)];
  if (family === 'Integer' || family === 'Date' || family === 'Time') {
    const order =
      family === 'Integer'
        ? Number(own) - Number(given)
        : family === 'Date'
          ? compareStarts(own, given)
          : compareStarts(`2000-01-01T${own}`, `2000-01-01T${given}`);
    return Number.isNaN(order) ? undefined : order;
  }
  if (family !== familyOf(other.type)) return undefined;
  return own < given ? -1 : own > given ? 1 : 0;
}

/** As in HL7's validator, a date stands for its first moment. Zones count only where both have one. */
function compareStarts(a: string, b: string): number {
  if (ZONE.test(a) && ZONE.test(b)) return Date.parse(a) - Date.parse(b);
  const start = (text: string): number => Date.parse(text.includes('T') ? `${text.replace(ZONE, '')}Z` : text);
  return start(a) - start(b);
}

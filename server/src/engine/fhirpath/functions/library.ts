// Functions from after FHIRPath's normative release that are too rare to write again. The `fhirpath` package has them.
import type * as Library from 'fhirpath';
import { messageOf } from '../../util/text';
import { FhirPathError } from '../error';
import { onlyText, onlyValue, type SystemValue } from '../items';
import { Decimal } from '../decimal';
import { Temporal } from '../temporal';
import { scalar, type FunctionDefinition, type FunctionTable } from './definition';

type Reader = (text: string) => SystemValue | undefined;

const PARTS = ['yearOf', 'monthOf', 'dayOf', 'hourOf', 'minuteOf', 'secondOf', 'millisecondOf'];

export const LIBRARY_FUNCTIONS: FunctionTable = {
  ...Object.fromEntries(PARTS.map((name) => [name, delegated(name, 0, Number)])),
  timezoneOffsetOf: delegated('timezoneOffsetOf', 0, (text) => Decimal.parse(text)),
  dateOf: delegated('dateOf', 0, (text) => Temporal.parse(text, 'Date')),
  timeOf: delegated('timeOf', 0, (text) => Temporal.parse(text.replace(/^T/, ''), 'Time')),
  escape: delegated('escape', 1, String),
  unescape: delegated('unescape', 1, String),
};

function delegated(name: string, count: 0 | 1, read: Reader): FunctionDefinition {
  return scalar(count, count, (input, argumentItems) => {
    const value = onlyValue(input);
    if (value === undefined) return undefined;
    const subject = value instanceof Temporal ? `@${value.kind === 'Time' ? 'T' : ''}${value.toString()}` : '%subject';
    const variables = { subject: value.toString(), argument: onlyText(argumentItems) ?? [] };
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading takes 100 ms, so it waits for a use
      const library = require('fhirpath') as typeof Library;
      const [result] = library.evaluate(
        {},
        `(${subject}).${name}(${count > 0 ? '%argument' : ''})`,
        variables,
      ) as unknown[];
      return result === undefined ? undefined : read(String(result));
    } catch (error) {
      throw new FhirPathError(`${name}() failed: ${messageOf(error)}`);
    }
  });
}

// Notes that a code system or value set is absent say nothing about the document, so people hear them once, in sum.
import type { Undecided } from '../terminology/concepts';
import type { CheckContext } from './context';
import type { AbsentTerminology, Problem } from './problem';

/** Undefined where the definition is here and at fault, which its author should see in place. */
export function absenceOf(undecided: Undecided, context: CheckContext): AbsentTerminology | undefined {
  const { lacking: url, notFound, reason, serverNote, isServerPending } = undecided;
  const isAbsent = notFound ? !context.definitions.faultOf(url) : context.terminology.codeSystem(url) !== undefined;
  if (!isAbsent) return undefined;
  return serverNote ? { url, reason, serverNote, isServerPending } : { url, reason };
}

/** What a problem says is absent, if it is such a note. One that the user made a warning or an error stays in place. */
export function absentTerminologyOf({
  severity,
  detail,
}: Pick<Problem, 'severity' | 'detail'>): AbsentTerminology | undefined {
  return severity === 'information' ? detail.absence : undefined;
}

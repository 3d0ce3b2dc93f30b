// One fault in a resource fails every slice and reference that needs the resource to meet a profile. It is listed once.
import type { Problem } from './problem';

/** Tells the faults at one place apart, whichever rule reports them. */
function faultOf({ start, code, detail }: Problem): string {
  return `${start} ${detail.invariant?.key ?? (code === 'missing-element' ? detail.slot?.name : '')}`;
}

/** The errors that these follow from in the end, each fault once. */
export function rootCausesOf(errors: readonly Problem[]): Problem[] {
  const seen = new Set<Problem>();
  const roots = new Map<string, Problem>();
  const visit = (error: Problem): void => {
    if (seen.size === seen.add(error).size) return;
    if (error.detail.causes?.length) error.detail.causes.forEach(visit);
    else if (!roots.has(faultOf(error))) roots.set(faultOf(error), error);
  };
  errors.forEach(visit);
  return [...roots.values()];
}

/** Leaves out the problems whose causes all have an error in their own place. */
export function withoutConsequences(problems: Problem[]): Problem[] {
  const consequences = problems.filter(({ detail }) => detail.causes?.length);
  if (consequences.length === 0) return problems;
  const isPlainError = ({ severity, detail }: Problem): boolean => severity === 'error' && !detail.causes?.length;
  const marked = new Set(problems.filter(isPlainError).map(faultOf));
  const causesOf = new Map(consequences.map((problem) => [problem, rootCausesOf([problem])]));
  // A problem that is marked on its cause stands in for that.
  const standIns = new Set<Problem>();
  for (const [problem, [cause]] of causesOf) {
    if (problem.severity !== 'error' || cause?.start !== problem.start || marked.has(faultOf(cause))) continue;
    marked.add(faultOf(cause));
    standIns.add(problem);
  }
  return problems.filter(
    (problem) => standIns.has(problem) || !causesOf.get(problem)?.every((cause) => marked.has(faultOf(cause))),
  );
}

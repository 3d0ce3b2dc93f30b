// Tells the problems that a baseline knows from new ones.
import { splitCanonical } from '../../engine/definitions/canonical';
import { remember } from '../../engine/util/memo';
import { isAtLeast, type Problem } from '../../engine/validation/problem';
import { isVerdictIncomplete } from '../../engine/validation/rule-codes';
import type { CheckedDocument, Issue } from '../issues';
import type { BaselineEntry, Signature } from '../workspace/baseline-file';

/** Keys that are written like an element's name. Any other key may be data. */
const ELEMENT_PATH = /^[A-Za-z]\w*(?:\.[A-Za-z_]\w*(?=$|[.[])|\[\d+\])*/;

/** Part of the stored format: a change here would make users' known problems new. */
export function subjectOf({ detail: { invariant, slot, slice, canonical } }: Problem): string {
  return [invariant?.key, slot?.name, slice?.sliceName, canonical && splitCanonical(canonical).url]
    .filter(Boolean)
    .join(' ');
}

function signatureOf({ severity, code, path }: Issue | Problem, subject: string | undefined): Signature {
  return { severity, code, path: ELEMENT_PATH.exec(path)?.[0] ?? '', about: subject || undefined };
}

const exactKey = ({ code, path, about = '' }: Signature): string => `${code} ${path} ${about}`;
/** The same for a problem whose item has moved in its list. */
export const looseKey = ({ code, path, about = '' }: Signature): string =>
  `${code} ${path.replace(/\[\d+\]/g, '')} ${about}`;

/** Decides which problems of one file to pass over. It takes the file's documents in turn. */
export abstract class ProblemFilter {
  /** For each problem, whether it is known. */
  protected abstract take(signatures: readonly (Signature | undefined)[]): boolean[];

  newIssues(checked: CheckedDocument): CheckedDocument {
    const { issues, subjects } = checked;
    const known = this.take(issues.map((issue, at) => mayBeKnown(issue, subjects?.[at])));
    return keepIssues(checked, (_, at) => !known[at]);
  }

  newProblems(problems: readonly Problem[]): Problem[] {
    const known = this.take(problems.map((problem) => mayBeKnown(problem, subjectOf(problem))));
    return problems.filter((_, at) => !known[at]);
  }
}

/** Behind a check that was cut short, any new fault could hide. */
const mayBeKnown = (problem: Issue | Problem, subject: string | undefined): Signature | undefined =>
  isVerdictIncomplete(problem.code) ? undefined : signatureOf(problem, subject);

export function keepIssues(checked: CheckedDocument, isKept: (issue: Issue, at: number) => boolean): CheckedDocument {
  const kept = checked.issues.map(isKept);
  if (!kept.includes(false)) return checked;
  const [issues, subjects] = [
    checked.issues.filter((_, at) => kept[at]),
    checked.subjects?.filter((_, at) => kept[at]),
  ];
  return { ...checked, issues, subjects, hasUnlisted: true };
}

type OpenEntry = Signature & { count: number };

/** One file's entries in a baseline, for one check of it. Each entry excuses as many problems as it counts. */
export class KnownProblems extends ProblemFilter {
  private readonly entries: OpenEntry[];
  private readonly indexes: { keyOf: (signature: Signature) => string; byKey: Map<string, OpenEntry[]> }[];

  constructor(entries: readonly BaselineEntry[]) {
    super();
    this.entries = entries.map((entry) => ({ ...entry }));
    this.indexes = [exactKey, looseKey].map((keyOf) => {
      const byKey = new Map<string, OpenEntry[]>();
      for (const entry of this.entries) remember(byKey, keyOf(entry), () => []).push(entry);
      return { keyOf, byKey };
    });
  }

  /** Those that no problem has matched. */
  get stale(): BaselineEntry[] {
    return this.entries.filter(({ count }) => count > 0);
  }

  protected take(signatures: readonly (Signature | undefined)[]): boolean[] {
    const known = signatures.map(() => false);
    // Exact paths go first, so that of several like problems it is the new one that remains.
    for (const { keyOf, byKey } of this.indexes) {
      signatures.forEach((signature, at) => {
        const like = signature && !known[at] ? byKey.get(keyOf(signature)) : undefined;
        if (!signature || !like) return;
        while (like.at(-1)?.count === 0) like.pop();
        const entry = like.findLast(({ count, severity }) => count > 0 && isAtLeast(severity, signature.severity));
        if (!entry) return;
        entry.count--;
        known[at] = true;
      });
    }
    return known;
  }
}

/** Takes every problem of one file as known, for a new baseline. */
export class ProblemRecorder extends ProblemFilter {
  private readonly byKey = new Map<string, OpenEntry>();

  get entries(): BaselineEntry[] {
    return [...this.byKey.values()];
  }

  protected take(signatures: readonly (Signature | undefined)[]): boolean[] {
    return signatures.map((signature) => {
      if (!signature) return false;
      remember(this.byKey, `${signature.severity} ${exactKey(signature)}`, () => ({ ...signature, count: 0 })).count++;
      return true;
    });
  }
}

/** A document's problems, less those in its baseline. */
export function newProblems(
  problems: readonly Problem[],
  entries: readonly BaselineEntry[] | undefined,
): readonly Problem[] {
  return entries ? new KnownProblems(entries).newProblems(problems) : problems;
}

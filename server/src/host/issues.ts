// The result of a check as every door reports it: plain data, with lines in place of offsets.
import type { FhirVersion } from '../engine/definitions/package';
import type { Profile } from '../engine/definitions/profile';
import { LineMap, type Position } from '../engine/syntax/lines';
import type { Span } from '../engine/syntax/tree';
import { absentTerminologyOf } from '../engine/validation/absent-terminology';
import type { Analysis } from '../engine/validation/analysis';
import type { AbsentTerminology, Problem, Severity } from '../engine/validation/problem';
import type { RuleCode } from '../engine/validation/rule-codes';
import { startersUsed } from '../engine/validation/starters-used';
import { subjectOf } from './baseline/known-problems';
import type { InputDocument } from './workspace/input/documents';

export interface Range {
  readonly start: Position;
  readonly end: Position;
}

/** A problem, placed on the lines of its file. `--format json` prints exactly this. */
export interface Issue {
  readonly severity: Severity;
  readonly code: RuleCode;
  readonly message: string;
  readonly path: string;
  readonly range: Range;
  /** The key of the invariant that failed. */
  readonly invariant?: string;
  /** `file` is set, and absolute, where the place is in another file: that of an FSH rule set, say. */
  readonly related?: readonly { readonly message: string; readonly range: Range; readonly file?: string }[];
}

/** Plain data, which can pass between threads. */
export interface CheckedDocument {
  readonly issues: readonly Issue[];
  /** What each issue is about, which tells it from others of its code and path. */
  readonly subjects?: readonly string[];
  /** A baseline or a least severity took some issues out. */
  readonly hasUnlisted?: boolean;
  /** Those of the issues that only say that a code system or value set is absent. */
  readonly absences?: ReadonlyMap<Issue, AbsentTerminology>;
  readonly fhirVersion: FhirVersion | undefined;
  /** Those that the root resource was checked against. */
  readonly profiles: readonly string[];
  readonly starters: readonly Pick<Profile, 'url' | 'name'>[];
  /** The text of each line on which a range begins, by its number in the file. */
  readonly lines: Readonly<Record<number, string>>;
  /** In FSH, the names of the Instances that were checked. */
  readonly instances?: readonly string[];
}

export function checkedDocument(source: InputDocument, analysis: Analysis | undefined): CheckedDocument {
  const lines = new LineMap(source.document.text);
  const positionAt = (offset: number): Position => {
    const { line, character } = lines.positionAt(offset);
    return { line: line + source.firstLine, character };
  };
  const marked: Record<number, string> = {};
  const rangeOf = (span: Span): Range => {
    const start = positionAt(span.start);
    marked[start.line] ??= lines.lineText(start.line - source.firstLine);
    return { start, end: positionAt(span.end) };
  };
  const problems = source.problem ? [source.problem] : (analysis?.problems ?? []);
  const issues: Issue[] = problems.map((problem) => ({
    severity: problem.severity,
    code: problem.code,
    message: problem.message,
    path: problem.path,
    range: rangeOf(problem),
    invariant: problem.detail.invariant?.key,
    related: problem.related?.length
      ? problem.related.map((span) => ({ message: span.message, range: rangeOf(span) }))
      : undefined,
  }));
  return {
    issues,
    absences: absencesAmong(issues, problems),
    subjects: problems.map(subjectOf),
    fhirVersion: analysis?.definitions.fhirVersion,
    profiles: analysis?.profiles.filter(({ profile }) => profile).map(({ canonical }) => canonical) ?? [],
    starters: [...startersUsed(analysis?.root)].map(({ url, name }) => ({ url, name })),
    lines: marked,
  };
}

/** `issues` were made from `problems`, one for one. */
export function absencesAmong(
  issues: readonly Issue[],
  problems: readonly Pick<Problem, 'severity' | 'detail'>[],
): CheckedDocument['absences'] {
  const absences = new Map<Issue, AbsentTerminology>();
  problems.forEach((problem, at) => {
    const absence = absentTerminologyOf(problem);
    if (absence) absences.set(issues[at] as Issue, absence);
  });
  return absences.size > 0 ? absences : undefined;
}

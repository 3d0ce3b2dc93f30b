// Where nothing declares a FHIR version, R4 is only a guess. A fault under R4 may be sound R5, and must not be "mended".
import { RELEASE_NAMES, type FhirVersion } from '../definitions/package';
import type { ParsedDocument } from '../syntax/tree';
import type { Analysis } from './analysis';
import type { Problem } from './problem';
import type { RuleCode } from './rule-codes';

/** Undefined where that version's definitions are not loaded. */
export type AnalyzeIn = (version: FhirVersion, part?: ParsedDocument) => Analysis | undefined;

/** The likeliest first. */
const OTHER_VERSIONS: readonly FhirVersion[] = ['5.0.0', '4.3.0'];
/** The faults that a change between versions causes. */
const VERSION_FAULTS: ReadonlySet<RuleCode> = new Set([
  'resource-type',
  'unknown-property',
  'array-expected',
  'single-expected',
  'json-type',
  'wrong-type',
  'missing-element',
  'required-binding',
] as const);
/** Checking a whole Bundle again is slow, so this many of its faulty resources are tried by themselves first. */
const MOST_PROBED = 20;

/** The same analysis, with a note on each fault that another FHIR version does not have. */
export function withOtherVersion(analysis: Analysis, analyzeIn: AnalyzeIn): Analysis {
  const suspects = analysis.problems.filter(({ code }) => VERSION_FAULTS.has(code));
  if (suspects.length === 0 || isBroken(analysis.document)) return analysis;
  for (const version of OTHER_VERSIONS) {
    const other = mayExplain(suspects, analysis.document, (part) => analyzeIn(version, part)) && analyzeIn(version);
    const explained = other ? explainedBy(other, analysis) : undefined;
    if (!other || !explained?.size) continue;
    const isValid = errorsOf(other).length === 0;
    const name = RELEASE_NAMES[version];
    const hint = ` ${isValid ? 'The file' : 'This'} is valid in FHIR ${name}: if that is its version, set "fhirVersion" to "${version}" in flint.json.`;
    const noted = (problem: Problem): Problem =>
      explained.has(problem)
        ? { ...problem, message: problem.message + hint, detail: { ...problem.detail, validIn: version } }
        : problem;
    const [problems, unlisted] = [analysis.problems.map(noted), analysis.unlisted.map(noted)];
    return { ...analysis, problems, unlisted, validIn: isValid ? version : undefined };
  }
  return analysis;
}

/** A comment in JSON is a fault that leaves the tree whole. */
function isBroken({ faults, comments, format }: ParsedDocument): boolean {
  return faults.filter(({ tree }) => !tree).length > (format === 'json' ? comments.length : 0);
}

function mayExplain(
  suspects: readonly Problem[],
  document: ParsedDocument,
  analyze: (part: ParsedDocument) => Analysis | undefined,
): boolean {
  const holders = [...new Set(suspects.map(({ detail }) => detail.node?.resource))].slice(0, MOST_PROBED);
  return holders.some((resource) => {
    if (!resource?.parent || !resource.json || document.format !== 'json') return true;
    const starts = new Set(analyze({ ...document, root: resource.json })?.problems.map(({ start }) => start));
    return suspects.some(({ start, detail }) => detail.node?.resource === resource && !starts.has(start));
  });
}

/** The faults that the other version does not have; none where it has new ones. */
function explainedBy(other: Analysis, own: Analysis): Set<Problem> {
  const all = [...own.problems, ...own.unlisted];
  const count = ({ problems }: Analysis): number => problems.filter(({ code }) => code === 'unknown-profile').length;
  // A profile that only this version has declares the version.
  if (count(other) > count(own)) return new Set();
  const ownStarts = new Set(all.map(({ start }) => start));
  const errors = errorsOf(other);
  // What lies under a key or a type that this version does not know was not checked, so no fault there is new.
  const unchecked = all.flatMap(({ code, detail: { json } }) =>
    json && VERSION_FAULTS.has(code) ? (code === 'resource-type' ? (json.parent ?? json) : json) : [],
  );
  const isNew = ({ start }: Problem): boolean =>
    !ownStarts.has(start) && !unchecked.some((span) => span.start <= start && start < span.end);
  if (errors.some(isNew)) return new Set();
  const left = new Set([...other.problems, ...other.unlisted].map(({ start, code }) => `${start} ${code}`));
  const stillWrong = new Set(errors.map(({ start }) => start));
  return new Set(
    all.filter(
      ({ code, start }) => VERSION_FAULTS.has(code) && !stillWrong.has(start) && !left.has(`${start} ${code}`),
    ),
  );
}

/** The other version is loaded without guides, so it knows none of their extensions. */
function errorsOf({ problems, unlisted }: Analysis): Problem[] {
  return [...problems, ...unlisted].filter(
    ({ severity, code }) => severity === 'error' && code !== 'unknown-extension',
  );
}

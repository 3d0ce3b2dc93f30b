// An example that is meant to fail: its failure is a note, and passing is the error.
import type { Span } from '../syntax/tree';
import { quote } from '../util/text';
import type { Analysis } from './analysis';
import { jsonKeyMark } from './marks';
import type { Problem } from './problem';
import { ProblemLog } from './problem-log';
import { isVerdictIncomplete } from './rule-codes';
import type { ValidationSettings } from './settings';

export function withExpectedFailure(analysis: Analysis): Analysis {
  const { document, root, problems, settings } = analysis;
  const type = document.root?.get('resourceType');
  const mark = type ? jsonKeyMark(type) : { start: 0, end: 0 };
  return { ...analysis, problems: judgeFailure(problems, settings, mark, root?.path) };
}

/** The problems of an example under its `expectedFailure`. A failure that is lacking is reported at `mark`. */
export function judgeFailure<Kind extends Problem>(
  problems: readonly Kind[],
  { expectedFailure: keys, rules }: ValidationSettings,
  mark: Span,
  path?: string,
): readonly (Kind | Problem)[] {
  if (!keys) return problems;
  const keysOf = ({ code, restates, detail }: Problem): unknown[] => [code, restates, detail.invariant?.key];
  // An invariant that could not be evaluated has not failed.
  const failures = problems.filter(({ code }) => code !== 'not-checked' && !isVerdictIncomplete(code));
  const expected = new Set(
    failures.filter((problem) =>
      keys.length === 0 ? problem.severity === 'error' : keys.some((key) => keysOf(problem).includes(key)),
    ),
  );
  const log = new ProblemLog(rules);
  const report = (message: string, key?: string): void =>
    log.add('expected-failure', mark, message, { path, identity: key });
  if (keys.length === 0 && expected.size === 0)
    report('flint.json says that this example must fail, and it has no error.');
  const failed = new Set([...expected].flatMap(keysOf));
  for (const key of keys) {
    if (!failed.has(key)) report(`flint.json says that this example must fail ${quote(key)}, and it does not.`, key);
  }
  const noted = (problem: Kind): Kind =>
    expected.has(problem)
      ? { ...problem, severity: 'information', message: `Fails as expected: ${problem.message}` }
      : problem;
  return [...log.problems, ...problems.map(noted)].sort((a, b) => a.start - b.start);
}

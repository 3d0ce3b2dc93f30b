import { applyEdits, composeEdits, trimEdits } from '../../syntax/edits';
import type { TextEdit } from '../../syntax/tree';
import { breakingFault } from '../../syntax/tree-queries';
import type { Analysis } from '../../validation/analysis';
import type { TextChange } from '../results';
import { safeFixFor } from './fixes-for';
import { FixHistory, type AppliedFix } from './history';

export interface FixAllResult {
  readonly text: string;
  /** Against the original text, in its order. */
  readonly edits: readonly TextEdit[];
  /** The title of each fix that was applied. */
  readonly applied: string[];
  /** In the order of the original text. A fix that works in places far apart has one for each. */
  readonly changes: readonly TextChange[];
}

/** A round mends every fault that does not touch another's fix, and at least half of those that do. */
const MOST_ROUNDS = 200;

/** Applies the fixes that have one right answer, again and again until none is left. */
export function fixAll(original: string, analyze: (text: string) => Analysis): FixAllResult {
  const applied: string[] = [];
  const history = new FixHistory(original);
  let text = original;
  let edits: TextEdit[] = [];
  let previous: string | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const fixes = compatibleFixes(analyze(text));
    const more = fixes.flatMap(({ fix }) => fix.edits);
    const next = applyEdits(text, more);
    // Two profiles can each undo the other's fix.
    if (next === text || next === previous) break;
    edits = composeEdits(edits, text, more);
    history.addRound(text, fixes);
    for (const { fix } of fixes) applied.push(fix.title);
    [previous, text] = [text, next];
  }
  return { text, edits: trimEdits(original, edits), applied, changes: history.changes() };
}

/** The safe fixes of one round. */
export function compatibleFixes(analysis: Analysis): AppliedFix[] {
  const { document, problems, unlisted } = analysis;
  // Until the syntax is sound, the tree is only a guess at what was meant.
  const isBroken = breakingFault(document) !== undefined;
  let claimed: Uint8Array | undefined;
  const fixes: AppliedFix[] = [];
  for (const problem of [...problems, ...unlisted].sort((a, b) => a.start - b.start)) {
    const mendsSyntax = problem.code === 'syntax' && !problem.detail.syntax?.tree;
    const fix = isBroken && !mendsSyntax ? undefined : safeFixFor(analysis, problem);
    if (!fix) continue;
    // Edits that merely touch conflict too: they may share a comma, or add the same key.
    const taken = (claimed ??= new Uint8Array(document.text.length + 1));
    if (fix.edits.some(({ start, end }) => taken.subarray(start, end + 1).includes(1))) continue;
    for (const { start, end } of fix.edits) taken.fill(1, start, end + 1);
    fixes.push({ fix, path: problem.path });
  }
  return fixes;
}

import { canEdit, changesTo } from '../../syntax';
import type { Span } from '../../syntax/tree';
import { isComment } from '../../syntax/tree-queries';
import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
import type { RuleCode } from '../../validation/rule-codes';
import type { Fix } from '../results';
import { fixDisabledItem, fixMissingAnswer } from './answers';
import { fixWrongType } from './choices';
import { fixCode } from './codes';
import { fixDifferences } from './differences';
import { fixDisplay } from './displays';
import type { Fixer } from './draft';
import { fixExtensionContext, fixExtensionUrl } from './extensions';
import { gradesOf, weakest } from './grades';
import { JSON_FIXERS } from './json-only';
import { fixUnknownProperty } from './keys';
import { fixContainedId, fixInvariant, fixMissing } from './missing';
import { fixEmptyValue, fixSchemaLocation, fixUnwanted } from './removal';
import { fixMissingRequest } from './requests';
import { fixNoSlice, fixSliceOrder } from './slices';
import { fixDanglingReference, fixFshWord, fixLackingName, fixSuggested } from './suggested';
import { fixSystem } from './systems';
import { fixInvalidValue, fixMisfit, fixWhitespace } from './values';

const fixSyntax: Fixer = (analysis, { detail: { syntax } }) => {
  const { document } = analysis;
  const conversions = syntax?.misfit && syntax.container ? fixMisfit(analysis, syntax.container, syntax.misfit) : [];
  if (!syntax?.fix || conversions.length > 0) return conversions;
  const basis = isComment(document, syntax) ? 'drops-data' : syntax.isAmbiguous ? 'two-readings' : 'punctuation';
  return [syntax.fix, ...(syntax.otherFixes ?? [])].map((fix) => ({ ...fix, basis }));
};

const fixResourceType: Fixer = (analysis, problem) => {
  const { json } = problem.detail;
  if (json?.kind !== 'object' || json.key === 'resourceType') return fixSuggested(analysis, problem);
  const removal = json.parent && json.children.length === 0 ? fixEmptyValue(analysis, problem) : [];
  const edits = changesTo(analysis.document)
    .addBefore(json, 'resourceType', { kind: 'blank', form: 'string' }, json.children[0])
    .edits();
  return [...removal, { title: 'Add "resourceType"', edits, basis: 'required' }];
};

const fixBrokenInvariant: Fixer = (analysis, problem) => {
  const requests = fixMissingRequest(analysis, problem);
  return requests.length > 0 ? requests : fixInvariant(analysis, problem);
};

const FIXERS: Partial<Record<RuleCode, Fixer>> = {
  syntax: fixSyntax,
  'resource-type': fixResourceType,
  'unknown-property': fixUnknownProperty,
  'empty-value': fixEmptyValue,
  'wrong-type': fixWrongType,
  'invalid-value': fixInvalidValue,
  'fixed-value': fixDifferences,
  'pattern-value': fixDifferences,
  'required-binding': fixCode,
  'extensible-binding': fixCode,
  'unknown-code': fixCode,
  'wrong-display': fixDisplay,
  'invalid-system': fixSystem,
  'unknown-profile': fixSuggested,
  'unknown-extension': fixExtensionUrl,
  'unresolved-reference': fixSuggested,
  'invalid-reference': fixSuggested,
  'reference-target': fixSuggested,
  whitespace: fixWhitespace,
  fsh: fixFshWord,
};

/** These always add, drop or move something, so Fix All need not work them out. */
const NEVER_SAFE_FIXERS: Partial<Record<RuleCode, Fixer>> = {
  'missing-element': fixMissing,
  'missing-slice': fixMissing,
  'forbidden-element': fixUnwanted,
  'too-many': fixUnwanted,
  'schema-location': fixSchemaLocation,
  'no-slice': fixNoSlice,
  'slice-order': fixSliceOrder,
  'incomplete-coding': fixSystem,
  'extension-context': fixExtensionContext,
  'invalid-extension': fixExtensionUrl,
  'contained-resource': fixContainedId,
  'dangling-reference': fixDanglingReference,
  'not-checked': fixLackingName,
  'missing-answer': fixMissingAnswer,
  'disabled-item': fixDisabledItem,
  invariant: fixBrokenInvariant,
};

/** An item that misses a slice by a profile is mended as it would be under that profile. */
const fixFaultUnderProfile: Fixer = (analysis, { detail: { nearMiss } }) => {
  const fault = nearMiss?.faults?.[0];
  if (!fault || fault.detail.node?.root !== analysis.root) return [];
  const fixer = maybeSafeFixerFor(analysis, fault) ?? NEVER_SAFE_FIXERS[fault.code];
  const drafts = [...fixFaultUnderProfile(analysis, fault), ...(fixer?.(analysis, fault) ?? [])];
  // Its owner has not said that the item is meant for that profile, so no such fix is safe.
  return drafts.map((draft) => ({
    ...draft,
    basis: weakest(draft.basis === 'required' ? 'option' : 'typo', draft.basis),
  }));
};

/** The fixes for one problem, the likeliest first. */
export function fixesFor(analysis: Analysis, problem: Problem): Fix[] {
  const fixer = maybeSafeFixerFor(analysis, problem) ?? NEVER_SAFE_FIXERS[problem.code];
  if (!fixer || !canEdit(analysis.document)) return [];
  const titles = new Set<string>();
  const drafts = [...fixFaultUnderProfile(analysis, problem), ...fixer(analysis, problem)].filter(
    ({ title, edits }) => edits.length > 0 && !overlap(edits) && titles.size < titles.add(title).size,
  );
  const grades = gradesOf(drafts, (analysis.validIn ?? problem.detail.validIn) !== undefined);
  return drafts.map(({ title, edits }, rank) => ({ title, edits, grade: grades[rank] ?? 'possible' }));
}

export function safeFixFor(analysis: Analysis, problem: Problem): Fix | undefined {
  return maybeSafeFixerFor(analysis, problem) && fixesFor(analysis, problem).find(({ grade }) => grade === 'safe');
}

function maybeSafeFixerFor({ document }: Analysis, { code }: Problem): Fixer | undefined {
  return FIXERS[code] ?? (document.format === 'json' ? JSON_FIXERS[code] : undefined);
}

/** A definition can ask for two things in one place, and then there is no fix. */
function overlap(edits: readonly Span[]): boolean {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  return sorted.some((edit, at) => edit.start < (sorted[at - 1]?.end ?? 0));
}

import { Changes } from '../../syntax/json/changes';
import type { Fixer } from './draft';
import { fixEmptyValue } from './removal';
import { fixSuggested } from './suggested';

export const fixResourceType: Fixer = (analysis, problem) => {
  const { json } = problem.detail;
  if (json?.kind !== 'object' || json.key === 'resourceType') return fixSuggested(analysis, problem);
  const removal = json.parent && json.children.length === 0 ? fixEmptyValue(analysis, problem) : [];
  const edits = new Changes(analysis.document).prepend(json, 'resourceType', { kind: 'blank', form: 'string' }).edits();
  return [...removal, { title: 'Add "resourceType"', edits, basis: 'required' }];
};

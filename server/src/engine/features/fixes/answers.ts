// Fixes for a response that lacks answers, or has some that are not asked for. What they add is a blank.
import type { FhirNode } from '../../model/fhir-node';
import { changesTo } from '../../syntax';
import type { Changes } from '../../syntax/syntax';
import type { Template } from '../../syntax/template';
import { quote } from '../../util/text';
import type { Analysis } from '../../validation/analysis';
import type { Problem } from '../../validation/problem';
import type { Question } from '../../validation/questionnaire/form';
import { questionOf } from '../responses/questions';
import { ResponseScaffold } from '../responses/scaffold';
import type { Draft, Fixer } from './draft';

/** `node` is the question's own item, or else the response, group or answer that lacks one. */
interface Gap {
  readonly node: FhirNode;
  readonly question: Question;
}

const gapOf = ({ code, detail: { node, question } }: Problem): Gap[] =>
  code === 'missing-answer' && node && question ? [{ node, question }] : [];

export const fixMissingAnswer: Fixer = (analysis, problem) => {
  const [gap] = gapOf(problem);
  if (!gap) return [];
  const { question, node } = gap;
  const what = question.type === 'group' ? 'the questions of' : 'a blank answer to';
  const drafts = [filling(`Add ${what} ${question.label}`, [gap], analysis)];
  const all = analysis.problems.flatMap(gapOf).filter((other) => other.node.resource === node.resource);
  if (all.length > 1) drafts.push(filling(`Add blanks for all ${all.length} missing answers`, all, analysis));
  return drafts;
};

export const fixDisabledItem: Fixer = ({ document }, { detail: { node } }) => {
  if (!node) return [];
  const title = `Remove the item ${quote(node.text('linkId') ?? '')}`;
  return [{ title, edits: changesTo(document).removeElement(node).edits(), basis: 'drops-data' }];
};

function filling(title: string, gaps: readonly Gap[], analysis: Analysis): Draft {
  const changes = changesTo(analysis.document);
  const scaffold = new ResponseScaffold(analysis, 'enough');
  const inOrder = gaps.toSorted((a, b) => a.question.position - b.question.position);
  const askedIn = (node: FhirNode): Question | undefined => questionOf(node, analysis.definitions);
  for (const holder of new Set(inOrder.map(({ node }) => node))) {
    const questions = inOrder.flatMap(({ node, question }) => (node === holder ? question : []));
    const own = questions.find((question) => question === askedIn(holder));
    const present = holder.all('item');
    const list = present[0]?.json?.parent;
    if (own) for (const [key, value] of scaffold.content(own)) put(changes, holder, key, value);
    else if (list?.kind !== 'array') {
      put(changes, holder, 'item', { kind: 'array', items: questions.map((question) => scaffold.item(question)) });
    } else {
      for (const question of questions) {
        const later = present.find((item) => (askedIn(item)?.position ?? 0) > question.position);
        changes.append(list, scaffold.item(question), later?.json);
      }
    }
  }
  return { title, edits: changes.edits(), basis: 'required' };
}

/** An empty list may be there already. */
function put(changes: Changes, owner: FhirNode, key: string, list: Template): void {
  const written = owner.json?.get(key);
  if (written) changes.replace(written, list);
  else changes.add(owner, key, list);
}

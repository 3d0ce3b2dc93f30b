// Code actions on a whole document. code-actions.ts answers the request.
import type { CodeAction } from 'vscode-languageserver';
import { fixAll } from '../../engine/features/fixes';
import { parseJson } from '../../engine/syntax/json/parse';
import type { TextEdit } from '../../engine/syntax/tree';
import { tidy } from '../../engine/service';
import type { DocumentView } from '../analysis/task';
import { FIX_ALL_KIND, TIDY_KIND } from '../authoring-protocol';
import { workspaceEditOf } from '../edits';

export function fixAllActions(view: DocumentView): CodeAction[] {
  const { text, analysis, context } = view;
  const allowComments = text.languageId === 'jsonc';
  const { edits } = fixAll(text.getText(), (draft) =>
    draft === text.getText()
      ? analysis
      : context.service.analyze(parseJson(draft, { allowComments }), context.settings),
  );
  const action = { title: 'Fix all FHIR problems that have one right answer', kind: FIX_ALL_KIND };
  return offer(view, action, edits, 'No problem here has just one right answer.');
}

export function tidyActions(view: DocumentView): CodeAction[] {
  const action = { title: 'Tidy: put in FHIR order, and remove what is empty', kind: TIDY_KIND };
  const result = tidy(view.analysis);
  return 'refusal' in result
    ? offer(view, action, [], result.refusal)
    : offer(view, action, result.edits, 'This resource is tidy already.');
}

/** With nothing to change, a client that can show the reason is given it. */
function offer(view: DocumentView, action: CodeAction, edits: readonly TextEdit[], reason: string): CodeAction[] {
  const { text, client } = view;
  if (edits.length > 0) return [{ ...action, edit: workspaceEditOf(text, edits, client) }];
  return client.textDocument?.codeAction?.disabledSupport ? [{ ...action, disabled: { reason } }] : [];
}

// Code actions on a whole document. code-actions.ts answers the request.
import type { CodeAction } from 'vscode-languageserver';
import { formatOf, type TextEdit } from '../../engine';
import { fixDocument, formatDocument, safeEditsInFsh } from '../../host';
import type { FshFile } from '../analysis/fsh-file';
import type { DocumentView } from '../analysis/task';
import { FIX_ALL_KIND, TIDY_KIND } from '../authoring-protocol';
import { workspaceEditOf } from '../edits';
import { fileOf } from '../uris';

export async function fixAllActions(view: DocumentView): Promise<CodeAction[]> {
  const { text, analysis, context, workspace, folder } = view;
  const { document } = analysis;
  const { edits } = await fixDocument({
    document,
    format: formatOf(document.text, { name: text.uri, languageId: text.languageId }),
    context,
    analysis,
    contextFor: (draft) => workspace.contextFor(fileOf(text.uri), draft, folder, text.uri),
  });
  return offerFixAll(view, edits);
}

export async function fshFixAllActions(fsh: FshFile): Promise<CodeAction[]> {
  return offerFixAll(await fsh.empty(), safeEditsInFsh(await fsh.checked()));
}

function offerFixAll(view: DocumentView, edits: readonly TextEdit[]): CodeAction[] {
  const action = { title: 'Fix all FHIR problems that have one right answer', kind: FIX_ALL_KIND };
  return offer(view, action, edits, 'No problem here has just one right answer.');
}

export function tidyActions(view: DocumentView): CodeAction[] {
  const action = { title: 'Tidy: put in FHIR order, and remove what is empty', kind: TIDY_KIND };
  const { analysis, context } = view;
  const result = formatDocument({ document: analysis.document, context, analysis });
  return 'refusal' in result
    ? offer(view, action, [], result.refusal)
    : offer(view, action, result.edits, 'This resource is tidy already.');
}

/** Where there is nothing to change, the action is disabled with a reason, if the client can show one. */
function offer(view: DocumentView, action: CodeAction, edits: readonly TextEdit[], reason: string): CodeAction[] {
  const { text, client } = view;
  if (edits.length > 0) return [{ ...action, edit: workspaceEditOf(text, edits, client) }];
  return client.textDocument?.codeAction?.disabledSupport ? [{ ...action, disabled: { reason } }] : [];
}

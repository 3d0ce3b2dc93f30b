import { CodeActionKind, CodeActionTriggerKind, type CodeAction, type CodeActionParams } from 'vscode-languageserver';
import { fixesFor } from '../../engine';
import type { DocumentTask } from '../analysis/task';
import { FIX_ALL_KIND, TIDY_KIND } from '../authoring-protocol';
import { diagnosticOf } from '../diagnostic';
import { workspaceEditOf } from '../edits';
import type { Feature } from '../feature';
import { flintJsonOf } from '../flint-json-file';
import { flintJsonActions } from './flint-json';
import { generatedActions } from './generated-files';
import { installActions } from './install-actions';
import { ruleOffActions } from './rule-off';
import { fixAllActions, fshFixAllActions, tidyActions } from './source-actions';
import { terminologyActions } from './terminology-actions';

/** Editors ask on every change of selection, and a selection may hold thousands of problems. */
const MOST_PROBLEMS = 20;

const quickFixTask: DocumentTask<CodeActionParams, CodeAction[]> = {
  name: 'quick fixes',
  runOnFsh: async (fsh, params) => quickFixTask.run(await fsh.fixableAt(params.range.start), params),
  run(view, { range }) {
    const { text, analysis, client } = view;
    const [start, end] = [text.offsetAt(range.start), text.offsetAt(range.end)];
    const problems = analysis.problems
      .filter((problem) => problem.start <= end && problem.end >= start)
      .slice(0, MOST_PROBLEMS);
    // Several problems may share one fix, such as adding everything that is required.
    const actions = new Map<string, CodeAction>();
    for (const problem of problems) {
      for (const { title, edits, grade } of fixesFor(analysis, problem)) {
        const key = JSON.stringify([title, edits]);
        const same = actions.get(key);
        actions.set(key, {
          title,
          kind: CodeActionKind.QuickFix,
          diagnostics: [...(same?.diagnostics ?? []), diagnosticOf(text, problem)],
          isPreferred: grade !== 'possible' || same?.isPreferred === true,
          edit: workspaceEditOf(text, edits, client),
        });
      }
    }
    return [
      ...actions.values(),
      ...installActions(view, { start, end }, problems),
      ...terminologyActions(view, { start, end }),
      ...generatedActions(view, range, problems.length > 0),
      ...ruleOffActions(view, problems),
    ];
  },
};

const TASKS = new Map<string, DocumentTask<CodeActionParams, CodeAction[] | Promise<CodeAction[]>>>([
  [CodeActionKind.QuickFix, quickFixTask],
  [FIX_ALL_KIND, { name: 'fix all', run: fixAllActions, runOnFsh: fshFixAllActions }],
  [TIDY_KIND, { name: 'tidy', run: tidyActions }],
]);

export const codeActions: Feature = {
  tasks: [...TASKS.values()],
  register(session) {
    const { connection, documents, answer } = session;
    connection.onCodeAction(async (params, token) => {
      const { only, triggerKind } = params.context;
      const document = documents.get(params.textDocument.uri);
      // Work on a whole document is too slow for every move of the cursor.
      const wantsAll = triggerKind === CodeActionTriggerKind.Invoked && document && !documents.isLarge(document);
      const isWanted = (kind: string): boolean =>
        only ? only.some((one) => `${kind}.`.startsWith(`${one}.`)) : wantsAll || kind === CodeActionKind.QuickFix;
      if (flintJsonOf(params.textDocument.uri))
        return isWanted(CodeActionKind.QuickFix) ? flintJsonActions(session, params) : null;
      const tasks = [...TASKS].filter(([kind]) => isWanted(kind));
      const answers = await Promise.all(tasks.map(([, task]) => answer(task, params, token)));
      return answers.some(Boolean) ? answers.flatMap((actions) => actions ?? []) : null;
    });
    return { codeActionProvider: { codeActionKinds: [...TASKS.keys()] } };
  },
};

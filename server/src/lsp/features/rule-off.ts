// Turns a rule off in flint.json. It is a command and not an edit, since an editor would leave the file unsaved.
import { dirname, relative } from 'node:path';
import { CodeActionKind, type CodeAction } from 'vscode-languageserver';
import { remember, type Problem, type RuleCode } from '../../engine';
import { flintJson, flintJsonEdits, statOf } from '../../host';
import type { DocumentTask, DocumentView } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { diagnosticOf } from '../diagnostic';
import type { Feature } from '../feature';
import { configFileOf, editFlintJson } from '../flint-json-file';
import { fileOf } from '../uris';

const COMMAND = 'flint.turnRuleOff';
/** With one of these off, a file that was never read would look valid. */
const ALWAYS_ON: readonly RuleCode[] = ['syntax', 'encoding', 'limit', 'resource-type', 'internal-error'];

interface RuleOffParams extends DocumentParams {
  /** A rule code, or an invariant's key. */
  readonly rule: string;
  readonly scope: 'file' | 'project';
}

export function ruleOffActions(view: DocumentView, problems: readonly Problem[]): CodeAction[] {
  const config = problems.length > 0 ? configFileOf(view) : undefined;
  if (!config) return [];
  const { uri } = view.text;
  const where = statOf(config) ? flintJson.fileName : `new ${flintJson.fileName}`;
  const scopes = fileOf(uri) ? (['file', 'project'] as const) : (['project'] as const);
  const byRule = new Map<string, Problem[]>();
  for (const problem of problems.filter(({ code }) => !ALWAYS_ON.includes(code))) {
    remember(byRule, problem.detail.invariant?.key ?? problem.code, (): Problem[] => []).push(problem);
  }
  return [...byRule].flatMap(([rule, own]) =>
    scopes.map((scope) => {
      const title = `Turn off ${rule} for this ${scope} (${where})`;
      const params: RuleOffParams = { textDocument: { uri }, rule, scope };
      return {
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: own.map((problem) => diagnosticOf(view.text, problem)),
        command: { title, command: COMMAND, arguments: [params] },
      };
    }),
  );
}

const configTask: DocumentTask<RuleOffParams, string | undefined> = {
  name: 'find flint.json',
  servesFsh: 'definitions',
  run: configFileOf,
};

export const ruleOff: Feature = {
  tasks: [configTask],
  register: () => ({}),
  commands: {
    async [COMMAND](session, [argument], token) {
      const params = argument as RuleOffParams;
      const config = await session.answer(configTask, params, token);
      if (!config) return;
      const file = params.scope === 'file' ? fileOf(params.textDocument.uri) : undefined;
      const path = file && relative(dirname(config), file);
      await editFlintJson(session, config, (text) => flintJsonEdits.turnRuleOff(text, params.rule, path));
    },
  },
};

// The quick fixes on a coding whose code system or value set is absent. Not every client has the status item.
import { CodeActionKind, type CodeAction } from 'vscode-languageserver';
import type { Problem, Span } from '../../engine';
import type { DocumentView } from '../analysis/task';
import { IMPORT_COMMAND, type ImportParams } from '../import-protocol';
import { USE_TERMINOLOGY_SERVER_COMMAND } from '../project-protocol';

export function terminologyActions({ analysis, setup }: DocumentView, { start, end }: Span): CodeAction[] {
  // The note has no mark to aim at, so the whole coding counts.
  const isHere = (note: Problem): boolean => {
    const { node } = note.detail;
    const coded = (node?.name === 'system' ? node.parent : node)?.json;
    return [note, coded].some((span) => span && span.start <= end && span.end >= start);
  };
  const notes = analysis.problems.filter((problem) => problem.detail.absence && isHere(problem));
  if (notes.length === 0) return [];
  const params: ImportParams = {
    system: notes.find(({ detail }) => detail.node?.name === 'system')?.detail.node?.value,
  };
  const action = (title: string, command: string, ...args: unknown[]): CodeAction => ({
    title,
    kind: CodeActionKind.QuickFix,
    command: { title, command, arguments: args },
  });
  const serverTitle = `Use ${setup.terminologyServer ? 'another' : 'a'} terminology server…`;
  return [
    action('Import a terminology download…', IMPORT_COMMAND, params),
    ...(setup.isTrusted ? [action(serverTitle, USE_TERMINOLOGY_SERVER_COMMAND)] : []),
  ];
}

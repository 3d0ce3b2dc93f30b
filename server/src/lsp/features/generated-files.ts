import { basename } from 'node:path';
import { CodeActionKind, DiagnosticSeverity, MessageType, Range } from 'vscode-languageserver';
import type { CodeAction, Diagnostic, Location } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { keyMark } from '../../engine';
import { rangeOf, type DocumentTask, type DocumentView } from '../analysis/task';
import type { DocumentParams } from '../authoring-protocol';
import { tell } from '../dialogs';
import type { Feature } from '../feature';
import { DIAGNOSTIC_SOURCE } from '../protocol';

const COMMAND = 'flint.openFshSource';

function sourceOf({ context }: DocumentView): Location | undefined {
  const { fshFile, line = 0 } = context.generatedFrom ?? {};
  return fshFile ? { uri: URI.file(fshFile).toString(), range: Range.create(line, 0, line, 0) } : undefined;
}

/** The one note in a file that SUSHI generated. */
export function generatedNotes(view: DocumentView): Diagnostic[] {
  const { generatedFrom } = view.context;
  if (!generatedFrom) return [];
  const { root } = view.analysis;
  const location = sourceOf(view);
  const source = generatedFrom.fshFile ? basename(generatedFrom.fshFile) : 'its FSH source';
  return [
    {
      range: rangeOf(view.text, root ? keyMark(root) : { start: 0, end: 1 }),
      severity: DiagnosticSeverity.Information,
      source: DIAGNOSTIC_SOURCE,
      code: 'generated-file',
      message: `SUSHI generated this file, and edits will be lost on its next run. Edit ${source} instead.`,
      ...(location && { relatedInformation: [{ location, message: 'It is generated from here.' }] }),
    },
  ];
}

/** Offered on the note, and on any problem, since that is where it has to be mended. */
export function generatedActions(view: DocumentView, range: Range, hasProblems: boolean): CodeAction[] {
  const fshFile = view.context.generatedFrom?.fshFile;
  const diagnostics = generatedNotes(view).filter(
    ({ range: { start } }) => range.start.line <= start.line && start.line <= range.end.line,
  );
  if (!fshFile || (diagnostics.length === 0 && !hasProblems)) return [];
  const title = `Open the source, ${basename(fshFile)}`;
  const command = { title, command: COMMAND, arguments: [{ textDocument: { uri: view.text.uri } }] };
  return [{ title, kind: CodeActionKind.QuickFix, diagnostics, command }];
}

const sourceTask: DocumentTask<DocumentParams, Location | undefined> = { name: 'FSH source', run: sourceOf };

export const generatedFiles: Feature = {
  tasks: [sourceTask],
  register: () => ({}),
  commands: {
    async [COMMAND](session, [params], token) {
      const source = await session.answer(sourceTask, params as DocumentParams, token);
      if (!source) return;
      const { uri, range } = source;
      if (session.client.window?.showDocument?.support) {
        await session.connection.window.showDocument({ uri, selection: range, takeFocus: true });
      } else tell(session, MessageType.Info, `The source is ${URI.parse(uri).fsPath}:${range.start.line + 1}`);
    },
  },
};

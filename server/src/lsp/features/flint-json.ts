// A flint.json in the editor: its mistakes, and the packages that it names and this machine lacks.
import { DiagnosticSeverity, type CodeAction, type CodeActionParams, type Diagnostic } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { labelOf, type ConfigProblem } from '../../host';
import { rangeOf } from '../analysis/task';
import type { Session } from '../feature';
import { flintJsonOf } from '../flint-json-file';
import { DIAGNOSTIC_SOURCE, type ExperimentalCapabilities } from '../protocol';
import { installAction } from './install-actions';

async function problemsOf({ documents }: Session, document: TextDocument): Promise<ConfigProblem[]> {
  const file = flintJsonOf(document.uri);
  return file ? documents.workspace.checkFlintJson(file, document.getText()) : [];
}

function diagnosticOf(document: TextDocument, problem: ConfigProblem): Diagnostic {
  return {
    range: rangeOf(document, problem),
    severity: DiagnosticSeverity.Warning,
    source: DIAGNOSTIC_SOURCE,
    code: 'configuration',
    message: problem.message,
  };
}

export async function flintJsonDiagnostics(session: Session, document: TextDocument): Promise<Diagnostic[]> {
  const appliesSchema = (session.client.experimental as ExperimentalCapabilities | undefined)?.flintSchema;
  const problems = await problemsOf(session, document);
  return problems
    .filter(({ breaksSchema }) => !appliesSchema || !breaksSchema)
    .map((one) => diagnosticOf(document, one));
}

export async function flintJsonActions(session: Session, params: CodeActionParams): Promise<CodeAction[]> {
  const { uri } = params.textDocument;
  const document = session.documents.get(uri);
  if (!document) return [];
  const [start, end] = [document.offsetAt(params.range.start), document.offsetAt(params.range.end)];
  return (await problemsOf(session, document)).flatMap((problem) =>
    problem.missing && problem.start <= end && problem.end >= start
      ? installAction({ package: labelOf(problem.missing) }, session.documents.setup, [diagnosticOf(document, problem)])
      : [],
  );
}

import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { messageOf, type Problem, type Severity } from '../engine';
import type { Issue } from '../host';
import { rangeOf } from './analysis/task';
import { RULES_URL } from './installation';
import { DIAGNOSTIC_SOURCE } from './protocol';

const SEVERITIES: Readonly<Record<Severity, DiagnosticSeverity>> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
};

export function diagnosticOf(text: TextDocument, problem: Omit<Problem, 'path' | 'detail'>): Diagnostic {
  const related = problem.related?.map((span) => ({ message: span.message, range: rangeOf(text, span) }));
  return diagnosticOfIssue(text.uri, { ...problem, range: rangeOf(text, problem), related });
}

export function diagnosticOfIssue(uri: string, issue: Omit<Issue, 'path'>): Diagnostic {
  const { range, severity, code, message, related } = issue;
  return {
    range,
    severity: SEVERITIES[severity],
    source: DIAGNOSTIC_SOURCE,
    code,
    codeDescription: { href: `${RULES_URL}#${code}` },
    message,
    ...(related?.length && {
      relatedInformation: related.map(({ range, message, file }) => ({
        location: { uri: file ? URI.file(file).toString() : uri, range },
        message,
      })),
    }),
  };
}

/** A file that could not be checked must not look valid. */
export function diagnosticOfFailure(error: unknown, text = TextDocument.create('', '', 0, '')): Diagnostic {
  const message = `Flint could not check this file: ${messageOf(error)}`;
  return diagnosticOf(text, { start: 0, end: 1, severity: 'error', code: 'internal-error', message });
}

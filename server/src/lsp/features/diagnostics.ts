import { setTimeout as sleep } from 'node:timers/promises';
import {
  CancellationTokenSource,
  DocumentDiagnosticReportKind,
  type CancellationToken,
  type Diagnostic,
  type ServerCapabilities,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { absentTerminologyOf, messageOf } from '../../engine';
import { isStale } from '../analysis/background-analyzer';
import type { DocumentTask } from '../analysis/task';
import { diagnosticOf, diagnosticOfFailure, diagnosticOfIssue } from '../diagnostic';
import type { Feature, Session } from '../feature';
import { newProblems, reportOfFsh } from '../../host';
import { flintJsonOf } from '../flint-json-file';
import { pauseFor } from '../pause';
import { DIAGNOSTIC_SOURCE, type DocumentStatus } from '../protocol';
import { statusOf, statusReporter } from '../status';
import { flintJsonDiagnostics } from './flint-json';
import { generatedNotes } from './generated-files';

interface Report {
  readonly items: Diagnostic[];
  readonly status: DocumentStatus;
}

/** The status, and no mark, says which code systems and value sets are absent. */
const reportTask: DocumentTask<undefined, Report> = {
  name: 'diagnostics',
  run: (view) => ({
    items: [
      ...generatedNotes(view),
      ...newProblems(view.analysis.problems, view.context.knownProblems)
        .filter((problem) => !absentTerminologyOf(problem))
        .map((problem) => diagnosticOf(view.text, problem)),
    ],
    status: statusOf(view),
  }),
  async runOnFsh(fsh) {
    const empty = await fsh.empty();
    const { issues, summary } = reportOfFsh(await fsh.checked(), empty);
    return { items: issues.map((issue) => diagnosticOfIssue(empty.text.uri, issue)), status: statusOf(empty, summary) };
  },
};

export const diagnostics: Feature = {
  tasks: [reportTask],
  register(session) {
    const checks = new Checks(session);
    return session.client.textDocument?.diagnostic ? servePulls(session, checks) : push(session, checks);
  },
};

function servePulls({ connection, client, documents }: Session, checks: Checks): ServerCapabilities {
  connection.languages.diagnostics.on(async ({ textDocument: { uri } }) => {
    // A check that an edit overtakes gives way to the next, so the answer is never for older text.
    for (let document = documents.get(uri); document; document = documents.get(uri)) {
      const report = await checks.latest(document);
      if (report) return { kind: DocumentDiagnosticReportKind.Full, items: report.items };
    }
    return { kind: DocumentDiagnosticReportKind.Full, items: [] };
  });
  if (client.workspace?.diagnostics?.refreshSupport) {
    documents.onDidInvalidate(() => void connection.languages.diagnostics.refresh());
  }
  return {
    diagnosticProvider: { identifier: DIAGNOSTIC_SOURCE, interFileDependencies: false, workspaceDiagnostics: false },
  };
}

function push({ connection, documents }: Session, checks: Checks): ServerCapabilities {
  /** Other JSON gets no message at all, unless there is an earlier one to take back. */
  const published = new Set<string>();
  const publish = async (document: TextDocument): Promise<void> => {
    const { uri, version } = document;
    const report = await checks.latest(document);
    if (!report) return;
    if (report.status.state !== 'not-fhir' || report.items.length > 0) published.add(uri);
    else if (!published.delete(uri)) return;
    await connection.sendDiagnostics({ uri, version, diagnostics: report.items });
  };
  documents.onDidChange(({ document }) => void publish(document));
  documents.onDidInvalidate(() => documents.all().forEach((document) => void publish(document)));
  documents.onDidClose(({ document: { uri } }) => {
    if (published.delete(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
  });
  return {};
}

/** At most one live check for each document; whatever could change its result cancels it. */
class Checks {
  private readonly live = new Map<string, { source: CancellationTokenSource; report: Promise<Report | undefined> }>();
  private readonly checkedBefore = new WeakSet<TextDocument>();
  private readonly reportStatus: ReturnType<typeof statusReporter>;

  constructor(private readonly session: Session) {
    const { documents } = session;
    this.reportStatus = statusReporter(session);
    documents.onDidChange(({ document }) => this.cancel(document.uri));
    documents.onDidClose(({ document }) => this.cancel(document.uri));
    documents.onDidInvalidate(() => [...this.live.keys()].forEach((uri) => this.cancel(uri)));
  }

  /** Undefined where the check was overtaken. */
  latest(document: TextDocument): Promise<Report | undefined> {
    let check = this.live.get(document.uri);
    if (!check) {
      const source = new CancellationTokenSource();
      check = { source, report: this.check(document, source.token) };
      this.live.set(document.uri, check);
    }
    return check.report;
  }

  private cancel(uri: string): void {
    this.live.get(uri)?.source.cancel();
    this.live.delete(uri);
  }

  private async check(document: TextDocument, token: CancellationToken): Promise<Report | undefined> {
    if (this.checkedBefore.has(document)) {
      await sleep(pauseFor(document.getText().length));
    }
    this.checkedBefore.add(document);
    const report = await this.report(document, token).catch((error: unknown) => this.failure(document, error));
    if (token.isCancellationRequested) return undefined;
    this.reportStatus({ uri: document.uri, status: report.status });
    return report;
  }

  private async report(document: TextDocument, token: CancellationToken): Promise<Report> {
    const { uri } = document;
    if (flintJsonOf(uri))
      return { items: await flintJsonDiagnostics(this.session, document), status: { state: 'not-fhir' } };
    const { kind, result } = await this.session.documents.run(reportTask, uri, undefined, token);
    if (!result) return { items: [], status: { state: kind === 'excluded' ? 'excluded' : 'not-fhir' } };
    return this.session.settings().validate?.enable === false ? { items: [], status: { state: 'disabled' } } : result;
  }

  private failure(document: TextDocument, error: unknown): Report {
    if (!isStale(error)) this.session.logFailure(reportTask.name, error);
    return { items: [diagnosticOfFailure(error, document)], status: { state: 'failed', reason: messageOf(error) } };
  }
}

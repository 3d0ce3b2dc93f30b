import { MessageType } from 'vscode-languageserver';
import { listOf } from '../engine';
import { summarizeCheck } from '../host';
import type { DocumentView } from './analysis/task';
import { tell } from './dialogs';
import type { Session } from './feature';
import { STATUS_NOTIFICATION, type DocumentStatus, type ExperimentalCapabilities, type StatusParams } from './protocol';

export function statusOf(
  { analysis, context, terminologyServer }: DocumentView,
  summary = summarizeCheck(analysis, context),
): DocumentStatus {
  return { state: 'checked', ...summary, warnings: summary.warnings.concat(terminologyServer?.failure ?? []) };
}

const MOST_NAMED = 3;
const REMEDIES = 'To check them, run "flint import" on a download, install a package, or set flint.terminologyServer.';

/**
 * Tells the client of each change of status. One that shows no status still hears of each set-up warning and each
 * absent code system, once.
 */
export function statusReporter(session: Session): (params: StatusParams) => void {
  const { connection, client, documents } = session;
  const showsStatus = (client.experimental as ExperimentalCapabilities | undefined)?.flintStatus;
  const reported = new Map<string, string>();
  const warned = new Set<string>();
  const toldAbsent = new Set<string>();
  // At most one message for a document, or each letter of a system's URL would bring another.
  const toldOf = new Set<string>();
  documents.onDidClose(({ document: { uri } }) => {
    reported.delete(uri);
    toldOf.delete(uri);
  });

  return (params) => {
    const { uri, status } = params;
    const summary = JSON.stringify(status);
    if (reported.get(uri) === summary) return;
    reported.set(uri, summary);
    if (showsStatus) return void connection.sendNotification(STATUS_NOTIFICATION, params);
    for (const warning of status.state === 'checked' ? status.warnings : []) {
      if (warned.has(warning)) continue;
      warned.add(warning);
      tell(session, MessageType.Warning, warning);
    }
    const absences = status.state === 'checked' && !toldOf.has(uri) ? (status.absences ?? []) : [];
    // A server's failure is a warning of its own, and its answer may still come.
    const hasServer = documents.setup.terminologyServer !== undefined;
    const untold = absences.filter(
      ({ url, serverNote, isServerPending }) =>
        !toldAbsent.has(url) && (!hasServer || (serverNote && !isServerPending)),
    );
    if (untold.length === 0) return;
    toldOf.add(uri);
    for (const { url } of untold.slice(0, MOST_NAMED)) toldAbsent.add(url);
    const reasons = listOf(
      untold.map(({ reason }) => reason),
      'and',
      MOST_NAMED,
    );
    tell(
      session,
      MessageType.Info,
      `Some codes could not be checked: ${reasons}. ${untold[0]?.serverNote ?? REMEDIES}`,
    );
  };
}

import { MessageType } from 'vscode-languageserver';
import { summarizeCheck } from '../host';
import type { DocumentView } from './analysis/task';
import { tell } from './dialogs';
import type { Session } from './feature';
import { STATUS_NOTIFICATION, type DocumentStatus, type ExperimentalCapabilities, type StatusParams } from './protocol';

export function statusOf({ analysis, context, terminologyServer }: DocumentView): DocumentStatus {
  const summary = summarizeCheck(analysis, context);
  return { state: 'checked', ...summary, warnings: summary.warnings.concat(terminologyServer?.failure ?? []) };
}

/** Tells the client of each change of status. One that shows no status still hears each set-up warning, once. */
export function statusReporter(session: Session): (params: StatusParams) => void {
  const { connection, client, documents } = session;
  const showsStatus = (client.experimental as ExperimentalCapabilities | undefined)?.flintStatus;
  const reported = new Map<string, string>();
  const warned = new Set<string>();
  documents.onDidClose(({ document }) => reported.delete(document.uri));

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
  };
}

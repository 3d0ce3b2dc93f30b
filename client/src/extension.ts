import { commands, window, type ExtensionContext } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { registerBlankSuggestions } from './blank-suggestions';
import { registerBundle } from './bundle';
import { registerChooseDownload } from './choose-download';
import { registerConvert } from './convert';
import { registerCoverageView } from './coverage-view';
import { registerDocumentKinds } from './document-kinds';
import { registerEnterItem } from './enter-item';
import { registerFhirPath } from './fhirpath';
import { registerFshPreview } from './fsh-preview';
import { registerGettingStarted } from './getting-started';
import { createLanguageClient } from './language-client';
import { registerNewInstance } from './new-instance';
import { registerPendingSearch } from './pending-search';
import { registerPick } from './pick';
import { registerProfileView } from './profile-view';
import { registerRuleHelp } from './rule-help';
import { openRelay, registerSettings } from './settings';
import { registerSourceActions } from './source-actions';
import { registerStatusItem } from './status-item';
import { Statuses } from './statuses';
import { SyntaxMarks } from './syntax-marks';
import { registerTablePreview } from './table-preview';
import { registerTypedCode } from './typed-code';
import { TypingGuard } from './typing-guard';

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const output = window.createOutputChannel('Flint', { log: true });
  const statuses = new Statuses();
  const guard = new TypingGuard(statuses);
  const syntaxMarks = new SyntaxMarks();
  const created = createLanguageClient(context, output, guard, syntaxMarks);
  client = created;
  context.subscriptions.push(
    output,
    statuses.follow(created),
    guard.register(),
    syntaxMarks.register(created),
    registerTypedCode(created),
    registerStatusItem(statuses),
    registerSettings(created),
    registerPick(created),
    registerPendingSearch(created),
    registerChooseDownload(created),
    registerRuleHelp(context),
    registerBlankSuggestions(created),
    registerEnterItem(),
    registerNewInstance(created),
    registerProfileView(created),
    registerCoverageView(created),
    registerSourceActions(created),
    registerDocumentKinds(created),
    registerConvert(created),
    registerBundle(created),
    registerFhirPath(created),
    registerTablePreview(created),
    registerFshPreview(created),
    registerGettingStarted(context),
    commands.registerCommand('flint.showOutput', () => output.show()),
    commands.registerCommand('flint.restart', () => (created.isRunning() ? created.restart() : created.start())),
  );
  context.subscriptions.push(await openRelay(output));
  await created.start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}

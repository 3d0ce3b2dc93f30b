import { window, workspace, type ExtensionContext, type LogOutputChannel } from 'vscode';
import {
  LanguageClient,
  TransportKind,
  type ClientCapabilities,
  type StaticFeature,
  type TextDocumentFilter,
} from 'vscode-languageclient/node';
import { CHOOSE_PROFILE_COMMAND, INSTALL_COMMAND } from '../../server/src/lsp/project-protocol';
import type { ExperimentalCapabilities } from '../../server/src/lsp/protocol';
import { ENTER_ITEM_COMMAND } from './enter-item';
import { hasJsonSchema } from './json-schemas';
import { LANGUAGES, mayBeFhir } from './languages';
import { OtherFshExtension } from './other-fsh-extension';
import { linkToRuleHelp } from './rule-help';
import { currentSettings } from './settings';
import type { SyntaxMarks } from './syntax-marks';
import type { TypingGuard } from './typing-guard';

const EXPERIMENTAL: ExperimentalCapabilities = {
  flintStatus: true,
  flintPick: true,
  flintSettings: true,
  flintSuggestCommand: 'editor.action.triggerSuggest',
  flintEnterCommand: ENTER_ITEM_COMMAND,
};

const declareExperimental: StaticFeature = {
  fillClientCapabilities(capabilities: ClientCapabilities) {
    const flintSchema = workspace.getConfiguration('json').get<boolean>('validate.enable');
    capabilities.experimental = { ...(capabilities.experimental as object | undefined), ...EXPERIMENTAL, flintSchema };
  },
  initialize: () => undefined,
  getState: () => ({ kind: 'static' }),
  clear: () => undefined,
};

export function createLanguageClient(
  context: ExtensionContext,
  output: LogOutputChannel,
  guard: TypingGuard,
  syntaxMarks: SyntaxMarks,
): LanguageClient {
  const run = { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc };
  const debug = { ...run, options: { execArgv: ['--nolazy', '--inspect=6009'] } };
  const otherFsh = new OtherFshExtension(context.extension.id);
  const client = new LanguageClient(
    'flint',
    'Flint',
    { run, debug },
    {
      documentSelector: documentSelector(),
      outputChannel: output,
      initializationOptions: currentSettings,
      middleware: {
        provideCompletionItem: (document, position, trigger, token, next) =>
          !mayBeFhir(document) && hasJsonSchema(document)
            ? undefined
            : otherFsh.complete(document, position, trigger, (withoutDoubles) =>
                guard.withTypedRow(document, position, withoutDoubles(next(document, position, trigger, token))),
              ),
        executeCommand(command, args, next) {
          const isForActive = args.length === 0 && [INSTALL_COMMAND, CHOOSE_PROFILE_COMMAND].includes(command);
          return next(command, isForActive ? [{ uri: window.activeTextEditor?.document.uri.toString() }] : args);
        },
        handleDiagnostics(uri, diagnostics, next) {
          diagnostics.forEach(linkToRuleHelp);
          next(uri, diagnostics);
        },
        async provideDiagnostics(document, previousResultId, token, next) {
          const report = await next(document, previousResultId, token);
          if (!report || !('items' in report)) return report;
          report.items.forEach(linkToRuleHelp);
          return { ...report, items: syntaxMarks.hold('uri' in document ? document.uri : document, report.items) };
        },
        provideCodeActions: (document, range, actionContext, token, next) =>
          syntaxMarks.actionsAt(document.uri, range, (at) => next(document, at, actionContext, token)),
      },
    },
  );
  client.registerFeature(declareExperimental);
  return client;
}

/** Not every scheme: the old side of a diff has no project, and would be marked for want of its guides. */
function documentSelector(): TextDocumentFilter[] {
  const schemes = new Set(['file', 'untitled', ...(workspace.workspaceFolders ?? []).map(({ uri }) => uri.scheme)]);
  return [...schemes].flatMap((scheme) => Object.keys(LANGUAGES).map((language) => ({ scheme, language })));
}

import { commands, Disposable, EventEmitter, Uri, window, workspace } from 'vscode';
import type { LanguageClient, WorkspaceEdit } from 'vscode-languageclient/node';
import {
  ADD_ELEMENT_REQUEST,
  COVERAGE_DONE_NOTIFICATION,
  COVERAGE_REQUEST,
  type AddElementParams,
  type CoverageReport,
  type CoverageRow,
  type ExampleRow,
} from '../../server/src/lsp/examples-protocol';
import { plainNotice } from '../../server/src/lsp/plain-notice';
import { ask, isServed } from './ask';
import { ADD_COMMAND, entriesIn, namesOf, treeItemOf, withoutType } from './coverage-items';
import type { CoverageEntry, MissingEntry } from './coverage-items';
import { NEW_SAMPLE_COMMAND } from './new-instance';
import { plainLabel } from './plain-label';

const VIEW = 'flint.coverageView';
/** The view is absent until it is asked for. One that starts collapsed would open only two rows high. */
const SHOWS_COVERAGE = 'flint.showsCoverage';
/** Each refresh checks every example. */
const PAUSE_MS = 1000;

/** The project's profiles, their examples, and the must-support elements that none of those shows. */
export function registerCoverageView(client: LanguageClient): Disposable {
  const changed = new EventEmitter<void>();
  let profiles: readonly CoverageRow[] = [];
  let timer: NodeJS.Timeout | undefined;
  let [isBusy, isStale] = [false, false];

  const view = window.createTreeView<CoverageEntry>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: treeItemOf,
      getChildren: (parent) =>
        parent ? entriesIn(parent.profile) : profiles.map((profile) => ({ kind: 'profile', profile })),
    },
  });

  const measure = async (): Promise<void> => {
    let notes: readonly string[];
    try {
      ({ profiles, notes } = await client.sendRequest<CoverageReport>(COVERAGE_REQUEST));
    } catch (error) {
      // Hiding the view stops the work.
      if (!view.visible) return;
      client.error(`${COVERAGE_REQUEST} failed.`, error, false);
      view.message = 'The coverage could not be measured. Flint: Show Output says why.';
      return;
    }
    const sum = (key: 'shown' | 'mustSupport'): number => profiles.reduce((all, profile) => all + profile[key], 0);
    view.message = profiles.length > 0 ? notes.join(' ') : 'The workspace has no profile, and no example of one.';
    view.description = profiles.length > 0 ? `${sum('shown')} of ${sum('mustSupport')}` : undefined;
    changed.fire();
  };
  const refresh = async (): Promise<void> => {
    isStale = true;
    if (isBusy) return;
    isBusy = true;
    while (isStale && view.visible && client.isRunning()) {
      isStale = false;
      await window.withProgress({ location: { viewId: VIEW } }, measure);
    }
    isBusy = false;
  };
  const refreshSoon = (): void => {
    clearTimeout(timer);
    if (view.visible) timer = setTimeout(() => void refresh(), PAUSE_MS);
  };

  let watching: Disposable | undefined;
  const followVisibility = (): void => {
    watching?.dispose();
    watching = undefined;
    if (!view.visible) return void (client.isRunning() && client.sendNotification(COVERAGE_DONE_NOTIFICATION));
    const watcher = workspace.createFileSystemWatcher('**/*.{json,ndjson,xml,fsh,yaml}');
    for (const on of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) on(refreshSoon);
    watching = watcher;
    void refresh();
  };
  followVisibility();

  return Disposable.from(
    view,
    changed,
    new Disposable(() => {
      clearTimeout(timer);
      watching?.dispose();
    }),
    commands.registerCommand('flint.showCoverage', async () => {
      await commands.executeCommand('setContext', SHOWS_COVERAGE, true);
      await commands.executeCommand(`${VIEW}.focus`);
    }),
    commands.registerCommand(ADD_COMMAND, (entry: MissingEntry) => add(client, entry)),
    view.onDidChangeVisibility(followVisibility),
    workspace.onDidChangeTextDocument(({ document }) => isServed(client, document) && refreshSoon()),
    workspace.onDidCloseTextDocument((document) => isServed(client, document) && refreshSoon()),
    workspace.onDidDeleteFiles(refreshSoon),
    client.onDidChangeState(refreshSoon),
  );
}

async function add(client: LanguageClient, { profile, element }: MissingEntry): Promise<void> {
  const name = withoutType(element);
  const editable = profile.examples.filter(({ uri }) => !/\.(ndjson|jsonl)$/i.test(uri));
  const example = editable.length > 1 ? await pickExample(editable, name) : editable[0];
  if (!example && editable.length > 0) return;
  if (example) {
    // Tab stops work only in the editor that has the focus.
    const { document } = await window.showTextDocument(Uri.parse(example.uri));
    const params = { profile: profile.url, element, path: example.path, instance: example.instance };
    const edit = await ask<WorkspaceEdit, AddElementParams>(client, ADD_ELEMENT_REQUEST, document, params);
    if (edit) return void (await workspace.applyEdit(await client.protocol2CodeConverter.asWorkspaceEdit(edit)));
  }
  const message = `${name} cannot be added here without changing what is written. Another example can show it.`;
  if (await window.showWarningMessage(plainNotice(message), 'New Example')) {
    await commands.executeCommand(NEW_SAMPLE_COMMAND, profile.url);
  }
}

async function pickExample(examples: readonly ExampleRow[], element: string): Promise<ExampleRow | undefined> {
  const rows = examples.map((example) => {
    const { label, description = '' } = namesOf(example);
    return { label: plainLabel(label), description: plainLabel(description), example };
  });
  return (await window.showQuickPick(rows, { placeHolder: `The example to add ${element} to` }))?.example;
}

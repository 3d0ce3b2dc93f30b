import { Emitter } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { parseJson } from '../../engine/syntax/json/parse';
import { isWithin } from '../../host/packages/files';
import { isRendering } from '../renderings';
import { fileOf } from '../uris';
import { Engine } from './engine';
import { claimedType, hasTypeAlone, isUnstarted, standingOf, type Standing } from './standing';
import type { DocumentTask, DocumentView, EditorInfo, Job, Outcome, WorkspaceTask } from './task';

interface Reading {
  readonly standing: Standing;
  readonly view?: DocumentView;
}

/** Runs tasks on this thread, and keeps the latest analysis of each document for them to share. */
export class Analyzer {
  private readonly readings = new Map<string, { readonly version: number; readonly reading: Promise<Reading> }>();
  private readonly invalidated = new Emitter<void>();

  readonly engine: Engine;
  /** Any document may now have other results. */
  readonly onDidInvalidate = this.invalidated.event;

  constructor(
    definitionsFolder: string,
    private readonly editor: EditorInfo,
    private readonly tasks: readonly (DocumentTask<never, unknown> | WorkspaceTask<never, unknown>)[],
  ) {
    this.engine = new Engine(definitionsFolder, () => {
      this.readings.clear();
      this.invalidated.fire();
    });
  }

  async run(job: Job): Promise<Outcome> {
    const task = this.tasks.find(({ name }) => name === job.task);
    if (!task) throw new Error(`No feature lists the task "${job.task}".`);
    const outcome: Outcome =
      'runOnWorkspace' in task
        ? { standing: 'other', result: await task.runOnWorkspace(this.engine.workspace, job.params as never) }
        : await this.runOnDocument(task, job);
    void this.engine.terminologyServer?.ask();
    return outcome;
  }

  forget(uri: string): void {
    this.readings.delete(uri);
  }

  private async runOnDocument(task: DocumentTask<never, unknown>, job: Job): Promise<Outcome> {
    let known = this.readings.get(job.uri);
    if (known?.version !== job.version) {
      known = { version: job.version, reading: this.read(job) };
      this.readings.set(job.uri, known);
    }
    const { standing, view } = await known.reading;
    if (!view || (standing === 'undecided' && !task.servesUndecided)) return { standing };
    return { standing, result: await task.run(view, job.params as never) };
  }

  private async read({ uri, version, text, wasFhir, languageId }: Job): Promise<Reading> {
    const document = parseJson(text, { allowComments: languageId === 'jsonc' });
    const isNew = isUnstarted(text);
    const type = isNew ? '' : claimedType(document, wasFhir);
    const isSearch = hasTypeAlone(document);
    if ((type === undefined && !isSearch) || isRendering(fileOf(uri))) return { standing: 'other' };
    const { client } = this.editor;
    const { workspace, setup, terminologyServer } = this.engine;
    const file = fileOf(uri);
    const folder = setup.folders.find((one) => file && isWithin(one, file)) ?? setup.folders[0];
    const context = await workspace.contextFor(file, document, folder, uri);
    const claimed = isNew || type === undefined ? 'undecided' : standingOf(type, context.service.definitions, wasFhir);
    const standing = claimed === 'other' && isSearch ? 'undecided' : claimed;
    if (standing === 'other') return { standing };
    if (context.isExcluded) return { standing: 'excluded' };
    const analysis = context.service.analyze(document, context.settings);
    const view = {
      text: TextDocument.create(uri, languageId, version, text),
      analysis,
      context,
      client,
      folder,
      workspace,
      setup,
      terminologyServer,
    };
    return { standing, view };
  }
}

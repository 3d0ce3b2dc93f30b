import { Emitter } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { isEditedAsFsh, kindOfOpenDocument, mayBecomeFhir, parseDocument } from '../../engine';
import { isMeantAsFsh, isRendering, isWithin } from '../../host';
import { fileOf } from '../uris';
import { EditorState } from './editor-state';
import { FshFile } from './fsh-file';
import type { DocumentTask, DocumentView, EditorInfo, Job, Outcome, WorkspaceTask } from './task';

interface Reading {
  readonly kind: Outcome['kind'];
  readonly view?: DocumentView;
  readonly fsh?: FshFile;
}

/** Runs tasks on this thread, and keeps the latest analysis of each document for them to share. */
export class Analyzer {
  private readonly readings = new Map<string, { readonly version: number; readonly reading: Promise<Reading> }>();
  private readonly invalidated = new Emitter<void>();

  readonly state: EditorState;
  /** Any document may now have other results. */
  readonly onDidInvalidate = this.invalidated.event;

  constructor(
    definitionsFolder: string,
    private readonly editor: EditorInfo,
    private readonly tasks: readonly (DocumentTask<never, unknown> | WorkspaceTask<never, unknown>)[],
  ) {
    this.state = new EditorState(definitionsFolder, () => {
      this.readings.clear();
      this.invalidated.fire();
    });
  }

  async run(job: Job): Promise<Outcome> {
    const task = this.tasks.find(({ name }) => name === job.task);
    if (!task) throw new Error(`No feature lists the task "${job.task}".`);
    const { workspace, terminologyServer } = this.state;
    const outcome: Outcome =
      'runOnWorkspace' in task
        ? {
            kind: 'other',
            result: await task.runOnWorkspace(workspace, job.params as never, terminologyServer?.client),
          }
        : await this.runOnDocument(task, job);
    void this.state.terminologyServer?.ask();
    return outcome;
  }

  forget(uri: string): void {
    this.readings.delete(uri);
  }

  private async runOnDocument(task: DocumentTask<never, unknown>, job: Job): Promise<Outcome> {
    let known = this.readings.get(job.uri);
    if (known?.version !== job.version) {
      void known?.reading.then(
        ({ fsh }) => fsh?.stop(),
        () => undefined,
      );
      known = { version: job.version, reading: this.read(job) };
      this.readings.set(job.uri, known);
    }
    const { kind, view, fsh } = await known.reading;
    if (fsh) return { kind, result: await runOnFsh(task, fsh, job.params as never) };
    if (!view || (kind === 'undecided' && !task.servesUndecided)) return { kind };
    return { kind, result: await task.run(view, job.params as never) };
  }

  private async read({ uri, version, text, wasFhir, languageId }: Job): Promise<Reading> {
    const { client } = this.editor;
    const { workspace, setup, terminologyServer } = this.state;
    const file = fileOf(uri);
    const folder = setup.folders.find((one) => file && isWithin(one, file)) ?? setup.folders[0];
    const editor = {
      text: TextDocument.create(uri, languageId, version, text),
      client,
      folder,
      workspace,
      setup,
      terminologyServer,
    };
    if (isEditedAsFsh({ name: uri, languageId })) {
      if (text.trim() !== '' && !isMeantAsFsh(file, text)) return { kind: 'other' };
      const fsh = new FshFile(editor);
      return (await fsh.empty()).context.isExcluded ? { kind: 'excluded' } : { kind: 'fhir', fsh };
    }
    const document = parseDocument(text, { name: uri, languageId });
    if (!mayBecomeFhir(document, wasFhir) || isRendering(file)) return { kind: 'other' };
    const context = await workspace.contextFor(file, document, folder, uri);
    const kind = kindOfOpenDocument(document, context.service.definitions, wasFhir);
    if (kind === 'other') return { kind };
    if (context.isExcluded) return { kind: 'excluded' };
    const analysis = context.service.analyze(document, context.settings);
    return { kind, view: { ...editor, analysis, context } };
  }
}

async function runOnFsh(task: DocumentTask<never, unknown>, fsh: FshFile, params: never): Promise<unknown> {
  if (task.runOnFsh) return task.runOnFsh(fsh, params);
  if (!task.servesFsh) return undefined;
  const view = await (task.servesFsh === 'instance' ? fsh.instanceAt(params) : fsh.empty());
  return view && task.run(view, params);
}

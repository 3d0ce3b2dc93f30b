import { join, resolve } from 'node:path';
import type { Position, Range } from 'vscode-languageserver';
import {
  analyzeFsh,
  emptyFshPart,
  fixablePartAt,
  instanceAt,
  type FshAnalysis,
  type FshPart,
  type FshText,
} from '../../host';
import { fileOf } from '../uris';
import { staleError } from './background-analyzer';
import type { DocumentView } from './task';

/** One version of an open FSH file. It is compiled only when a task needs that, and then once. */
export class FshFile {
  readonly source: FshText;
  private analysis: Promise<FshAnalysis> | undefined;
  private readonly stopper = new AbortController();

  constructor(readonly editor: Omit<DocumentView, 'analysis' | 'context'>) {
    const { text, workspace, folder = resolve() } = editor;
    this.source = { workspace, text: text.getText(), file: fileOf(text.uri) ?? join(folder, 'untitled.fsh') };
  }

  checked(): Promise<FshAnalysis> {
    const { workspace, file, text } = this.source;
    const { signal } = this.stopper;
    this.analysis ??= analyzeFsh(workspace, file, text, { uri: this.editor.text.uri, signal }).catch(
      (error: unknown) => {
        throw signal.aborted ? staleError() : error;
      },
    );
    return this.analysis;
  }

  /** A later version has come. */
  stop(): void {
    this.stopper.abort();
  }

  viewOf({ analysis, context }: FshPart): DocumentView {
    return { ...this.editor, analysis, context };
  }

  /** The Instance at a request's place, as if it were a document. Without a place, the file's first. */
  async instanceAt({ position, range }: { position?: Position; range?: Range } = {}): Promise<
    DocumentView | undefined
  > {
    const place = position ?? range?.start;
    const part = instanceAt(await this.checked(), place && this.editor.text.offsetAt(place));
    return part && this.viewOf(part);
  }

  /** The Instance at a place, or else what can be mended without a resource. */
  async fixableAt(place: Position): Promise<DocumentView> {
    return this.viewOf(await fixablePartAt(this.source, await this.checked(), this.editor.text.offsetAt(place)));
  }

  /** With the file's definitions and settings, and no resource. */
  async empty(): Promise<DocumentView> {
    return this.viewOf(await emptyFshPart(this.source));
  }
}

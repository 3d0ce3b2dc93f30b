// Changes to settings, files and packages. Every thread gets them all, so that results do not depend on the thread.
import type { TerminologySettings } from '../../host';

/** What a thread's workspace is made from. */
export interface Setup {
  /** The workspace folders that are on disk. Untitled documents take the project of the first. */
  readonly folders: readonly string[];
  readonly isTrusted: boolean;
  /** The client is Flint's own extension, with its commands. */
  readonly isInExtension?: boolean;
  /** The addresses that an install would ask. */
  readonly registries: readonly string[];
  readonly terminologyServer?: TerminologySettings;
}

export type Change =
  | { readonly kind: 'setup'; readonly setup: Setup }
  | { readonly kind: 'unsaved'; readonly file: string; readonly text: string | undefined }
  | { readonly kind: 'choice'; readonly uri: string; readonly canonical: string | undefined }
  | { readonly kind: 'origin'; readonly uri: string; readonly file: string | undefined }
  | { readonly kind: 'files'; readonly files: readonly string[] }
  | { readonly kind: 'packages' };

/** The changes that a new workspace or thread cannot learn from the disk. */
export class LastingChanges {
  private readonly latest = new Map<string, Change>();

  /** False where the change only undoes one that was never made, so that there is nothing to do. */
  note(change: Change): boolean {
    if (change.kind === 'setup') return this.keep('', change);
    if (change.kind === 'unsaved') return this.keep(`file ${change.file}`, change.text !== undefined && change);
    if (change.kind === 'choice') return this.keep(`choice ${change.uri}`, change.canonical !== undefined && change);
    if (change.kind === 'origin') return this.keep(`origin ${change.uri}`, change.file !== undefined && change);
    return true;
  }

  all(): Change[] {
    return [...this.latest.values()];
  }

  private keep(key: string, change: Change | false): boolean {
    if (change) this.latest.set(key, change);
    return change ? true : this.latest.delete(key);
  }
}

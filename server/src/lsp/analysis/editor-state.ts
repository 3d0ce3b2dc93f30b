import { changedPaths, Workspace } from '../../host';
import { LastingChanges, type Change, type Setup } from './changes';
import { TerminologyServer } from './terminology-server';

/** One thread's copy of what the editor has told the server, and the workspace and terminology server made from it. */
export class EditorState {
  setup: Setup = { folders: [], isTrusted: true, registries: [] };
  workspace: Workspace;
  terminologyServer: TerminologyServer | undefined;
  private readonly lasting = new LastingChanges();
  private expiryTimer: NodeJS.Timeout | undefined;

  /** `onStale` is called, now or later, whenever documents need checking again. */
  constructor(
    private readonly definitionsFolder: string,
    private readonly onStale: () => void,
  ) {
    this.workspace = new Workspace({ definitionsFolder });
  }

  tell(change: Change): void {
    if (this.lasting.note(change)) this.settle(this.apply(change));
  }

  private apply(change: Change): boolean {
    const { workspace } = this;
    switch (change.kind) {
      case 'files':
        return changedPaths(change.files).filter((path) => workspace.fileChanged(path)).length > 0;
      case 'unsaved':
        return workspace.setUnsaved(change.file, change.text);
      case 'choice':
        workspace.chooseProfile(change.uri, change.canonical);
        return true;
      case 'origin':
        workspace.setOrigin(change.uri, change.file);
        return true;
      case 'packages':
        workspace.packagesChanged();
        return true;
      case 'setup':
        this.restart(change.setup);
        return true;
    }
  }

  private restart(setup: Setup): void {
    void this.terminologyServer?.client?.close();
    this.setup = setup;
    this.terminologyServer = setup.terminologyServer && new TerminologyServer(setup.terminologyServer, this.onStale);
    this.workspace = new Workspace({
      definitionsFolder: this.definitionsFolder,
      terminology: this.terminologyServer?.client,
      isInExtension: setup.isInExtension,
      confinedTo: setup.isTrusted ? undefined : setup.folders,
    });
    for (const change of this.lasting.all()) if (change.kind !== 'setup') this.apply(change);
  }

  /** SUSHI deletes its output before it writes it again, so the workspace keeps such files until a timer expires. */
  private settle(isStale: boolean): void {
    clearTimeout(this.expiryTimer);
    const wait = this.workspace.nextExpiry();
    if (wait !== undefined) this.expiryTimer = setTimeout(() => this.settle(this.workspace.expire()), wait).unref();
    if (isStale) this.onStale();
  }
}

import { relative, sep } from 'node:path';
import type { Diagnostic } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import {
  Checker,
  foldersAround,
  foundInput,
  isIgnored,
  isWithin,
  statOf,
  type TerminologyClient,
  type Workspace,
} from '../host';
import { BackgroundAnalyzer, isStale } from './analysis/background-analyzer';
import type { Change } from './analysis/changes';
import type { WorkspaceTask } from './analysis/task';
import { diagnosticOfFailure, diagnosticOfIssue } from './diagnostic';
import type { Progress } from './dialogs';
import type { Session } from './feature';
import { WORKER_FILE } from './installation';
import { fileOf } from './uris';

/** Changes come in bursts, and one may call for checking every file again. */
const GATHER_MS = 500;
const JOB = 'flint:workspace';
/** As many as VS Code shows for one file. */
const MOST_PROBLEMS = 1000;

interface FileReport {
  /** False for a file that is gone, excluded, nearly FHIR or another tool's. */
  readonly isFhir: boolean;
  readonly diagnostics: Diagnostic[];
  /** Why the terminology server left codes unchecked. */
  readonly serverFailure?: string;
}

const listTask: WorkspaceTask<readonly string[], string[]> = {
  name: 'list the workspace',
  async runOnWorkspace(workspace, folders) {
    // One workspace folder may lie in another.
    return [...new Set((await Promise.all(folders.map((folder) => workspace.filesToCheck(folder)))).flat())];
  },
};

const checkTask: WorkspaceTask<{ file: string; uri: string }, FileReport> = {
  name: 'check a saved file',
  runOnWorkspace: (workspace, { file, uri }, tx) => checkSavedFile(workspace, file, uri, tx),
};

/** Checks a file as it is on disk, exactly as `flint validate` does when it finds the file in a folder. */
async function checkSavedFile(
  workspace: Workspace,
  file: string,
  uri: string,
  tx?: TerminologyClient,
): Promise<FileReport> {
  const diagnostics: Diagnostic[] = [];
  let isFhir = false;
  if (!statOf(file)?.isFile()) return { isFhir, diagnostics };
  const input = { ...foundInput(file), uri, wantsSuspicions: true };
  for await (const { checked, isSkipped, failure } of new Checker(workspace, tx).checkInput(input)) {
    if (failure || (checked && !isSkipped)) isFhir = true;
    if (failure) diagnostics.push(diagnosticOfFailure(failure));
    for (const issue of checked?.issues ?? []) {
      if (!checked?.absences?.has(issue)) diagnostics.push(diagnosticOfIssue(uri, issue));
    }
    if (diagnostics.length > 2 * MOST_PROBLEMS) keepMostSevere(diagnostics);
  }
  keepMostSevere(diagnostics);
  return { isFhir, diagnostics, serverFailure: tx?.failure };
}

function keepMostSevere(diagnostics: Diagnostic[]): void {
  diagnostics.sort((a, b) => (a.severity ?? 0) - (b.severity ?? 0)).splice(MOST_PROBLEMS);
}

export const WORKSPACE_TASKS = [listTask, checkTask];

export interface Totals {
  readonly files: number;
  readonly errors: number;
  readonly warnings: number;
  readonly serverFailure?: string;
}

/**
 * The problems of the files that are not open. They are found in a thread of their own, so that no open document waits,
 * and are kept up to date until they are cleared.
 */
export class WorkspaceProblems {
  private readonly analyzer: BackgroundAnalyzer;
  /** The workspace's files, with their URIs as the client spells them. */
  private readonly covered = new Map<string, string>();
  private readonly shown = new Map<string, string>();
  private readonly stale = new Set<string>();
  private readonly open = new Set<string>();
  /** Goes up on each `clear`, which tells work from before it to stop. */
  private round = 0;
  /** A run has finished, so new files and changed definitions are followed up. */
  private isFollowing = false;
  private needsListing = false;
  private busy = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly session: Session) {
    const { client, documents } = session;
    this.analyzer = new BackgroundAnalyzer(WORKER_FILE, { client });
    this.analyzer.onDidInvalidate(() => {
      // A changed definition can break a valid file, and changed settings can bring in new ones. Stale marks go first.
      this.needsListing = this.isFollowing;
      this.refreshSoon([...this.shown.keys(), ...this.covered.keys()]);
    });
    documents.onDidTell((change) => this.hear(change));
    documents.onDidOpen(({ document }) => {
      const file = fileOf(document.uri) ?? '';
      this.open.add(file);
      this.show(file, []);
    });
    documents.onDidClose(({ document }) => {
      const file = fileOf(document.uri) ?? '';
      this.open.delete(file);
      if (!this.covered.has(file)) return;
      this.covered.set(file, document.uri);
      this.refreshSoon([file]);
    });
  }

  /** Undefined where it is cancelled, or a later run takes over. What it has found by then stays. */
  async validate({ signal, report }: Progress): Promise<Totals | undefined> {
    this.clear();
    const { round } = this;
    const isOver = (): boolean => signal.aborted || round !== this.round;
    // Stops a file that takes long.
    signal.addEventListener('abort', () => round === this.round && this.analyzer.supersede(JOB));
    return this.working(async () => {
      const files = await this.run(listTask, this.session.documents.setup.folders);
      if (!files || isOver()) return undefined;
      const totals = { files: 0, errors: 0, warnings: 0 };
      let serverFailure: string | undefined;
      for (const [done, file] of files.entries()) {
        report(`${done} of ${files.length} files`, (100 * done) / files.length);
        this.covered.set(file, URI.file(file).toString());
        const found = await this.check(file);
        serverFailure ??= found?.serverFailure;
        if (found?.isFhir) totals.files++;
        for (const { severity } of found?.diagnostics ?? []) {
          if (severity === 1) totals.errors++;
          else if (severity === 2) totals.warnings++;
        }
        if (isOver()) return undefined;
      }
      // Files may have appeared during the run.
      this.isFollowing = this.needsListing = true;
      this.refreshSoon([]);
      return { ...totals, serverFailure };
    });
  }

  clear(): void {
    this.round++;
    this.isFollowing = this.needsListing = false;
    for (const file of [...this.shown.keys()]) this.show(file, []);
    this.covered.clear();
    this.stale.clear();
    this.analyzer.forget(JOB);
  }

  private hear(change: Change): void {
    this.analyzer.tell(change);
    if (change.kind === 'setup') {
      const { folders } = change.setup;
      for (const file of this.covered.keys()) {
        if (!folders.some((folder) => isWithin(folder, file))) this.drop(file);
      }
    } else if (change.kind === 'files') {
      this.needsListing ||= this.isFollowing && change.files.some((file) => this.mayBeNew(file));
      const changed = new Set(change.files);
      // A folder that is moved or deleted is reported without its files.
      const inFolders = [...this.shown.keys()].filter((file) =>
        foldersAround(file).some((folder) => changed.has(folder)),
      );
      this.refreshSoon([...change.files.filter((file) => this.covered.has(file)), ...inFolders]);
    }
  }

  private mayBeNew(file: string): boolean {
    const isListed = (folder: string): boolean =>
      isWithin(folder, file) && !isIgnored(relative(folder, file).replaceAll(sep, '/'));
    return !this.covered.has(file) && this.session.documents.setup.folders.some(isListed);
  }

  private drop(file: string): void {
    this.show(file, []);
    this.covered.delete(file);
  }

  private refreshSoon(files: Iterable<string>): void {
    for (const file of files) this.stale.add(file);
    if (this.stale.size > 0 || this.needsListing)
      this.timer ??= setTimeout(() => void this.working(() => this.refresh()), GATHER_MS);
  }

  private async refresh(): Promise<void> {
    try {
      while (this.needsListing || this.stale.size > 0) {
        if (this.needsListing) await this.list();
        const [file] = this.stale;
        if (file !== undefined && this.stale.delete(file) && !this.open.has(file)) await this.check(file);
      }
    } catch (error) {
      this.session.logFailure(listTask.name, error);
    } finally {
      this.timer = undefined;
    }
  }

  /** Takes in the files that are new or renamed, and lets go of those that are gone or excluded. */
  private async list(): Promise<void> {
    const { round } = this;
    this.needsListing = false;
    const files = await this.run(listTask, this.session.documents.setup.folders);
    if (!files || round !== this.round) return;
    const present = new Set(files);
    for (const file of this.covered.keys()) if (!present.has(file)) this.drop(file);
    for (const file of files.filter((one) => !this.covered.has(one))) {
      this.covered.set(file, URI.file(file).toString());
      this.stale.add(file);
    }
  }

  private async check(file: string): Promise<FileReport | undefined> {
    const { round } = this;
    const uri = this.covered.get(file);
    if (uri === undefined) return undefined;
    const found = await this.run(checkTask, { file, uri }).catch((error: unknown) => {
      this.session.logFailure(checkTask.name, error);
      return { isFhir: true, diagnostics: [diagnosticOfFailure(error)] };
    });
    if (found && round === this.round && !this.open.has(file)) this.show(file, found.diagnostics);
    return found;
  }

  private show(file: string, diagnostics: Diagnostic[]): void {
    const uri = this.covered.get(file);
    const summary = diagnostics.length > 0 ? JSON.stringify(diagnostics) : undefined;
    if (uri === undefined || summary === this.shown.get(file)) return;
    if (summary) this.shown.set(file, summary);
    else this.shown.delete(file);
    void this.session.connection.sendDiagnostics({ uri, diagnostics });
  }

  /** Undefined where the thread was ended meanwhile. */
  private async run<Params, Result>(task: WorkspaceTask<Params, Result>, params: Params): Promise<Result | undefined> {
    try {
      return await this.analyzer.runOnWorkspace(task, params, JOB);
    } catch (error) {
      if (isStale(error)) return undefined;
      throw error;
    }
  }

  /** The thread, with all that it has loaded, is kept only while it has results to keep up to date. */
  private async working<Result>(work: () => Promise<Result>): Promise<Result> {
    this.busy++;
    try {
      return await work();
    } finally {
      if (--this.busy === 0 && !this.isFollowing && this.shown.size === 0) this.analyzer.forget(JOB);
    }
  }
}

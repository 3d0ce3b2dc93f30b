import { isAtLeast, type Severity } from '../../engine';
import {
  isReadAsStream,
  keepIssues,
  type BaselineRun,
  type ProblemFilter,
  readParts,
  type Checker,
  type CheckResult,
  type Input,
  type Piece,
  type WorkspaceOptions,
} from '../../host';
import { tell, type Output } from '../output';
import type { Report, Totals } from '../report/report';
import { warnOnce } from '../workspace-flags';
import { tuneCompilerFor } from './compiler-tuning';
import { Pipeline } from './pipeline';
import { Progress } from './progress';
import { OVERHEAD, Workload, sizeOf } from './workload';

export interface RunOptions {
  readonly checker: Checker;
  /** For the workers' own checkers. */
  readonly workspace: WorkspaceOptions;
  /** The main thread included. Undefined leaves it to the size of the input. */
  readonly threads: number | undefined;
  /** It is applied here, and not by the workers, since the lines of one file share its entries. */
  readonly baseline: BaselineRun;
  readonly minSeverity: Severity;
  readonly report: Report;
  readonly output: Output;
}

interface FileState {
  readonly input: Input;
  readonly filter: ProblemFilter | undefined;
  fate: 'files' | 'skipped' | 'superseded' | 'excluded' | 'unreadable';
  isStarted: boolean;
}

/** Checks the inputs and writes their report, which is the same on any number of threads. */
export class ValidationRun {
  private readonly totals: Totals = {
    files: 0,
    documents: 0,
    skipped: 0,
    superseded: 0,
    excluded: 0,
    unreadable: 0,
    error: 0,
    warning: 0,
    information: 0,
    known: 0,
    unlisted: 0,
  };
  private readonly pipeline: Pipeline;
  private readonly workload: Workload;
  private readonly progress: Progress;
  private pipedBytes = 0;

  constructor(
    private readonly inputs: readonly Input[],
    private readonly options: RunOptions,
  ) {
    this.pipeline = new Pipeline(options.checker);
    this.workload = new Workload(inputs);
    this.progress = new Progress(this.workload.bytes);
  }

  async run(): Promise<Totals> {
    tuneCompilerFor(this.workload.bytes);
    try {
      for (const input of this.inputs) {
        if (this.isDecided) break;
        const filter = await this.options.baseline.filterFor(input.path);
        await this.submitFile({ input, filter, fate: 'skipped', isStarted: false });
      }
      await this.pipeline.finish();
      return this.totals;
    } finally {
      await this.pipeline.stop();
      this.progress.end();
    }
  }

  /** The output is closed and the exit status is known, so further checks would change nothing. */
  private get isDecided(): boolean {
    return this.options.output.isClosed && this.totals.error > 0;
  }

  private async submitFile(file: FileState): Promise<void> {
    const { input } = file;
    if (!isReadAsStream(input)) return this.submit(file, { input }, sizeOf(input), true);
    let failure: string | undefined;
    for await (const part of readParts(input, (message) => (failure = message))) {
      if ('document' in part) {
        // The first document says whether the rest is to be read at all.
        const result = await this.options.checker.checkDocument(input, part);
        await this.submit(file, result, part.document.text.length, false);
        if (result.isExcluded) break;
      } else {
        const bytes = (part.bytes?.length ?? 0) + 1;
        if (input.isStream) this.pipedBytes += bytes;
        await this.submit(file, { input, line: part }, bytes, false);
      }
      if (this.isDecided) break;
    }
    await this.submit(file, { failure }, 0, true);
  }

  private async submit(file: FileState, work: Piece | CheckResult, bytes: number, isLast: boolean): Promise<void> {
    const { pipeline, options } = this;
    const threads = options.threads ?? this.workload.threadsWorthStarting(this.pipedBytes);
    while (pipeline.workers.length + 1 < threads) {
      const { WorkerThread } = await import('./worker-thread');
      pipeline.workers.push(new WorkerThread(options.workspace, warnOnce));
    }
    await pipeline.add(work, bytes + (isLast ? OVERHEAD.file : OVERHEAD.line), async (result) => {
      this.record(file, result);
      if (isLast && file.isStarted) options.report.endFile();
      if (isLast) this.totals[file.fate]++;
      await options.output.keepUp();
      this.progress.advance(bytes, this.totals.documents);
    });
  }

  private record(file: FileState, result: CheckResult): void {
    const { checked, isSkipped, isSuperseded, isExcluded, failure, warnings = [] } = result;
    const { report, minSeverity } = this.options;
    const { name, isNamed } = file.input;
    warnOnce(warnings);
    if (failure) {
      tell(failure);
      file.fate = 'unreadable';
    } else if (isExcluded) {
      if (isNamed) tell(`${name} is excluded by its project, and was not checked.`);
      file.fate = 'excluded';
    } else if (isSuperseded) {
      file.fate = 'superseded';
    } else if (checked) {
      if (!file.isStarted) report.startFile(name);
      file.isStarted = true;
      if (!isSkipped) {
        if (file.fate === 'skipped') file.fate = 'files';
        this.totals.documents += checked.instances?.length || 1;
      }
      const counted = file.filter?.newIssues(checked) ?? checked;
      const listed = keepIssues(counted, ({ severity }) => isAtLeast(severity, minSeverity));
      for (const { severity } of counted.issues) this.totals[severity]++;
      this.totals.known += checked.issues.length - counted.issues.length;
      this.totals.unlisted += counted.issues.length - listed.issues.length;
      report.add(listed);
    }
  }
}

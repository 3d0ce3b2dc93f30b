import { LineMap, listOf, type Notice } from '../../engine';
import {
  readDocuments,
  SetupError,
  type DocumentContext,
  type Input,
  type InputDocument,
  type Workspace,
} from '../../host';
import { EXIT, type ExitStatus } from '../command';
import { tell } from '../output';
import { warnOnce } from '../workspace-flags';

const MOST_WARNINGS = 100;

export interface Datum {
  readonly input: Input;
  readonly source: InputDocument;
  readonly context: DocumentContext;
}

/** Reads the inputs of a command that takes data out of them, and says on standard error what it had to leave out. */
export class DataRun {
  private readonly warned = new Set<string>();
  private readonly skipped: string[] = [];
  private readonly counts = { documents: 0, unreadable: 0, errors: 0, untold: 0 };

  constructor(private readonly workspace: Workspace) {}

  async *read(inputs: readonly Input[]): AsyncGenerator<Datum> {
    const { counts } = this;
    const onFailure = (message: string): void => {
      tell(message);
      counts.unreadable++;
    };
    for (const input of inputs) {
      const before = counts.documents + counts.unreadable;
      for await (const source of readDocuments(input, onFailure)) {
        counts.documents++;
        if (source.problem) {
          this.report(input.name, source, [{ ...source.problem, severity: 'error' }]);
          continue;
        }
        const context = await this.workspace.contextFor(input.path, source.document, process.cwd());
        warnOnce(context.warnings);
        yield { input, source, context };
      }
      if (counts.documents + counts.unreadable === before) this.skipped.push(input.name);
    }
  }

  /** Every error is told. A warning is told once, as an export may repeat it on each of its lines. */
  report(name: string, source: InputDocument, notices: readonly Notice[]): void {
    const lines = new LineMap(source.document.text);
    for (const { severity, message, start } of notices) {
      if (severity === 'error') {
        this.counts.errors++;
      } else if (this.warned.has(message) || this.warned.size >= MOST_WARNINGS) {
        this.counts.untold++;
        continue;
      } else {
        this.warned.add(message);
      }
      const { line, character } = lines.positionAt(start);
      tell(`${name}:${source.firstLine + line + 1}:${character + 1}: ${severity}: ${message}`);
    }
  }

  finish(paths: readonly string[]): ExitStatus {
    const { documents, unreadable, errors, untold } = this.counts;
    if (documents + unreadable === 0) throw new SetupError(`Found no FHIR resource in ${paths.join(', ')}.`);
    if (this.skipped.length > 0) tell(`Skipped for having no resourceType: ${listOf(this.skipped, 'and')}.`);
    if (untold > 0) tell(`Further warnings, not shown: ${untold}.`);
    if (errors + unreadable > 0) tell('The output leaves out the inputs that had errors.');
    return unreadable > 0 ? EXIT.failure : errors > 0 ? EXIT.errorInInput : EXIT.ok;
  }
}

import { isForeignType, isFsh } from '../engine/document';
import { BaselineReader } from './baseline/baseline-run';
import { analyzeFsh, checkedFsh, type FshAnalysis } from './check-fsh';
import { checkedDocument, type CheckedDocument } from './issues';
import type { TerminologyClient } from './packages/tx/terminology-client';
import type { Analysis } from '../engine/validation/analysis';
import { ProblemLog } from '../engine/validation/problem-log';
import {
  documentOnLine,
  isReadAsStream,
  readFile,
  readFshFile,
  readParts,
  type InputDocument,
  type UnreadLine,
} from './workspace/input/documents';
import { cannotRead, type Input } from './workspace/input/input';
import { type Suspicion } from './workspace/input/nearly-fhir';
import type { DocumentContext, Workspace } from './workspace/workspace';

/** An answer can raise further questions: a code, then its display, then the bindings of the slice that it picks. */
const MOST_TERMINOLOGY_ROUNDS = 20;

/** Work that any thread can do: a line of NDJSON, or else the whole file. */
export interface Piece {
  readonly input: Input;
  readonly line?: UnreadLine;
}

/** What became of a piece, as plain data. With none of these, it is not FHIR, or a blank line. */
export interface CheckResult {
  readonly checked?: CheckedDocument;
  /** The file is not FHIR, and `checked` only says why it nearly is. */
  readonly isSkipped?: boolean;
  readonly isExcluded?: boolean;
  /** SUSHI generated the file, and the FSH is checked in its place. */
  readonly isSuperseded?: boolean;
  /** Why the file could not be read. */
  readonly failure?: string;
  /** Trouble with the set-up. */
  readonly warnings?: readonly string[];
}

/** Checks saved files and streams, for every door. Each thread has its own. With `tx`, a check waits for that server. */
export class Checker {
  constructor(
    private readonly workspace: Workspace,
    private readonly tx?: TerminologyClient,
  ) {}

  /** One result for a file, or one for each line of NDJSON, less the problems that its baseline knows. */
  async *checkInput(input: Input): AsyncGenerator<CheckResult, undefined> {
    const known = await new BaselineReader(this.workspace).filterFor(input.path);
    for await (const result of this.resultsOf(input)) {
      yield known && result.checked ? { ...result, checked: known.newIssues(result.checked) } : result;
    }
  }

  private async *resultsOf(input: Input): AsyncGenerator<CheckResult, undefined> {
    if (!isReadAsStream(input)) return void (yield await this.check({ input }));
    let failure: string | undefined;
    for await (const part of readParts(input, (message) => (failure = message))) {
      const result = await ('document' in part ? this.checkDocument(input, part) : this.check({ input, line: part }));
      yield result;
      if (result.isExcluded) return;
    }
    if (failure) yield { failure };
  }

  async check({ input, line }: Piece): Promise<CheckResult> {
    let source: InputDocument | undefined;
    try {
      source = line ? documentOnLine(line) : isFsh(input.name) ? readFshFile(input) : readFile(input);
    } catch (error) {
      return { failure: cannotRead(input.name, error) };
    }
    return source ? this.checkDocument(input, source) : {};
  }

  async checkAll(pieces: readonly Piece[]): Promise<CheckResult[]> {
    const results: CheckResult[] = [];
    for (const piece of pieces) results.push(await this.check(piece));
    return results;
  }

  async checkDocument(input: Input, source: InputDocument): Promise<CheckResult> {
    const context = await this.workspace.contextFor(input.path, source.document, process.cwd(), input.uri);
    const { warnings } = context;
    const isExcluded = context.isExcluded || (context.isPassedOver === true && !input.isNamed);
    // Its FSH is checked, and may be newer.
    if (context.isSupersededByFsh && !input.isNamed) return { isSuperseded: true };
    if (source.suspicion) return isExcluded ? {} : nearlyFhirResult(source, source.suspicion, context);
    if (isExcluded) return { warnings, isExcluded };
    const declared = input.isNamed || source.isLine ? undefined : source.document.root?.string('resourceType');
    if (declared && isForeignType(declared, context.service.definitions)) return {};
    // Text that was decoded wrongly would only add false alarms.
    if (source.problem) return { warnings, checked: checkedDocument(source, undefined) };
    if (source.document.format === 'fsh') return this.checkFsh(input, source.document.text);
    const { tx } = this;
    const settings = source.encoding.startsWith('utf-16') ? { ...context.settings, isUtf16: true } : context.settings;
    const analyze = (): Analysis => context.service.analyze(source.document, settings);
    let analysis = analyze();
    for (let round = 0; tx && round < MOST_TERMINOLOGY_ROUNDS && (await tx.flush()); round++) analysis = analyze();
    return { warnings: tx?.failure ? [tx.failure, ...warnings] : warnings, checked: checkedDocument(source, analysis) };
  }

  private async checkFsh({ path, name, uri }: Input, text: string): Promise<CheckResult> {
    const { tx } = this;
    const analyze = (): Promise<FshAnalysis> => analyzeFsh(this.workspace, path ?? name, text, { uri });
    let analysis = await analyze();
    for (let round = 0; tx && round < MOST_TERMINOLOGY_ROUNDS && (await tx.flush()); round++)
      analysis = await analyze();
    const { warnings } = analysis.context;
    return { warnings: tx?.failure ? [tx.failure, ...warnings] : warnings, checked: checkedFsh(analysis) };
  }
}

function nearlyFhirResult(
  source: InputDocument,
  suspicion: Suspicion,
  { service, settings }: DocumentContext,
): CheckResult {
  const { typeName, cause } = suspicion;
  if (typeName !== undefined && !service.definitions.type(typeName)?.isResource) return {};
  const log = new ProblemLog(settings.rules);
  log.add('nearly-fhir', suspicion, `This file was not checked, because ${cause}.`, {});
  const [problem] = log.problems;
  return problem ? { isSkipped: true, checked: checkedDocument({ ...source, problem }, undefined) } : {};
}

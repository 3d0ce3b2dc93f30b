import type { TerminologyClient } from '../../host/packages/tx/terminology-client';
import type { Analysis } from '../../engine/validation/analysis';
import { ProblemLog } from '../../engine/validation/problem-log';
import { documentOnLine, readFile, type InputDocument, type UnreadLine } from '../../host/workspace/input/documents';
import { cannotRead, type Input } from '../../host/workspace/input/input';
import { isForeignType, type Suspicion } from '../../host/workspace/input/nearly-fhir';
import type { DocumentContext, Workspace } from '../../host/workspace/workspace';
import { checkedDocument, type CheckedDocument } from '../report/report';
import { settled } from '../terminology-server';

/** Work that any thread can do: a line of NDJSON, or else the whole file. */
export interface Piece {
  readonly input: Input;
  readonly line?: UnreadLine;
}

/** What became of a piece, as plain data. With none of these, it is not FHIR, or a blank line. */
export interface Verdict {
  readonly checked?: CheckedDocument;
  /** The file is not FHIR, and `checked` only says why it nearly is. */
  readonly isSkipped?: boolean;
  readonly isExcluded?: boolean;
  /** Why the file could not be read. */
  readonly failure?: string;
  /** Trouble with the set-up. */
  readonly warnings?: readonly string[];
}

/** Each thread has its own. */
export class Checker {
  constructor(
    private readonly workspace: Workspace,
    private readonly tx?: TerminologyClient,
  ) {}

  async check({ input, line }: Piece): Promise<Verdict> {
    let source: InputDocument | undefined;
    try {
      source = line ? documentOnLine(line) : readFile(input);
    } catch (error) {
      return { failure: cannotRead(input.name, error) };
    }
    return source ? this.checkDocument(input, source) : {};
  }

  async checkAll(pieces: readonly Piece[]): Promise<Verdict[]> {
    const verdicts: Verdict[] = [];
    for (const piece of pieces) verdicts.push(await this.check(piece));
    return verdicts;
  }

  async checkDocument(input: Input, source: InputDocument): Promise<Verdict> {
    const context = await this.workspace.contextFor(input.path, source.document, process.cwd());
    const { warnings, isExcluded } = context;
    if (source.suspicion) return isExcluded ? {} : verdictOnSuspect(source, source.suspicion, context);
    if (isExcluded) return { warnings, isExcluded };
    const declared = input.isNamed || source.isLine ? undefined : source.document.root?.string('resourceType');
    if (declared && isForeignType(declared, context.service.definitions)) return {};
    const analyze = (): Analysis => context.service.analyze(source.document, context.settings);
    // Text that was decoded wrongly would only add false alarms.
    const analysis = source.problem ? undefined : await settled(analyze, this.tx);
    return { warnings, checked: checkedDocument(source, analysis) };
  }
}

function verdictOnSuspect(
  source: InputDocument,
  suspicion: Suspicion,
  { service, settings }: DocumentContext,
): Verdict {
  const { typeName, cause } = suspicion;
  if (typeName !== undefined && !service.definitions.type(typeName)?.isResource) return {};
  const log = new ProblemLog(settings.rules);
  log.add('nearly-fhir', suspicion, `This file was not checked, because ${cause}.`, {});
  const [problem] = log.problems;
  return problem ? { isSkipped: true, checked: checkedDocument({ ...source, problem }, undefined) } : {};
}

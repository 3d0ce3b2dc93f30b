// What `fix` and `format` share: find the FHIR resources in some paths, and write back what a rewriter makes of it.
import {
  counted,
  formatOf,
  isForeignType,
  isFsh,
  isNdjson,
  isSurelyFhir,
  LineMap,
  mayBeFhir,
  messageOf,
  parseAs,
  type ParsedDocument,
  type Refusal,
  type TextChange,
} from '../../engine';
import {
  beginsWithWholeLine,
  cannotRead,
  Checker,
  DECIDING_LINES,
  decodeText,
  heedInterrupts,
  SetupError,
  type DocumentContext,
  type DocumentToRewrite,
  type Input,
  type Workspace,
} from '../../host';
import { EXIT, type ExitStatus } from '../command';
import type { Arguments, Flags } from '../flags';
import { findInputs } from '../input/find-inputs';
import { Output, printable, tell } from '../output';
import { openWorkspace, warnOnce } from '../workspace-flags';
import { ChangeList } from './change-list';
import { encodeLike, readBytes, replaceFile } from './source-file';
import { nameInDiff, unifiedDiff } from './unified-diff';

export const REWRITE_FLAGS: Flags = {
  check: { help: 'Write nothing, and exit with 1 if a file would change' },
  diff: { help: 'As --check, and print the changes as a unified diff' },
  xml: { help: 'In a folder, take the XML files too' },
};
export const PATH_DETAILS =
  'A PATH is a JSON, NDJSON or XML file, a folder, or - to go from standard input to standard output.';

export interface Rewritten {
  readonly text: string;
  readonly changes?: readonly TextChange[];
  /** The errors that remain, at offsets in the new text. */
  readonly errors?: readonly { readonly start: number; readonly message: string }[];
}

export interface Rewriter {
  /** Such as "Fixed" and "Would fix". */
  readonly verbs: readonly [done: string, undone: string];
  rewrite(subject: DocumentToRewrite): Promise<Rewritten | Refusal> | Rewritten | Refusal;
}

/** What became of one file. */
interface Outcome {
  readonly text: string;
  readonly changes: ChangeList;
  readonly errors: string[];
}

export async function rewriteAll(args: Arguments, stdout: Output, rewriter: Rewriter): Promise<ExitStatus> {
  const workspace = openWorkspace(args);
  const inputs = findInputs(args.positionals, { mayBeXml: args.has('xml') });
  const mode = args.has('diff') ? 'diff' : args.has('check') ? 'check' : 'write';
  const isOutputTaken = mode === 'diff' || (mode === 'write' && inputs.some(({ isStream }) => isStream));
  const run = new RewriteRun(workspace, rewriter, mode, isOutputTaken ? new Output(process.stderr) : stdout);
  for (const input of inputs) await run.take(input);
  return run.finish(args.positionals, args.has('xml'));
}

class RewriteRun {
  private readonly totals = { named: 0, files: 0, changed: 0, errors: 0, excluded: 0, generated: 0, failed: 0 };
  private readonly diffed = new Set<string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly rewriter: Rewriter,
    private readonly mode: 'write' | 'check' | 'diff',
    private readonly report: Output,
  ) {}

  async take(input: Input): Promise<void> {
    const { totals } = this;
    if (input.isNamed && isFsh(input.name))
      return this.fail(`${input.name} is FSH, which this command does not rewrite. The editor has quick fixes for it.`);
    totals.named += Number(input.isNamed);
    let original: Buffer;
    try {
      original = await readBytes(input);
    } catch (error) {
      return this.fail(cannotRead(input.name, error));
    }
    const { text, fault } = decodeText(original);
    const isLines = isNdjson(input.name) || (input.isStream && beginsWithWholeLine(original));
    const outcome = fault ? undecodable(input, text, fault) : await this.rewrite(input, text, isLines);
    await heedInterrupts();
    const isChanged = typeof outcome !== 'string' && outcome.text !== text;
    const bytes = isChanged ? encodeLike(original, outcome.text) : original;
    // A filter passes on what it cannot change, so that nothing is lost.
    if (input.isStream && !this.isCheck) await writeToStandardOutput(bytes);
    if (typeof outcome === 'string') {
      if (input.isNamed) tell(`${nameOf(input)} ${outcome}, and was left alone.`);
      else if (outcome === NOT_FHIR) await this.nameIfNearlyFhir(input);
      return;
    }
    if (isChanged && !this.isCheck && !input.isStream && input.path !== undefined) {
      try {
        await replaceFile(input.path, original, bytes);
      } catch (error) {
        return this.fail(`Cannot write ${input.name}: ${messageOf(error)}.`);
      }
    }
    if (isChanged && this.mode === 'diff') await this.printDiff(input, original, bytes);
    totals.files++;
    totals.changed += Number(isChanged);
    totals.errors += outcome.errors.length;
    if (isChanged) this.say(`${this.verb} ${nameOf(input)}`);
    for (const line of outcome.changes.lines()) {
      this.say(line);
      await this.report.keepUp();
    }
    for (const error of outcome.errors) this.say(error);
    // A change that was written must not go unreported if Ctrl+C comes next.
    await (isChanged ? this.report.flush() : this.report.keepUp());
  }

  private async nameIfNearlyFhir(input: Input): Promise<void> {
    const { value: result } = await new Checker(this.workspace).checkInput({ ...input, wantsSuspicions: true }).next();
    if (!result?.isSkipped) return;
    for (const { message } of result.checked?.issues ?? []) tell(`${input.name}: ${message}`);
  }

  async finish(paths: readonly string[], takesXml: boolean): Promise<ExitStatus> {
    const { named, files, changed, errors, excluded, generated, failed } = this.totals;
    if (files + excluded + generated + failed === 0) {
      const passedOverXml = !takesXml && named < paths.length;
      const [formats, advice] = passedOverXml ? ['JSON', ' For the XML in a folder, add --xml.'] : ['JSON or XML', ''];
      throw new SetupError(`Found no FHIR ${formats} in ${paths.join(', ')}.${advice}`);
    }
    const left = errors > 0 ? ` ${counted(errors, 'error')} left.` : '';
    const passed = generated > 0 ? ` Skipped ${counted(generated, 'file')} that SUSHI generated.` : '';
    this.say(`${this.verb} ${changed} of ${counted(files, 'file')}.${left}${passed}`);
    await this.report.flush();
    return failed > 0 ? EXIT.failure : errors > 0 || (this.isCheck && changed > 0) ? EXIT.errorInInput : EXIT.ok;
  }

  /** Where the file is not ours to change, why. */
  private async rewrite(input: Input, text: string, isLines: boolean): Promise<Outcome | string> {
    const format = formatOf(text, input);
    if (format === 'turtle') return 'is Turtle, which Flint reads but does not edit';
    if (format !== 'xml' && formatOf(text) === 'xml') return 'is XML';
    const contextFor = (document: ParsedDocument): Promise<DocumentContext> =>
      this.workspace.contextFor(input.path, document, process.cwd());
    const [changes, errors] = [new ChangeList(), [] as string[]];
    // Lines and the breaks between them take turns.
    const parts = isLines ? text.split(/(\r\n?|\n)/) : [text];
    let isFirst = true;
    for (const [index, part] of parts.entries()) {
      if (part.trim() === '') continue;
      await heedInterrupts();
      const document = parseAs(part, format);
      const line = index / 2;
      if (!isSurelyFhir(document)) {
        errors.push(errorLine(input, new LineMap(part), 0, line, 'This line is not a FHIR resource.'));
        if (isFirst && errors.length === DECIDING_LINES) break;
        continue;
      }
      const context = await contextFor(document);
      const type = document.root?.string('resourceType') ?? '';
      if (!input.isNamed && !isLines && format !== 'xml' && isForeignType(type, context.service.definitions))
        return NOT_FHIR;
      warnOnce(context.warnings);
      if (context.isExcluded || (context.isPassedOver && !input.isNamed)) {
        this.totals.excluded++;
        return 'is excluded by its project';
      }
      if (context.generatedFrom && !input.isNamed) {
        this.totals.generated++;
        return 'is generated';
      }
      if (context.generatedFrom) warnOnce([`SUSHI generated ${input.name}, so edits to it will be lost.`]);
      isFirst = false;
      const result = await this.rewriter.rewrite({ document, format, context, contextFor });
      const done: Rewritten =
        'refusal' in result ? { text: part, errors: [{ start: result.offset ?? 0, message: result.refusal }] } : result;
      parts[index] = done.text;
      for (const change of done.changes ?? []) changes.add(change, line);
      const lines = new LineMap(done.text);
      for (const { start, message } of done.errors ?? []) errors.push(errorLine(input, lines, start, line, message));
    }
    return isFirst ? NOT_FHIR : { text: parts.join(''), changes, errors };
  }

  private async printDiff(input: Input, original: Buffer, bytes: Uint8Array): Promise<void> {
    const name = nameInDiff(input);
    // A file may be reached by a link too, and a patch cannot change it twice.
    if (!input.isStream && this.diffed.has(name)) return;
    this.diffed.add(name);
    await writeToStandardOutput(await unifiedDiff(name, original, bytes, process.stdout.isTTY));
  }

  private get isCheck(): boolean {
    return this.mode !== 'write';
  }

  private get verb(): string {
    return this.rewriter.verbs[this.isCheck ? 1 : 0];
  }

  private say(line: string): void {
    this.report.write(`${printable(line)}\n`);
  }

  private fail(message: string): void {
    tell(message);
    this.totals.failed++;
  }
}

const NOT_FHIR = 'is not a FHIR resource';

function undecodable(input: Input, text: string, fault: { message: string; offset: number }): Outcome | string {
  if (!input.isNamed && !mayBeFhir(text, formatOf(text, input))) return NOT_FHIR;
  return {
    text,
    changes: new ChangeList(),
    errors: [errorLine(input, new LineMap(text), fault.offset, 0, fault.message)],
  };
}

function errorLine(input: Input, lines: LineMap, offset: number, firstLine: number, message: string): string {
  const { line, character } = lines.positionAt(offset);
  return `${nameOf(input)}:${firstLine + line + 1}:${character + 1}: error: ${message}`;
}

function nameOf({ name, path }: Input): string {
  return path === undefined ? '<stdin>' : name;
}

async function writeToStandardOutput(bytes: Uint8Array): Promise<void> {
  const failure = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
    process.stdout.write(bytes, done),
  );
  if (failure && failure.code !== 'EPIPE') throw new SetupError(`Cannot write the output: ${failure.message}`);
}

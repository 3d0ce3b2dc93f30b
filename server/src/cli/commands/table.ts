import { statSync } from 'node:fs';
import { messageOf, readView, TABLE_FORMATS, tableWriter, tabulate, type TableFormat, type View } from '../../engine';
import {
  beginUserFile,
  cannotRead,
  readDocuments,
  readNamedFile,
  SetupError,
  type Input,
  type InputDocument,
} from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import { DataRun } from '../input/data-run';
import { findInputs } from '../input/find-inputs';
import { Output, printable, tell } from '../output';
import { DEFINITION_FLAGS, openWorkspace } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] VIEW PATH...',
  details: 'VIEW is a SQL on FHIR ViewDefinition. A PATH is a file, a folder, or - for standard input.',
  flags: {
    format: { value: 'F', help: 'csv, json or ndjson; by default as the output file is named, or csv' },
    output: { value: 'FILE', short: 'o', help: 'Write to this file, not to standard output' },
    ...DEFINITION_FLAGS,
  },
  async run(args, output) {
    const file = args.value('output');
    const named = TABLE_FORMATS.find((format) => file?.toLowerCase().endsWith(`.${format}`));
    const format = args.choice('format', TABLE_FORMATS) ?? named ?? 'csv';
    const [viewFile, ...paths] = args.positionals;
    if (viewFile === undefined || paths.length === 0) {
      throw new UsageError('Name a view and then the data, as in "flint table patients.json export".');
    }
    const source = viewSource(viewFile);
    const inputs = findInputs(paths, { mayBeXml: true });
    const workspace = openWorkspace(args);
    const run = new DataRun(workspace);
    // The data's project says which FHIR version the view is checked against.
    const { service } = await workspace.contextFor(inputs[0]?.path, source.document, process.cwd());
    const { view, notices } = source.problem
      ? { view: undefined, notices: [{ ...source.problem, severity: 'error' } as const] }
      : readView(source.document, service.definitions);
    run.report(viewFile, source, notices);
    if (!view) return EXIT.errorInInput;

    const data = inputs.filter((input) => !isSameFile(input.path, viewFile));
    if (file === undefined) {
      await writeTable(view, format, data, run, output, process.stdout.isTTY);
      await output.flush();
      return run.finish(paths);
    }
    await refuseToOverwrite(file, viewFile, data);
    const rest = data.filter((input) => !isSameFile(input.path, file));
    const cannotWrite = (error: unknown): never => {
      throw new SetupError(`Cannot write ${file}: ${messageOf(error)}`);
    };
    const pending = await beginUserFile(file).catch(cannotWrite);
    try {
      const target = new Output(pending.stream);
      await writeTable(view, format, rest, run, target, false);
      await target.flush();
      const status = run.finish(paths);
      if (status !== EXIT.ok && pending.replaces)
        tell(`${file} was left as it was. Without --output, the rows that could be made are printed.`);
      else await pending.save().catch(cannotWrite);
      return status;
    } finally {
      pending.close();
    }
  },
};

async function writeTable(
  view: View,
  format: TableFormat,
  inputs: readonly Input[],
  run: DataRun,
  output: Output,
  isTerminal: boolean,
): Promise<void> {
  const writer = tableWriter(format, view.columns);
  output.write(writer.start);
  for await (const { input, source, context } of run.read(inputs)) {
    const { rows, notices } = tabulate(view, source.document, context.service, context);
    run.report(input.name, source, notices);
    for (const row of rows) {
      const text = writer.row(row);
      output.write(isTerminal ? text.split(/\r?\n/).map(printable).join('\n') : text);
      await output.keepUp();
    }
    if (output.isClosed) break;
  }
  output.write(writer.end());
}

function viewSource(file: string): InputDocument {
  try {
    if (statSync(file).isDirectory()) throw new Error('the view is one file, and comes before the data');
    return readNamedFile(file);
  } catch (error) {
    throw new SetupError(cannotRead(file, error));
  }
}

/** An earlier table in a folder of data holds no resource, and may be replaced. */
async function refuseToOverwrite(file: string, viewFile: string, inputs: readonly Input[]): Promise<void> {
  const refusal = new UsageError(`--output would overwrite ${file}, which is an input.`);
  if (isSameFile(file, viewFile)) throw refusal;
  for (const input of inputs.filter(({ path }) => isSameFile(path, file))) {
    const documents = readDocuments(input, () => undefined);
    if (!(await documents.next()).done) throw refusal;
  }
}

/** Sees through links, and through case on Windows and macOS. */
function isSameFile(first: string | undefined, second: string): boolean {
  try {
    if (first === undefined) return false;
    const [a, b] = [statSync(first, { bigint: true }), statSync(second, { bigint: true })];
    return a.ino === b.ino && a.dev === b.dev && a.size === b.size && a.mtimeNs === b.mtimeNs;
  } catch {
    return false;
  }
}

import { faultOfQuery, LineMap, query, readDocument, type Notice, type Position, type QueryError } from '../../engine';
import { EXIT, UsageError, type Command } from '../command';
import { DataRun } from '../input/data-run';
import { findInputs } from '../input/find-inputs';
import { printable, tell } from '../output';
import { excerptOf } from '../report/excerpt';
import { JsonList } from '../report/json-list';
import { DEFINITION_FLAGS, openWorkspace } from '../workspace-flags';

const LIMITS = { results: Infinity, characters: Infinity, seconds: 30 };

export const command: Command = {
  usage: '[FLAGS] EXPRESSION PATH...',
  details: 'EXPRESSION is FHIRPath. A PATH is a file, a folder, or - for standard input.',
  flags: { format: { value: 'F', help: 'text (default) or json' }, ...DEFINITION_FLAGS },
  async run(args, output) {
    const format = args.choice('format', ['text', 'json']);
    const [expression, ...paths] = args.positionals;
    if (expression === undefined || paths.length === 0) {
      throw new UsageError('Give an expression and then the data, as in "flint query Patient.name.family export".');
    }
    const fault = faultOfQuery(expression);
    if (fault) {
      showFault(expression, fault);
      return EXIT.failure;
    }
    const inputs = findInputs(paths, { mayBeXml: true });
    const run = new DataRun(openWorkspace(args));
    const list = format === 'json' ? new JsonList(output, '') : undefined;
    for await (const { input, source, context } of run.read(inputs)) {
      const { service, settings } = context;
      const { root, notices } = readDocument(source.document, service);
      run.report(input.name, source, notices);
      if (!root) continue;
      const { definitions, terminology } = service;
      const answer = query({ root, definitions, terminology, settings }, expression, LIMITS);
      const start = root.json?.start ?? 0;
      const notice = (severity: Notice['severity'], message: string): Notice => ({
        start,
        end: start,
        severity,
        message,
      });
      if ('error' in answer) {
        const { message, offset } = answer.error;
        run.report(input.name, source, [
          notice('error', `The expression fails at character ${offset + 1}: ${message}`),
        ]);
        continue;
      }
      run.report(
        input.name,
        source,
        answer.notes.map((note) => notice('warning', note)),
      );
      const lines = new LineMap(source.document.text);
      const positionAt = (offset: number): Position => {
        const { line, character } = lines.positionAt(offset);
        return { line: source.firstLine + line, character };
      };
      for (const { span, ...result } of answer.results) {
        const { line } = positionAt(span?.start ?? start);
        const range = span && { start: positionAt(span.start), end: positionAt(span.end) };
        if (list) list.add({ file: input.name, line, ...result, range });
        else output.write(`${printable(`${input.name}:${line + 1}: ${result.text.replace(/\r?\n/g, '\\n')}`)}\n`);
        await output.keepUp();
      }
      if (output.isClosed) break;
    }
    list?.close();
    if (list) output.write('\n');
    await output.flush();
    return run.finish(paths);
  },
};

function showFault(expression: string, { message, offset }: QueryError): void {
  const lines = new LineMap(expression);
  const { line, character } = lines.positionAt(offset);
  const text = lines.lineText(line);
  const length = /^%?\w+|^./u.exec(text.slice(character))?.[0].length ?? 0;
  const { source, underline } = excerptOf(text, character, character + length);
  tell(`The expression is wrong: ${message}`);
  process.stderr.write(`  ${source}\n  ${underline}\n`);
}

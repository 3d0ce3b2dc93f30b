import { ConversionError, convert, FORMATS, LineMap } from '../../engine';
import { EXIT, UsageError, type Command } from '../command';
import { findInputs } from '../input/find-inputs';
import { onlyDocument } from '../input/only-document';
import { tell } from '../output';
import { DEFINITION_FLAGS, openWorkspace, warnOnce } from '../workspace-flags';

export const command: Command = {
  usage: 'FILE --to json|xml|turtle [FLAGS]',
  details: 'FILE is one resource in JSON, XML or Turtle, or - for standard input.',
  flags: { to: { value: 'FORMAT', help: 'json, xml or turtle' }, ...DEFINITION_FLAGS },
  async run(args, output) {
    const to = args.choice('to', FORMATS);
    if (!to) throw new UsageError('Name the format to write: --to json, --to xml or --to turtle.');
    const [input] = args.positionals.length === 1 ? findInputs(args.positionals, { mayBeXml: true }) : [];
    if (!input?.isNamed) throw new UsageError('Name one file, or - for standard input.');
    const workspace = openWorkspace(args);
    const { document, problem, firstLine } = await onlyDocument(input, 'Convert one at a time, or a Bundle.');
    const { service, warnings } = await workspace.contextFor(input.path, document, process.cwd());
    warnOnce(warnings);
    try {
      if (problem) throw new ConversionError(problem.message, problem.start);
      output.write(convert(document, service, to));
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      const { line, character } = new LineMap(document.text).positionAt(error.offset);
      tell(`${input.name}:${firstLine + line + 1}:${character + 1}: cannot convert: ${error.message}`);
      return EXIT.errorInInput;
    }
    if (document.comments.length > 0) tell(`warning: the comments in ${input.name} are left out.`);
    return EXIT.ok;
  },
};

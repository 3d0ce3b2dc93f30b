import { resolve } from 'node:path';
import { isEditedAsFsh, NEW_FORMATS, type BundleOptions, type Refusal } from '../../engine';
import { analyzeFsh, bundleInstance, bundleResource, SetupError, textOfFile } from '../../host';
import type { Bundled, Input, Workspace } from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import { findInputs } from '../input/find-inputs';
import { onlyDocument } from '../input/only-document';
import { tell } from '../output';
import { DEFINITION_FLAGS, openWorkspace, warnOnce } from '../workspace-flags';

type Choices = Partial<BundleOptions>;

export const command: Command = {
  usage: '[FLAGS] FILE [INSTANCE]',
  details:
    'FILE is one resource in JSON or XML, - for standard input, or a FSH file, of which INSTANCE names one Instance. ' +
    "The Bundle also holds the project's resources that it refers to, and those that they refer to.",
  flags: {
    transaction: { value: 'METHOD', help: 'Make a transaction, with post or put requests; a collection by default' },
    format: { value: 'FORMAT', help: 'json, xml or, for FSH, fsh; that of FILE by default' },
    ...DEFINITION_FLAGS,
  },
  async run(args, output) {
    const [path, instance, surplus] = args.positionals;
    const [input] = path && !surplus ? findInputs([path], { mayBeXml: true, takesFsh: true }) : [];
    const fsh = input?.path && isEditedAsFsh({ name: input.path }) ? input.path : undefined;
    if (!input?.isNamed || (instance && !fsh)) throw new UsageError('Name one file, or - for standard input.');
    const method = args.choice('transaction', ['post', 'put', 'POST', 'PUT'])?.toUpperCase() as Choices['method'];
    const choices = { method, format: args.choice('format', NEW_FORMATS) };
    const workspace = openWorkspace(args);
    const result = await (fsh ? ofFsh(workspace, fsh, instance, choices) : ofFile(workspace, input, choices));
    if ('refusal' in result) {
      tell(`${input.name}: cannot bundle: ${result.refusal}`);
      return EXIT.errorInInput;
    }
    output.write(result.text);
    if (result.warning) tell(`warning: ${result.warning}`);
    return EXIT.ok;
  },
};

async function ofFile(workspace: Workspace, input: Input, { method, format }: Choices): Promise<Bundled | Refusal> {
  if (format === 'fsh') throw new UsageError('Only an Instance can be bundled in FSH.');
  const { document, problem } = await onlyDocument(input, 'Name a file that holds one.');
  if (problem) return { refusal: problem.message };
  const { service, warnings } = await workspace.contextFor(input.path, document, process.cwd());
  warnOnce(warnings);
  const source = { file: input.path ?? resolve('untitled'), document, definitions: service.definitions };
  return bundleResource(workspace, source, { method, format: format ?? document.format });
}

async function ofFsh(
  workspace: Workspace,
  file: string,
  name: string | undefined,
  { method, format = 'fsh' }: Choices,
): Promise<Bundled | Refusal> {
  const checked = await analyzeFsh(workspace, file, textOfFile({ file }) ?? '');
  warnOnce(checked.context.warnings);
  const instances = checked.entities.flatMap(({ entity }) => (entity.kind === 'Instance' ? entity : []));
  const [wanted, other] = instances.filter((entity) => name === undefined || entity.name === name);
  if (wanted && !other) return bundleInstance(workspace, checked, wanted.start, { method, format });
  const names = instances.map((entity) => entity.name).join(', ');
  throw new SetupError(names ? `Name one Instance after the file. It has ${names}.` : 'The file has no Instance.');
}

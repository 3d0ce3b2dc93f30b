import { listOf, NEW_FORMATS } from '../../engine';
import { createInstance, SetupError } from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import { DEFINITION_FLAGS, openWorkspace, warnOnce } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PROFILE',
  details:
    'PROFILE is a URL, id or name, or a resource type. That of a Questionnaire gives a response with all its items. What only you can know is left as "" or null, which validate reports.',
  flags: { format: { value: 'FORMAT', help: `${listOf(NEW_FORMATS)}; json by default` }, ...DEFINITION_FLAGS },
  async run(args, output) {
    const [wanted, surplus] = args.positionals;
    if (wanted === undefined || surplus !== undefined) throw new UsageError('Name one profile, by URL, id or name.');
    const format = args.choice('format', NEW_FORMATS);
    const instance = await createInstance(openWorkspace(args), wanted, process.cwd(), warnOnce, format);
    if ('refusal' in instance) throw new SetupError(instance.refusal);
    output.write(instance.text);
    return EXIT.ok;
  },
};

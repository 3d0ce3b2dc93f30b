import { parseJson } from '../../engine/syntax/json/parse';
import { SetupError } from '../../host/packages/setup-error';
import { findProfile, newInstance } from '../../engine/service';
import type { DocumentContext } from '../../host/workspace/workspace';
import { EXIT, UsageError, type Command } from '../command';
import { DEFINITION_FLAGS, openWorkspace, warnOnce } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] PROFILE',
  details:
    'PROFILE is a URL, id or name, or a resource type. What only you can know is left as "" or null, which validate reports.',
  flags: DEFINITION_FLAGS,
  async run(args, output) {
    const [wanted, surplus] = args.positionals;
    if (wanted === undefined || surplus !== undefined) throw new UsageError('Name one profile, by URL, id or name.');
    const workspace = openWorkspace(args);
    const contextFor = async (canonical: string): Promise<DocumentContext> => {
      const claim = parseJson(JSON.stringify({ resourceType: 'Basic', meta: { profile: [canonical] } }));
      const context = await workspace.contextFor(undefined, claim, process.cwd());
      warnOnce(context.warnings);
      return context;
    };
    const canonical = findProfile((await contextFor(wanted)).service, wanted);
    if (typeof canonical !== 'string') throw new SetupError(canonical.refusal);
    // The profile's URL decides the FHIR version and the guides, as it will when the instance is validated.
    const instance = newInstance((await contextFor(canonical)).service, canonical);
    if ('refusal' in instance) throw new SetupError(instance.refusal);
    output.write(instance.text);
    return EXIT.ok;
  },
};

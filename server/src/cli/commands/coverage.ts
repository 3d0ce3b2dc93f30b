import { counted, outermost, quote, type ProfileCoverage } from '../../engine';
import { measureCoverage, SetupError, Workspace } from '../../host';
import { EXIT, UsageError, type Command } from '../command';
import { findInputs } from '../input/find-inputs';
import { printable, tell } from '../output';
import { DEFINITION_FLAGS, warnOnce, workspaceOptions } from '../workspace-flags';

export const command: Command = {
  usage: '[FLAGS] [PATH...]',
  details:
    "A PATH is a file or a folder of examples; the current folder by default. It reports the project's own profiles or, without any, those that the examples use.",
  flags: {
    profile: { value: 'URL', repeats: true, help: 'Report this profile, in place of those of the project' },
    format: { value: 'F', help: 'text (default) or json' },
    min: { value: 'PERCENT', help: 'Exit with 1 if the examples show less than this' },
    ...DEFINITION_FLAGS,
  },
  async run(args, output) {
    const format = args.choice('format', ['text', 'json']);
    const least = args.value('min') ?? '0';
    if (!/^\d+(\.\d+)?$/.test(least) || Number(least) > 100) {
      throw new UsageError(`--min takes a number from 0 to 100, not ${quote(least)}.`);
    }
    const paths = args.positionals.length > 0 ? args.positionals : ['.'];
    const inputs = findInputs(paths, { mayBeXml: true, takesFsh: true });
    // Here --profile chooses what to report, and applies to no example.
    const workspace = new Workspace({ ...workspaceOptions(args), profiles: [] });
    const only = args.has('profile') ? { profiles: args.all('profile'), folder: process.cwd() } : undefined;
    const { profiles, note, warnings, failures } = await measureCoverage(workspace, inputs, { only });
    warnOnce(warnings);
    failures.forEach((failure) => tell(failure));
    if (note) tell(note);
    if (profiles.length === 0) {
      throw new SetupError(`Found no profile, and no example of one, in ${paths.join(', ')}.`);
    }
    const mustSupport = profiles.reduce((sum, profile) => sum + profile.mustSupport, 0);
    const shown = profiles.reduce((sum, { missing }) => sum - missing.length, mustSupport);
    const percent = mustSupport === 0 ? 100 : (100 * shown) / mustSupport;
    if (format === 'json') output.write(`${JSON.stringify({ profiles, mustSupport, shown }, null, 2)}\n`);
    else {
      const bare = profiles.filter(({ examples }) => examples.length === 0).length;
      const total = `${counted(profiles.length, 'profile')}, ${bare} without an example. The examples show ${shown} of ${counted(mustSupport, 'must-support element')} (${Math.floor(percent)}%).`;
      output.write(`${[...profiles.flatMap(linesOf), total].map(printable).join('\n')}\n`);
    }
    return failures.length > 0 ? EXIT.failure : percent < Number(least) ? EXIT.errorInInput : EXIT.ok;
  },
};

function linesOf({ name, examples, mustSupport, missing }: ProfileCoverage): string[] {
  const heading = `${name}: ${mustSupport - missing.length} of ${mustSupport}`;
  if (examples.length === 0) return [`${heading}, no example`, ''];
  return [
    heading,
    ...examples.map(({ file, line, instance }) => `  example  ${file}:${line + 1}${instance ? ` ${instance}` : ''}`),
    ...outermost(missing).map((id) => `  missing  ${id}`),
    '',
  ];
}

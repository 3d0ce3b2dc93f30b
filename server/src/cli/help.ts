import type { Command, CommandTable } from './command';
import { HELP_FLAG } from './flags';

const EXIT_STATUS = 'Exit status: 0 no error, 1 an error in the input, 2 the job could not be done.';

export function generalHelp(commands: CommandTable): string {
  return paragraphs(
    'Flint checks FHIR resources against their profiles, offline.',
    'Usage: flint COMMAND [FLAGS]',
    `Commands:\n${table([...commands].map(([name, { summary }]) => [name, summary]))}`,
    `Flags:\n${table([
      ['-h, --help', "Show this help, or after a command that command's"],
      ['-v, --version', 'Show the version'],
    ])}`,
    EXIT_STATUS,
  );
}

export function commandHelp(name: string, summary: string, { usage, details, flags }: Command): string {
  const rows = Object.entries({ ...flags, ...HELP_FLAG }).map(([flag, { value, repeats, short, help }]): Row => [
    `${short ? `-${short}, ` : ''}--${flag}${value ? ` ${value}` : ''}`,
    repeats ? `${help} (repeats)` : help,
  ]);
  return paragraphs(`${summary}.`, `Usage: flint ${name} ${usage}`, details, `Flags:\n${table(rows)}`, EXIT_STATUS);
}

type Row = readonly [string, string];

function table(rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`).join('\n');
}

function paragraphs(...parts: (string | undefined)[]): string {
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

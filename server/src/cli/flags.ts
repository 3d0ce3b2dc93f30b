import { parseArgs } from 'node:util';
import { listOf, nearestWords, quote } from '../engine';
import { UsageError } from './command';

export interface Flag {
  /** The name of its value in the help. A flag without one is a switch. */
  readonly value?: string;
  readonly repeats?: boolean;
  readonly short?: string;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export const HELP_FLAG: Flags = { help: { short: 'h', help: 'Show this help' } };

export class Arguments {
  constructor(
    readonly positionals: readonly string[],
    private readonly values: ReadonlyMap<string, readonly string[]>,
  ) {}

  has(flag: string): boolean {
    return this.values.has(flag);
  }

  all(flag: string): readonly string[] {
    return this.values.get(flag) ?? [];
  }

  /** The last one given. */
  value(flag: string): string | undefined {
    return this.all(flag).at(-1);
  }

  choice<Choice extends string>(flag: string, choices: readonly Choice[]): Choice | undefined {
    const given = this.value(flag);
    const chosen = choices.find((choice) => choice === given?.toLowerCase());
    if (given !== undefined && !chosen)
      throw new UsageError(`--${flag} takes ${listOf(choices)}, not ${quote(given)}.`);
    return chosen;
  }
}

export function parseFlags(args: readonly string[], own: Flags): Arguments {
  const flags = new Map(Object.entries({ ...own, ...HELP_FLAG }));
  const options = Object.fromEntries(
    [...flags].map(([name, { value, short }]) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  // Not strict, so that the messages are ours.
  const { tokens, positionals } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const flag = flags.get(token.name);
    if (!flag) throw unknownFlag(args[token.index] ?? token.rawName, flags.keys());
    if (flag.value && (!token.value || (!token.inlineValue && token.value.startsWith('--')))) {
      throw new UsageError(`${token.rawName} needs a value: ${token.rawName} ${flag.value}.`);
    }
    if (!flag.value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value.`);
    values.set(token.name, [...(values.get(token.name) ?? []), token.value ?? '']);
  }
  return new Arguments(positionals, values);
}

function unknownFlag(written: string, known: Iterable<string>): UsageError {
  const name = written.replace(/=.*/s, '');
  const [meant] = nearestWords(name.replace(/^-+/, ''), known);
  return new UsageError(`There is no flag ${name}.${meant ? ` Did you mean --${meant}?` : ''}`);
}

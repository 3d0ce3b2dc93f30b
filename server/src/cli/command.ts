import type { Arguments, Flags } from './flags';
import type { Output } from './output';

export const EXIT = { ok: 0, errorInInput: 1, failure: 2 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

/** Each file in commands/ exports one of these as `command`. */
export interface Command {
  /** What follows the command's name, for its help. */
  readonly usage: string;
  readonly details?: string;
  readonly flags: Flags;
  /** Throws a `UsageError` or a `SetupError` where the job cannot be done. */
  run(args: Arguments, output: Output): Promise<ExitStatus>;
}

/** The command line itself is wrong. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded. */
  load(): Promise<{ readonly command: Command }>;
}

export type CommandTable = ReadonlyMap<string, CommandEntry>;

export const VALIDATE_SUMMARY = 'Check FHIR resources against their profiles';

import type { TableHeader } from '../../engine/terminology/concept-table';
import { SetupError } from '../packages/setup-error';

/** Each is a flag of `flint import`. */
export interface ImportOptions {
  readonly system?: string;
  readonly version?: string;
  readonly sheet?: string;
  readonly encoding?: string;
  /** A column of a table, by its header or its number from 1. */
  readonly code?: string;
  readonly display?: readonly string[];
}

export interface ImportProgress {
  readonly step: string;
  /** Of this step, from 0 to 1. */
  readonly share: number;
}

export interface ImportResult {
  readonly header: TableHeader;
  readonly notes: readonly string[];
  /** It took the place of an earlier import of the same version. */
  readonly isReplacement: boolean;
}

export interface ImportQuestion {
  /** The option that settles it. */
  readonly option: keyof ImportOptions;
  readonly prompt: string;
  readonly choices: readonly { readonly value: string; readonly example?: string }[];
}

/** The download can be read in several ways. The message names the flag, and an editor asks the question instead. */
export class AmbiguousImport extends SetupError {
  constructor(
    message: string,
    readonly question: ImportQuestion,
  ) {
    super(message);
  }
}

export function requireSystem({ system }: ImportOptions, file: string): string {
  if (system !== undefined) return system;
  throw new AmbiguousImport(`${file} does not say which code system it holds. Give its URL with --system URL.`, {
    option: 'system',
    prompt: `Which code system does ${file} hold?`,
    choices: [],
  });
}

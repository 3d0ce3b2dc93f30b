// Answers of terminology servers, kept on disk at the user's request. They are about codes from the user's files,
// so only the user may read them.
import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isObject } from '../../../engine/definitions/json-kinds';
import { textOf } from '../../../engine/terminology/resources';
import { writeAtomically } from '../atomic-write';
import { userDataFolder } from '../data-folder';
import type { Verdict } from './operations';

/** In each file's name, so that releases with different formats never touch each other's files. */
const FORMAT = 1;
const ANY_FORMAT = /\.v(\d+)\.ndjson$/;
const MOST_ANSWERS = 200_000;

export interface KeptAnswer extends Verdict {
  /** When it was given, in milliseconds. */
  readonly at: number;
}

export function keptAnswersFolder(home: string, env: NodeJS.ProcessEnv): string {
  return env.FLINT_TX_ANSWERS || join(userDataFolder(home, env), 'answers');
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => ANY_FORMAT.test(name));
  } catch {
    return [];
  }
}

/** A file for each server that has kept answers. */
export function answerFilesIn(folder: string): AnswerFile[] {
  return namesIn(folder).flatMap((name) =>
    name.endsWith(`.v${FORMAT}.ndjson`) ? new AnswerFile(join(folder, name)) : [],
  );
}

/** In every format. Gives the number of files. */
export function clearKeptAnswers(folder: string): number {
  const names = namesIn(folder);
  for (const name of names) rmSync(join(folder, name), { force: true });
  return names.length;
}

/** One server's answers, a line each. Processes append to it side by side, and the last line for a question counts. */
export class AnswerFile {
  private loaded: Map<string, KeptAnswer> | undefined;
  private lines = 0;

  constructor(readonly path: string) {}

  /** `address` has no password and no query. */
  static of(folder: string, address: string): AnswerFile {
    const readable = address.replace(/^\w+:\/\//, '').replace(/[^\w.-]+/g, '_');
    const digest = createHash('sha256').update(address).digest('hex').slice(0, 8);
    return new AnswerFile(join(folder, `${readable.slice(0, 60)}-${digest}.v${FORMAT}.ndjson`));
  }

  /** By the key of the question. */
  get answers(): ReadonlyMap<string, KeptAnswer> {
    return (this.loaded ??= this.read());
  }

  /** Throws where the file cannot be written. */
  add(key: string, verdict: Verdict): void {
    const answers = (this.loaded ??= this.read());
    const answer = { ...verdict, at: Date.now() };
    answers.delete(key);
    answers.set(key, answer);
    mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
    // The line break comes first, so that a line that a crash cut short spoils no other.
    appendFileSync(this.path, lineOf([key, answer]), { mode: 0o600 });
    if (++this.lines > Math.min(2 * answers.size, MOST_ANSWERS) + 10_000) this.compact();
  }

  /** From the file as it is now: another process may have added to it, or cleared it. */
  private compact(): void {
    const newest = [...this.read()].slice(-MOST_ANSWERS);
    writeAtomically(this.path, newest.map(lineOf).join(''), 0o600);
    [this.loaded, this.lines] = [new Map(newest), newest.length];
  }

  private read(): Map<string, KeptAnswer> {
    const answers = new Map<string, KeptAnswer>();
    let lines: string[];
    try {
      lines = readFileSync(this.path, 'utf8').split('\n');
    } catch {
      return answers;
    }
    this.lines = lines.length;
    for (const line of lines) {
      const entry = entryOn(line);
      if (!entry) continue;
      answers.delete(entry[0]);
      answers.set(...entry);
    }
    return answers;
  }
}

const lineOf = ([question, answer]: [string, KeptAnswer]): string => `\n${JSON.stringify({ question, ...answer })}`;

/** Undefined for a damaged line, whose question is then asked again. */
function entryOn(line: string): [string, KeptAnswer] | undefined {
  let json: unknown;
  try {
    json = JSON.parse(line);
  } catch {
    return undefined;
  }
  if (!isObject(json) || typeof json.question !== 'string' || typeof json.at !== 'number') return undefined;
  const answer = {
    at: json.at,
    result: typeof json.result === 'boolean' ? json.result : undefined,
    display: textOf(json.display),
    refusal: textOf(json.refusal),
    isInactive: json.isInactive === true,
    warnings: Array.isArray(json.warnings) ? json.warnings.flatMap((text) => textOf(text) ?? []) : undefined,
  };
  return [json.question, answer];
}

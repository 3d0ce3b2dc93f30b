import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export interface Row {
  readonly work: string;
  readonly measured: string;
  /** The figure that the target is about, as text. */
  readonly figure: string;
  readonly target: string;
  readonly holds: boolean;
}

/** One piece of work. It may return its own time in milliseconds, where only a part of it counts. */
export type Contender = () => unknown;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/** Each contender's time in each round, in milliseconds. They take turns, so that a busy moment hits them all. */
export async function takeTurns<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds: number,
  warmUps = 1,
): Promise<Record<Name, number[]>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => ({ name, run, times: [] as number[] }));
  for (let round = -warmUps; round < rounds; round++) {
    for (const { run, times } of entries) {
      const start = performance.now();
      const own = await run();
      if (round >= 0) times.push(typeof own === 'number' ? own : performance.now() - start);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, times])) as Record<Name, number[]>;
}

/** Each contender's median time. */
export async function race<Name extends string>(
  ...terms: Parameters<typeof takeTurns<Name>>
): Promise<Record<Name, number>> {
  const results = Object.entries<number[]>(await takeTurns(...terms));
  return Object.fromEntries(results.map(([name, times]) => [name, median(times)])) as Record<Name, number>;
}

/** Runs Node to its end, and gives what it printed and its peak resident memory in MB. */
export function runNode(
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  statuses: readonly number[] = [0],
): { stdout: string; megabytes: number } {
  const { stdout, stderr, status, output } = spawnSync(
    process.execPath,
    ['-r', join(__dirname, 'peers/peak-memory.js'), ...args],
    {
      env,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    },
  );
  if (status === null || !statuses.includes(status))
    throw new Error(`${args[0]} exited with ${status}: ${(stderr || stdout).slice(-800)}`);
  return { stdout, megabytes: Number(output[3]) / 1024 };
}

export const ms = (time: number): string => `${time < 20 ? time.toFixed(1) : time.toFixed(0)} ms`;
export const times = (ratio: number): string => `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`;

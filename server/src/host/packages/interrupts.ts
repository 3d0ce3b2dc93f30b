// Ctrl+C must not end the process in the middle of a write. While it is caught, Node hears it only between turns.
import { setImmediate as nextTurn } from 'node:timers/promises';

const SIGNALS: NodeJS.Signals[] = process.platform === 'win32' ? ['SIGINT'] : ['SIGINT', 'SIGTERM', 'SIGHUP'];
const LONGEST_DEAF_MS = 50;

/** Set while the signals are caught. */
let releaseTimer: NodeJS.Timeout | undefined;
let lastHeard = 0;

/**
 * Ctrl+C waits until the work is done, and then ends the process as it would have. Node drops a signal that comes just
 * as it stops catching them, so a series of writes passes `lingerMs` to bridge its gaps, and calls `heedInterrupts` in them.
 */
export async function uninterrupted<Result>(work: () => Result, lingerMs = 0): Promise<Result> {
  if (releaseTimer) clearTimeout(releaseTimer);
  else for (const signal of SIGNALS) process.on(signal, passOn);
  const timer = (releaseTimer = setTimeout(() => void releaseAfter(timer), lingerMs).unref());
  try {
    return work();
  } finally {
    await (lingerMs > 0 ? hear() : releaseAfter(timer));
  }
}

/** Cheap enough to call for each resource. */
export async function heedInterrupts(): Promise<void> {
  if (releaseTimer && performance.now() - lastHeard > LONGEST_DEAF_MS) await hear();
}

/** Signals are read when Node polls, and only two turns are sure to have a poll between them. */
async function hear(): Promise<void> {
  await nextTurn();
  await nextTurn();
  lastHeard = performance.now();
}

async function releaseAfter(timer: NodeJS.Timeout): Promise<void> {
  await hear();
  if (releaseTimer === timer) release();
}

function release(): void {
  clearTimeout(releaseTimer);
  releaseTimer = undefined;
  for (const signal of SIGNALS) process.off(signal, passOn);
}

function passOn(signal: NodeJS.Signals): void {
  release();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

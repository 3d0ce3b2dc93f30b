import { setFlagsFromString } from 'node:v8';

/** About two seconds' work. */
const LONGEST_SHORT_INPUT = 8 * 1024 * 1024;

const SHORT_RUN_FLAGS = [
  '--interrupt-budget=200000',
  '--no-turbo-inlining',
  '--no-turbo-loop-peeling',
  '--no-turbo-escape',
  '--no-turbo-load-elimination',
  '--no-allocation-site-pretenuring',
  '--semi-space-growth-factor=16',
];

/**
 * Node 20 optimises code so thoroughly that, in a short run, compiling costs more than it saves. Later versions have a
 * cheaper tier for that, and other flags. `bytes` is undefined for a pipe.
 */
export function tuneFor(bytes: number | undefined): void {
  if (bytes === undefined || bytes > LONGEST_SHORT_INPUT || !process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString(SHORT_RUN_FLAGS.join(' '));
}

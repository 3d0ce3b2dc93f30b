// Node 20 and 22 optimise code so thoroughly that compiling can cost more than it saves. Later versions have a cheaper
// tier for that.
import { setFlagsFromString } from 'node:v8';

/** In bytes. A longer input keeps V8's defaults. */
const LONGEST_INPUT = { short: 8 * 1024 * 1024, medium: 256 * 1024 * 1024 } as const;

const COMMON = ['--no-turbo-loop-peeling', '--no-allocation-site-pretenuring', '--semi-space-growth-factor=16'];
const SHORT = [...COMMON, '--no-turbo-inlining', '--no-turbo-escape', '--no-turbo-load-elimination'];
/** Only the smallest functions are inlined. */
const MEDIUM = [...COMMON, '--max-inlined-bytecode-size-cumulative=0'];

/** By the version of V8. Another version may lack a flag, and would say so on standard error. */
const FLAGS: Readonly<Record<string, Record<keyof typeof LONGEST_INPUT, readonly string[]>>> = {
  '11.3': { short: [...SHORT, '--interrupt-budget=200000'], medium: MEDIUM },
  '12.4': { short: SHORT, medium: MEDIUM },
};

/** `bytes` is undefined for a pipe. */
export function tuneCompilerFor(bytes: number | undefined): void {
  const flags = FLAGS[process.versions.v8.split('.', 2).join('.')];
  if (!flags || bytes === undefined || bytes > LONGEST_INPUT.medium) return;
  setFlagsFromString((bytes > LONGEST_INPUT.short ? flags.medium : flags.short).join(' '));
}

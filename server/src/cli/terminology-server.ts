import type { TerminologyClient } from '../host/packages/tx/terminology-client';
import type { Arguments, Flags } from './flags';
import { warnOnce } from './workspace-flags';

export const TX_FLAG: Flags = {
  tx: { value: 'URL', help: 'Ask this terminology server about codes that cannot be checked offline' },
};

/** An answer can raise further questions: a code, then its display, then the bindings of the slice that it picks. */
const MOST_ROUNDS = 20;

export async function openTerminologyServer(args: Arguments): Promise<TerminologyClient | undefined> {
  const url = args.value('tx');
  // `n/a` is how HL7's validator is told to use none.
  if (url === undefined || url === 'n/a') return undefined;
  const { TerminologyClient } = await import('../host/packages/tx/terminology-client');
  return new TerminologyClient({ url, token: process.env.FLINT_TX_TOKEN, pauseMs: Infinity });
}

/** The result of a check once the server has answered all that it raises. */
export async function settled<Result>(check: () => Result, tx: TerminologyClient | undefined): Promise<Result> {
  let result = check();
  for (let round = 0; tx && round < MOST_ROUNDS && (await tx.flush()); round++) result = check();
  if (tx?.failure) warnOnce([tx.failure]);
  return result;
}

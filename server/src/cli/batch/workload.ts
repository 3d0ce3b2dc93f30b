import { availableParallelism } from 'node:os';
import { isReadAsStream, type Input } from '../../host';

/** Work is weighed in bytes of input. A document costs this much beside its bytes, and a file this much. */
export const OVERHEAD = { line: 256, file: 2048 } as const;
/** A thread must start, compile the profiles again and warm up. With less work than this, it would only cost. */
const WEIGHT_FOR_A_THREAD = 12 * 1024 * 1024;
/** Each thread holds its own copy of the definitions. */
const MOST_THREADS_UNASKED = 8;

/** How much there is to check, as far as can be told before reading. */
export class Workload {
  /** Undefined where an input is a pipe. */
  readonly bytes: number | undefined;
  private readonly sharableWeight: number;
  private cores: number | undefined;

  constructor(inputs: readonly Input[]) {
    let [bytes, largestDocument] = [0, 0];
    for (const input of inputs) {
      const size = sizeOf(input);
      bytes += size;
      if (!isReadAsStream(input)) largestDocument = Math.max(largestDocument, size);
    }
    this.bytes = inputs.some(({ isStream }) => isStream) ? undefined : bytes;
    this.sharableWeight = bytes - largestDocument + inputs.length * OVERHEAD.file;
  }

  /** The main thread included. The size of a pipe shows only as it is read. */
  threadsWorthStarting(pipedBytes: number): number {
    const threads = Math.floor((this.sharableWeight + pipedBytes) / WEIGHT_FOR_A_THREAD);
    return threads < 2 ? 1 : Math.min(threads, (this.cores ??= availableParallelism()), MOST_THREADS_UNASKED);
  }
}

export function sizeOf({ size = 0, isStream }: Input): number {
  return isStream ? 0 : size;
}

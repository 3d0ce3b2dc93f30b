import { messageOf } from '../../../engine/util/text';
import { NetworkError } from '../http';
import type { Registry } from './registry';

/** What went wrong while one source after another was tried. */
export class Troubles {
  private readonly errors: unknown[] = [];

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** Undefined where the step failed and the next source may be tried. */
  async attempt<Result>(step: () => Promise<Result>, registry?: Registry): Promise<Result | undefined> {
    try {
      return await step();
    } catch (error) {
      this.signal?.throwIfAborted();
      // A public package of the same name must not stand in for a private one.
      if (registry?.hasCredentials) throw error;
      this.errors.push(error);
      return undefined;
    }
  }

  /** With `otherwise` as its message where every source answered. */
  asError(otherwise: string): Error {
    if (this.errors.length === 0) return new Error(otherwise);
    const message = [...new Set(this.errors.map(messageOf))].join('; ');
    return this.errors.every((error) => error instanceof NetworkError) ? new NetworkError(message) : new Error(message);
  }
}

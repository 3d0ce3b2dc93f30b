// What passes between the caller's thread and the library's worker.
import type { MessagePort } from 'node:worker_threads';
import type { ErrorCode, FlintOptions, Position } from './types';

/** One result of `createFlint`. Every request carries it, so the worker may forget it or start afresh. */
export interface Instance extends FlintOptions {
  readonly id: number;
  readonly cwd: string;
}

export interface Request {
  readonly instance: Instance;
  readonly job: string;
  readonly args: readonly unknown[];
  /** Gets one `Reply`, as JSON: that leaves plain data, made of the caller's own globals. */
  readonly replyTo: MessagePort;
}

export type Reply =
  | { readonly result: unknown }
  | { readonly error: { readonly code: ErrorCode; readonly message: string; readonly position?: Position } }
  /** The stack of an exception that is a fault in Flint. */
  | { readonly crash: string };

export interface WorkerData {
  readonly requests: MessagePort;
  /** Shared memory, with the cells below. */
  readonly signals: Int32Array;
}

/** Counts the replies, and the worker's end. The caller sleeps on it. */
export const EVENTS = 0;
/** 1 once the worker has ended. */
export const HAS_ENDED = 1;

export function wakeCaller(signals: Int32Array): void {
  Atomics.add(signals, EVENTS, 1);
  Atomics.notify(signals, EVENTS);
}

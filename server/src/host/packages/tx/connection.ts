import { messageOf, quote } from '../../../engine/util/text';
import {
  HttpClient,
  addressUnder,
  authorizationOf,
  jsonOf,
  parseWebAddress,
  shownAddress,
  type HttpResponse,
} from '../http';
import type { ProxySettings } from '../proxy';
import { SetupError } from '../setup-error';
import { isObject } from '../../../engine/definitions/json-kinds';
import { admitsIgnorance, type Operation } from './operations';

export interface ConnectionSettings extends ProxySettings {
  /** The server's FHIR base address. */
  readonly url: string;
  readonly token?: string;
  /** For a whole request. */
  readonly timeoutMs?: number;
  /** How long the server is left alone after a failure. It doubles with each further one. */
  readonly pauseMs?: number;
}

/** The server works, and cannot answer this. */
export const DECLINED = Symbol('declined');

const MOST_BYTES = 8 * 1024 * 1024;
const MOST_DOUBLINGS = 4;
const DECLINING_STATUSES = new Set([200, 400, 404, 412, 413, 422]);

/** Runs operations on a terminology server, and leaves a failing one alone for a while. */
export class Connection {
  /** One sentence on why the server is not answering, until it answers again. */
  failure: string | undefined;
  private readonly base: URL;
  private readonly http: HttpClient;
  private failures = 0;
  private pausedUntil = 0;

  constructor(private readonly settings: ConnectionSettings) {
    const base = parseWebAddress(settings.url);
    if (!base) throw new SetupError(`The terminology server ${quote(settings.url)} is not an http or https address.`);
    this.base = base;
    this.http = new HttpClient({ ...settings, attempts: 1 });
  }

  get isPaused(): boolean {
    return Date.now() < this.pausedUntil;
  }

  /** Undefined where the server failed or is left alone. `read` gives undefined for an answer that makes no sense. */
  async run<Result>(
    { path, parameters }: Operation,
    read: (answer: Record<string, unknown>) => Result | undefined,
  ): Promise<Result | typeof DECLINED | undefined> {
    if (this.isPaused) return undefined;
    const { token, timeoutMs = 15_000 } = this.settings;
    const signal = AbortSignal.timeout(timeoutMs);
    let response: HttpResponse;
    try {
      response = await this.http.send(addressUnder(this.base, path), {
        accept: 'application/fhir+json',
        body: JSON.stringify({ resourceType: 'Parameters', parameter: parameters }),
        authorization: authorizationOf(this.base, token),
        mostBytes: MOST_BYTES,
        signal,
      });
    } catch (error) {
      this.fail(signal.aborted ? 'it did not answer in time' : messageOf(error));
      return undefined;
    }
    const { status } = response;
    const json = jsonOf(response);
    const answer = isObject(json) ? json : {};
    const isOutcome = answer.resourceType === 'OperationOutcome';
    const isDeclined = isOutcome && (DECLINING_STATUSES.has(status) || (status === 500 && admitsIgnorance(answer)));
    const result = isDeclined ? DECLINED : status === 200 ? read(answer) : undefined;
    if (result === undefined) {
      this.fail(faultOf(response), response.retryAfterMs);
      // If this question is what breaks the server, it must not be the first to be asked again.
      return isOutcome && status === 500 ? DECLINED : undefined;
    }
    if (!this.isPaused) [this.failure, this.failures] = [undefined, 0];
    return result;
  }

  async close(): Promise<void> {
    this.pausedUntil = Infinity;
    await this.http.close();
  }

  private fail(reason: string, retryAfterMs = 0): void {
    if (this.isPaused) return;
    const pauseMs = (this.settings.pauseMs ?? 30_000) * 2 ** Math.min(this.failures++, MOST_DOUBLINGS);
    this.pausedUntil = Date.now() + Math.max(pauseMs, retryAfterMs);
    this.failure = `The terminology server ${shownAddress(this.base)} failed, so some codes were not checked: ${reason}.`;
  }
}

function faultOf({ status, location }: HttpResponse): string {
  if (location !== undefined) return `it redirects to ${quote(location.replace(/\/\w+\/(\$|%24).*/, ''))}`;
  if (status === 401 || status === 403) return `it refused access (HTTP ${status})`;
  if (status === 200 || status === 404) return 'it does not answer as a FHIR terminology server does';
  return `it answered with HTTP ${status}`;
}

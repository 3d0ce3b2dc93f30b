import { setTimeout as sleep } from 'node:timers/promises';
import { RecentMap } from '../../../engine/util/recent-map';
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
import { admitsIgnorance, readVerdict, reasonIn, validateCode, type Operation, type Verdict } from './operations';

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
export class Refusal {
  constructor(readonly reason: string) {}
}

const MOST_BYTES = 8 * 1024 * 1024;
const MOST_DOUBLINGS = 5;
const FIRST_PAUSE_MS = 4000;
const DECLINING_STATUSES = new Set([200, 400, 404, 412, 413, 422]);

/** Tells whether a server is back, with nothing from the user's files. */
const PROBE = validateCode({ system: 'http://hl7.org/fhir/administrative-gender', code: 'other', version: undefined });

type Read<Result> = (answer: Record<string, unknown>) => Result | undefined;

/** Runs operations on a terminology server, and leaves a failing one alone for a while. */
export class Connection {
  /** One sentence on why the server is not answering, until it answers again. */
  failure: string | undefined;
  private readonly base: URL;
  private readonly http: HttpClient;
  private failures = 0;
  private pausedUntil = 0;
  private recovering: Promise<void> | undefined;
  private rejectsValueSetVersion = false;
  /** The requests that have met an internal error. */
  private readonly crashed = new RecentMap<string, true>(100);

  constructor(private readonly settings: ConnectionSettings) {
    const base = parseWebAddress(settings.url);
    if (!base) throw new SetupError(`The terminology server ${quote(settings.url)} is not an http or https address.`);
    this.base = base;
    this.http = new HttpClient({ ...settings, attempts: 1 });
  }

  get address(): string {
    return shownAddress(this.base);
  }

  get isPaused(): boolean {
    return Date.now() < this.pausedUntil;
  }

  /** Undefined where the server failed or is left alone. `read` gives undefined for an answer that makes no sense. */
  async run<Result>(operation: Operation, read: Read<Result>): Promise<Result | Refusal | undefined> {
    const parameters = operation.parameters.filter(({ name }) => name !== 'valueSetVersion');
    if (parameters.length < operation.parameters.length && !this.rejectsValueSetVersion) {
      const result = await this.exchange(operation, read);
      const refusal = result instanceof Refusal ? result.reason : (result as Verdict | undefined)?.refusal;
      if (refusal === undefined) return result;
      // Snowstorm takes no version, and any server may have another. Offline too, the version at hand is taken.
      this.rejectsValueSetVersion ||= refusal.includes('valueSetVersion');
    }
    return this.exchange({ ...operation, parameters }, read);
  }

  /** Tries a server that has failed after each pause, until it answers or the connection is closed. */
  recovery(): Promise<void> {
    const wait = async (): Promise<void> => {
      while (this.failure !== undefined && this.pausedUntil !== Infinity) {
        await sleep(Math.min(Math.max(this.pausedUntil - Date.now(), 10), 60_000), undefined, { ref: false });
        if (this.failure !== undefined) await this.exchange(PROBE, readVerdict);
      }
    };
    return (this.recovering ??= wait().finally(() => (this.recovering = undefined)));
  }

  async close(): Promise<void> {
    this.pausedUntil = Infinity;
    await this.http.close();
  }

  private async exchange<Result>(operation: Operation, read: Read<Result>): Promise<Result | Refusal | undefined> {
    if (this.isPaused) return undefined;
    const { token, timeoutMs = 15_000 } = this.settings;
    const signal = AbortSignal.timeout(timeoutMs);
    const body = JSON.stringify({ resourceType: 'Parameters', parameter: operation.parameters });
    let response: HttpResponse;
    try {
      response = await this.http.send(addressUnder(this.base, operation.path), {
        accept: 'application/fhir+json',
        body,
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
    const reason = isOutcome ? reasonIn(answer) : undefined;
    const isCrash = isOutcome && status === 500;
    // A question that breaks the server twice is taken as refused, or it would keep all others from being asked.
    const isRefused = isCrash
      ? admitsIgnorance(answer) || (this.crashed.has(body) && operation !== PROBE)
      : isOutcome && DECLINING_STATUSES.has(status);
    const result = isRefused ? new Refusal(reason ?? `HTTP ${status}`) : status === 200 ? read(answer) : undefined;
    if (result === undefined) {
      if (isCrash) this.crashed.set(body, true);
      this.fail(`${faultOf(response)}${reason ? `, saying ${quote(reason, 300)}` : ''}`, response.retryAfterMs);
    } else if (!this.isPaused) {
      this.failure = undefined;
      // The pauses keep growing for a server that answers the probe alone.
      if (operation !== PROBE) this.failures = 0;
    }
    return result;
  }

  private fail(reason: string, retryAfterMs = 0): void {
    if (this.isPaused) return;
    const pauseMs = (this.settings.pauseMs ?? FIRST_PAUSE_MS) * 2 ** Math.min(this.failures++, MOST_DOUBLINGS);
    this.pausedUntil = Date.now() + Math.max(pauseMs, retryAfterMs);
    this.failure = `The terminology server ${this.address} failed, so some codes were not checked: ${reason}.`;
  }
}

function faultOf({ status, location }: HttpResponse): string {
  if (location !== undefined) return `it redirects to ${quote(location.replace(/\/\w+\/(\$|%24).*/, ''))}`;
  if (status === 401 || status === 403) return `it refused access (HTTP ${status})`;
  if (status === 200 || status === 404) return 'it does not answer as a FHIR terminology server does';
  return `it answered with HTTP ${status}`;
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher } from 'undici';
import { version } from '../../../../package.json';
import { remember } from '../../engine/util/memo';
import { messageOf } from '../../engine/util/text';
import { megabytes } from './limits';
import { proxyFor, RELAY_HEADERS, type ProxySettings } from './proxy';

export interface HttpSettings extends ProxySettings {
  /** How long a server may stay silent. */
  readonly timeoutMs?: number;
  readonly attempts?: number;
  /** The wait before the second attempt; it doubles for each further one. */
  readonly backoffMs?: number;
}

export interface HttpRequest {
  readonly accept: string;
  readonly mostBytes: number;
  /** Makes it a POST, of the type in `accept`. A POST follows no redirect. */
  readonly body?: string;
  /** Goes to the address that is named, and never across a redirect. */
  readonly authorization?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (received: number, total: number | undefined) => void;
}

export interface HttpResponse {
  readonly status: number;
  readonly body: Buffer;
  readonly location: string | undefined;
  readonly retryAfterMs: number | undefined;
}

/** No whole answer came. The message is a clause. */
export class NetworkError extends Error {
  override readonly name = 'NetworkError';
}

const MOST_REDIRECTS = 5;
const LONGEST_WAIT_MS = 60_000;
const PASSING_STATUSES = new Set([408, 429, 500, 502, 503, 504]);
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'its name cannot be looked up'],
  [/^E(NET|HOST)UNREACH$/, 'there is no route to it'],
  [/^ECONNREFUSED$/, 'it refused the connection'],
  [/TIME(D?)OUT$/, 'it did not answer in time'],
  [/^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$|LENGTH_MISMATCH$/, 'the connection was cut short'],
  [/CERT|SIGNATURE/, 'its certificate is not trusted (NODE_EXTRA_CA_CERTS can name your own authority)'],
];

export function parseWebAddress(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/** An address as messages give it: with no password, and no query, which may hold a key. */
export function shownAddress({ origin, pathname }: URL): string {
  return origin + pathname.replace(/\/+$/, '');
}

/** `path` under a server's base address. */
export function addressUnder(base: URL, path: string): URL {
  const url = new URL(base);
  url.pathname = `${base.pathname.replace(/\/+$/, '')}/${path}`;
  return url;
}

/** From a token, else from the user name and password in an address. */
export function authorizationOf({ username, password }: URL, token?: string): string | undefined {
  if (token?.trim()) return `Bearer ${token.trim()}`;
  if (!username) return undefined;
  return `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}`;
}

/** Undefined where the answer is not JSON. */
export function jsonOf({ body }: HttpResponse): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}

/** Requests with proxies, time-outs, retries and a limit on size. Close it, or its sockets linger. */
export class HttpClient {
  private readonly dispatchers = new Map<string | undefined, Dispatcher>();

  constructor(private readonly settings: HttpSettings = {}) {}

  /** Resolves with any status. Rejects with a `NetworkError`, a refusal, or the signal's reason. */
  async send(url: URL, request: HttpRequest): Promise<HttpResponse> {
    const { attempts = 3, backoffMs = 500 } = this.settings;
    for (let attempt = 1; ; attempt++) {
      let waitMs = backoffMs * 2 ** (attempt - 1);
      try {
        const response = await this.follow(url, request);
        waitMs = Math.max(waitMs, response.retryAfterMs ?? 0);
        if (!PASSING_STATUSES.has(response.status) || attempt >= attempts || waitMs > LONGEST_WAIT_MS) return response;
      } catch (error) {
        request.signal?.throwIfAborted();
        if (!(error instanceof NetworkError) || attempt >= attempts) throw error;
      }
      await sleep(waitMs, undefined, { signal: request.signal }).catch(() => request.signal?.throwIfAborted());
    }
  }

  async close(): Promise<void> {
    const open = [...this.dispatchers.values()];
    this.dispatchers.clear();
    await Promise.all(open.map((dispatcher) => dispatcher.destroy()));
  }

  private async follow(first: URL, request: HttpRequest): Promise<HttpResponse> {
    let url = first;
    for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
      const response = await this.exchange(url, hop === 0 ? request : { ...request, authorization: undefined });
      if (response.location === undefined || request.body !== undefined) return response;
      const next = parseWebAddress(response.location, url);
      if (!next || (url.protocol === 'https:' && next.protocol !== 'https:')) {
        throw new Error('it redirects to an address that is not secure');
      }
      url = next;
    }
    throw new Error('it redirects too often');
  }

  private async exchange(url: URL, request: HttpRequest): Promise<HttpResponse> {
    const { accept, authorization, body, mostBytes, signal, onProgress } = request;
    const { relay } = this.settings;
    const proxy = relay ? undefined : proxyFor(url, this.settings);
    const relayed = relay && {
      [RELAY_HEADERS.secret]: relay.secret,
      [RELAY_HEADERS.target]: url.origin + url.pathname + url.search,
    };
    const dispatcher = await this.dispatcherFor(proxy);
    const tooLarge = new Error(`its answer is larger than the limit of ${megabytes(mostBytes)}`);
    try {
      const response = await dispatcher.request({
        origin: relay ? 'http://localhost' : url.origin,
        path: url.pathname + url.search,
        method: body === undefined ? 'GET' : 'POST',
        headers: {
          accept,
          authorization,
          'user-agent': `flint/${version}`,
          ...(body && { 'content-type': accept }),
          ...relayed,
        },
        body,
        signal,
        headersTimeout: this.timeoutMs,
        bodyTimeout: this.timeoutMs,
      });
      const { statusCode: status, headers } = response;
      const header = (name: string): string | undefined => [headers[name]].flat()[0];
      const failure = relay && header(RELAY_HEADERS.failure);
      if (failure) throw Object.assign(new Error(await response.body.text()), { code: failure });
      const total = Number(header('content-length')) || undefined;
      const chunks: Buffer[] = [];
      let received = 0;
      for await (const chunk of response.body as AsyncIterable<Buffer>) {
        if (Math.max((received += chunk.length), total ?? 0) > mostBytes) throw tooLarge;
        chunks.push(chunk);
        if (status === 200) onProgress?.(received, total);
      }
      const location = status >= 300 && status < 400 ? header('location') : undefined;
      return { status, body: Buffer.concat(chunks), location, retryAfterMs: waitOf(header('retry-after')) };
    } catch (cause) {
      if (cause === tooLarge) throw cause;
      const code = String((cause as NodeJS.ErrnoException | undefined)?.code);
      const reason = CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? messageOf(cause);
      throw new NetworkError(proxy ? `${reason}, by way of the proxy ${new URL(proxy).host}` : reason, { cause });
    }
  }

  private get timeoutMs(): number {
    return this.settings.timeoutMs ?? 30_000;
  }

  private async dispatcherFor(proxy: string | undefined): Promise<Dispatcher> {
    if (proxy !== undefined && !parseWebAddress(proxy)) throw new Error('the proxy is not an http or https address');
    const { Agent, ProxyAgent } = await import('undici');
    const { relay } = this.settings;
    if (relay) return remember(this.dispatchers, undefined, () => new Agent({ connect: { socketPath: relay.socket } }));
    const connect = { timeout: Math.min(this.timeoutMs, 10_000) };
    return remember(this.dispatchers, proxy, () =>
      proxy === undefined
        ? new Agent({ connect, autoSelectFamily: true })
        : // Many proxies tunnel to port 443 alone, so plain HTTP is sent to them as it is.
          new ProxyAgent({ uri: proxy, proxyTunnel: false, proxyTls: connect, requestTls: connect }),
    );
  }
}

/** Retry-After is in seconds, or a date. */
function waitOf(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const waitMs = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(waitMs) ? undefined : Math.max(waitMs, 0);
}

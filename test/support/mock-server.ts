import { createServer, request, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Seen {
  method: string;
  /** With its query. Through a proxy, the whole address. */
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
}

export type Handler = (seen: Seen, response: ServerResponse) => unknown;

export function reply(response: ServerResponse, status: number, body: unknown = '', headers: object = {}) {
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  response.writeHead(status, { 'content-length': bytes.length, ...headers }).end(bytes);
  return true;
}

/** A server on loopback that logs its requests. An `intercept` that gives true has dealt with a request. */
export async function startMockServer(handle: Handler, host = '127.0.0.1') {
  const server = createServer(async (incoming, response) => {
    const body = String(await buffer(incoming).catch(() => ''));
    const seen = { method: incoming.method!, path: incoming.url!, headers: incoming.headers, body };
    mock.log.push(seen);
    if (!(await mock.intercept?.(seen, response))) await handle(seen, response);
  });
  await new Promise<void>((listening) => server.listen(0, host, listening));
  const mock = {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    log: [] as Seen[],
    intercept: undefined as Handler | undefined,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  return mock;
}

/** Forwards plain HTTP, and to one origin alone. */
export const startMockProxy = (origin: string) =>
  startMockServer(({ path, method, headers, body }, response) => {
    if (!path.startsWith(`${origin}/`)) return reply(response, 403);
    request(path, { method, headers: { ...headers, via: 'mock-proxy' } }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    ).end(body);
  });

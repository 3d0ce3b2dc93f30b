// VS Code gives its proxy and the system's certificates to Node's `http` and `https` in the extension host, and to no
// other process. So the client runs this relay there, and the language server sends its requests through it.
import { randomBytes } from 'node:crypto';
// Older versions of VS Code replace these modules only under their bare names.
import http, { type IncomingMessage, type ServerResponse } from 'http';
import https from 'https';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { RELAY_HEADERS, type RelayAddress } from './proxy';

export interface Relay {
  readonly address: RelayAddress;
  close(): void;
}

/** `socket` is a free path for a Unix socket or a named pipe. */
export async function startRelay(socket: string): Promise<Relay> {
  const secret = randomBytes(24).toString('hex');
  const server = http.createServer((incoming, outgoing) => {
    if (incoming.headers[RELAY_HEADERS.secret] !== secret) return void outgoing.writeHead(403).end();
    forward(incoming, outgoing).catch((error: Error) => reportFailure(outgoing, error));
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(socket, resolve));
  return { address: { socket, secret }, close: () => server.close().closeAllConnections() };
}

const without = (headers: IncomingMessage['headers'], ...names: string[]): IncomingMessage['headers'] =>
  Object.fromEntries(
    Object.entries(headers).filter(([name]) => !['connection', 'keep-alive', ...names].includes(name)),
  );

async function forward(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  // VS Code's proxy agent sends the headers twice if a body is written in steps.
  const body = await buffer(incoming);
  if (outgoing.destroyed) return;
  const url = new URL(String(incoming.headers[RELAY_HEADERS.target]));
  const headers = without(incoming.headers, 'host', ...Object.values(RELAY_HEADERS));
  const request = (url.protocol === 'https:' ? https : http).request(url, { method: incoming.method, headers });
  request.on('response', (answer) => {
    outgoing.writeHead(answer.statusCode ?? 502, without(answer.headers, RELAY_HEADERS.failure));
    // An answer that is cut short is cut short for the language server too.
    pipeline(answer, outgoing, () => undefined);
  });
  request.on('error', (error) => reportFailure(outgoing, error));
  outgoing.on('close', () => outgoing.writableFinished || request.destroy());
  request.end(body);
}

function reportFailure(outgoing: ServerResponse, { code, message }: NodeJS.ErrnoException): void {
  if (outgoing.headersSent) return void outgoing.destroy();
  outgoing.writeHead(502, { [RELAY_HEADERS.failure]: encodeURIComponent(code ?? 'unknown') }).end(message);
}

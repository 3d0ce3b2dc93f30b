import { generateRandomPipeName } from 'vscode-languageserver/node';
import { expect, it, onTestFinished } from 'vitest';
import { HttpClient } from '../../server/src/host/packages/http';
import { startRelay } from '../../server/src/host/packages/relay';
import { reply, startMockServer, type Handler } from '../support/mock-server';

async function setUp(handler: Handler, secret?: string) {
  const [server, relay] = await Promise.all([startMockServer(handler), startRelay(generateRandomPipeName())]);
  const http = new HttpClient({ relay: { ...relay.address, ...(secret && { secret }) }, attempts: 1 });
  onTestFinished(() => http.close().then(relay.close).then(server.close));
  const send = (more = {}) => http.send(new URL(`${server.url}/a?b=c`), { accept: 'a/b', mostBytes: 100, ...more });
  return { server, send };
}

it('passes a request and its answer on, without its own headers', async () => {
  const { server, send } = await setUp((_, response) => reply(response, 404, '無', { 'flint-failure': 'x' }));
  const { status, body } = await send({ body: '問', authorization: 'Bearer t' });
  expect([status, String(body)]).toEqual([404, '無']);
  const headers = { host: new URL(server.url).host, authorization: 'Bearer t' };
  expect(server.log).toMatchObject([{ method: 'POST', path: '/a?b=c', body: '問', headers }]);
  expect(JSON.stringify(server.log)).not.toMatch(/flint-(secret|target)/);
});

it('names the cause of a failure', async () => {
  const { server, send } = await setUp((_, response) =>
    response.writeHead(200, { 'content-length': 9 }).write('half', () => response.destroy()),
  );
  await expect(send()).rejects.toThrow('the connection was cut short');
  server.close();
  await expect(send()).rejects.toThrow('it refused the connection');
});

it('serves nobody who lacks its secret', async () => {
  const { server, send } = await setUp((_, response) => reply(response, 200), 'guess');
  expect([(await send()).status, server.log]).toEqual([403, []]);
});

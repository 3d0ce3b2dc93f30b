import { afterEach, expect, it } from 'vitest';
import { eventually, LspClient, PLAIN_CLIENT, RICH_CLIENT } from '../support/lsp-client';

const PAINS = 'urn:test:pains';
const condition = (coding: object) => ({
  resourceType: 'Condition',
  subject: { display: 'A' },
  code: { coding: [coding] },
});
const unchecked = condition({ system: PAINS, code: 'p1' });

let client: LspClient;
afterEach(() => client.stop());

it('names an absent code system in the status, and marks nothing', async () => {
  client = await LspClient.start(RICH_CLIENT);
  const file = client.open('a.json', unchecked);
  expect(await file.diagnostics()).toEqual([]);
  expect((await file.status()).absences).toEqual([{ url: PAINS, reason: expect.stringContaining(PAINS) }]);
  expect(client.messages('window/showMessage')).toEqual([]);
});

it('tells a client without a status item once, however the system is typed', async () => {
  client = await LspClient.start(PLAIN_CLIENT);
  const file = client.open('a.json', unchecked);
  expect(await file.diagnostics()).toEqual([]);
  file.replace(PAINS, `${PAINS}2`);
  await file.diagnostics();
  await client.open('b.json', unchecked).diagnostics();
  expect(client.messages('window/showMessage')).toMatchObject([
    { message: expect.stringMatching(/urn:test:pains .*flint import/) },
  ]);
});

it("completes from the project's other files as they change, and not from the file itself", async () => {
  const other = condition({ system: PAINS, code: 'p2', display: 'Zorb of the hip' });
  client = await LspClient.start(RICH_CLIENT, { 'flint.json': {}, 'other.json': other });
  const file = client.open('a.json', condition({ system: PAINS, code: 'zorb' }));
  const rows = async () =>
    (await file.complete('zorb|')).items.map(({ label, labelDetails }: any) => `${label} ${labelDetails.description}`);
  expect(await rows()).toEqual(['p2 other.json']);
  client.open('other.json', other).replace('p2', 'p3');
  await eventually(async () => expect(await rows()).toEqual(['p3 other.json']));
});

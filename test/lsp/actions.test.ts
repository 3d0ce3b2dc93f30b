import { existsSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, LspClient, PLAIN_CLIENT, RICH_CLIENT, type OpenFile } from '../support/lsp-client';
import { patient } from '../support/lsp-samples';

describe('source actions', () => {
  let client: LspClient;
  beforeAll(async () => {
    client = await LspClient.start({ textDocument: { codeAction: { disabledSupport: true } } });
  });
  afterAll(() => client.stop());

  it('fix all that has one right answer, and leave the rest', async () => {
    const text = '{ // kept\n"resourceType": "Patient", "active": "true", "birthdate": "2024/3/5", "gender": "f" }';
    const file = client.open('all.jsonc', text, 'jsonc');
    const actions = await file.codeActions('|{', ['source.fixAll']);
    expect(actions).toMatchObject([{ kind: 'source.fixAll.flint' }]);
    file.apply(actions[0].edit.changes[file.uri]);
    expect(file.text).toBe(
      '{ // kept\n"resourceType": "Patient", "active": true, "birthDate": "2024-03-05", "gender": "f" }',
    );
  });

  it('tidy, and say why where they cannot', async () => {
    const file = client.open('tidy.json', '{ "gender": "male", "name": [], "resourceType": "Patient" }');
    const tidy = async () => (await file.codeActions('|{', ['source.tidy']))[0];
    file.apply((await tidy()).edit.changes[file.uri]);
    expect(file.text).toBe('{ "resourceType": "Patient", "gender": "male" }');
    expect((await tidy()).disabled.reason).toMatch(/tidy already/);
    file.replace(',', '');
    expect((await tidy()).disabled.reason).toMatch(/Mend the syntax first/);
  });

  it('do not tidy a resource that is valid only in another FHIR version', async () => {
    const file = client.open('r5.json', {
      resourceType: 'Encounter',
      actualPeriod: { start: '2024' },
      status: 'completed',
    });
    const [action] = await file.codeActions('|{\n  "resourceType', ['source.tidy']);
    expect(action.edit).toBeUndefined();
    expect(action.disabled.reason).toMatch(/left alone: it is valid in FHIR R5/);
  });

  it('come only when the user asks', async () => {
    const file = client.open('asked.json', patient());
    const range = { start: file.position('\n}|'), end: file.position('\n}|') };
    const kinds = async (triggerKind: number) =>
      (await file.ask('codeAction', { range, context: { diagnostics: [], triggerKind } })).map(({ kind }: any) => kind);
    expect(await kinds(1)).toEqual(['source.fixAll.flint', 'source.tidy.flint']);
    expect(await kinds(2)).toEqual([]);
  });
});

describe('turning a rule off', () => {
  const FAULTY = patient({ gender: 'femal' });
  async function start(files = {}, capabilities = PLAIN_CLIENT) {
    const client = await LspClient.start(capabilities, files);
    onTestFinished(async () => void (await client.stop()));
    const config = () => readFileSync(client.sandbox.path('flint.json'), 'utf8');
    const run = async (file: OpenFile, place: string, title: string) => {
      const action = (await file.codeActions(place)).find((one: any) => one.title === title);
      await client.request('workspace/executeCommand', action.command);
    };
    return { client, config, run };
  }

  it('makes flint.json for one file, and then edits it for the project', async () => {
    const { client, config, run } = await start();
    const [first, second] = [client.open('drafts/[1].json', FAULTY), client.open('drafts/1.json', FAULTY)];
    await run(first, 'fem|al', 'Turn off required-binding for this file (new flint.json)');
    await eventually(async () => expect(await first.errors()).toEqual([]));
    expect(await second.errors()).toEqual(['required-binding "femal"']);
    expect(existsSync(client.sandbox.path('drafts/flint.json'))).toBe(false);

    await run(second, 'fem|al', 'Turn off required-binding for this project (flint.json)');
    await eventually(async () => expect(await second.errors()).toEqual([]));
    expect(JSON.parse(config()).rules).toEqual({ 'required-binding': 'off' });
  });

  it("names an invariant by its key, and keeps the file's comments, line ends and mark", async () => {
    const { client, config, run } = await start({ 'flint.json': '\uFEFF{\r\n\t// ours\r\n\t"exclude": []\r\n}' });
    const file = client.open('a.json', patient({ name: [{ text: 'A', period: { start: '2020', end: '2010' } }] }));
    await run(file, 'per|iod', 'Turn off per-1 for this project (flint.json)');
    expect(config()).toBe('\uFEFF{\r\n\t// ours\r\n\t"exclude": [],\r\n\t"rules": {\r\n\t\t"per-1": "off"\r\n\t}\r\n}');
  });

  it('leaves a broken or unsaved flint.json on disk alone', async () => {
    const { client, config, run } = await start({ 'flint.json': '{ "rules": ' }, RICH_CLIENT);
    const file = client.open('a.json', FAULTY);
    const title = 'Turn off required-binding for this project (flint.json)';
    await expect(run(file, 'fem|al', title)).rejects.toThrow(/Mend .*flint.json first/);

    const open = client.open('flint.json', '{}');
    await run(file, 'fem|al', title);
    open.apply(client.messages('workspace/applyEdit')[0].edit.documentChanges[0].edits);
    expect(JSON.parse(open.text)).toEqual({ rules: { 'required-binding': 'off' } });
    expect(config()).toBe('{ "rules": ');
  });

  it('is not offered for broken syntax', async () => {
    const { client } = await start();
    const file = client.open('a.json', '{ "resourceType": "Patient", "active": true, }');
    expect(
      (await file.codeActions('true,|')).map(({ diagnostics, command }: any) => [diagnostics[0].code, command]),
    ).toEqual([['syntax', undefined]]);
  });
});

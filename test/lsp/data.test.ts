import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import { tablePage } from '../../client/src/table-page';
import { LspClient, RICH_CLIENT, type OpenFile } from '../support/lsp-client';
import { jsonOf } from '../support/lsp-folder';
import { bundleOf, patient } from '../support/lsp-samples';

const named = (id: string, text: string) => patient({ id, name: [{ text }] });
const lines = (resources: object[]) => resources.map((resource) => `${JSON.stringify(resource)}\n`).join('');
const column = [
  { name: 'id', path: 'id' },
  { name: 'name', path: 'name.text' },
];
const VIEW = { resource: 'Patient', select: [{ column }] };

let client: LspClient;
beforeAll(async () => {
  client = await LspClient.start(RICH_CLIENT, {
    'ward/flint.json': { exclude: ['drafts'] },
    'ward/a.json': named('a', '林美'),
    'ward/b.ndjson': lines([named('b', '=1+1'), patient({ id: 'c' })]),
    'ward/d.xml': '<Patient xmlns="http://hl7.org/fhir"><id value="d"/></Patient>',
    'ward/drafts/e.json': named('e', 'Draft'),
    'export/all.ndjson': lines(Array.from({ length: 700 }, (_, index) => named(`p${index}`, 'Many'))),
    'damaged/a.ndjson': `${lines([named('a', 'Whole')])}{"resourceType":"Patient",\n`,
    'damaged/b.json': Buffer.from('{"resourceType":"Patient","id":"\xe9"}', 'latin1'),
    'r5/flint.json': { fhirVersion: '5.0.0' },
  });
});
afterAll(() => client.stop());

const ask = (method: string, { uri }: OpenFile, params = {}) =>
  client.request(`flint/${method}`, { textDocument: { uri }, ...params });

describe('converting', () => {
  const convert = (name: string, text: string, to: string, languageId = 'json') =>
    client.request('flint/convert', { textDocument: { uri: client.uri(name), languageId, text }, to });

  it('goes to XML and back, with no document open', async () => {
    const json = jsonOf(named('a', '林美'));
    const xml = await convert('untitled:1', json, 'xml');
    expect(xml.text).toContain('<text value="林美"/>');
    expect(await convert('untitled:2', xml.text, 'json', 'xml')).toEqual({ text: json, dropsComments: false });
  });

  it('answers for a small text while a large one is converted, and in the same way', async () => {
    const large = jsonOf(patient({ active: true, name: Array(20_000).fill({ text: 'Lin' }) }));
    const order: string[] = [];
    const [{ text }] = await Promise.all([
      convert('r5/large.json', large, 'turtle').finally(() => order.push('large')),
      convert('small.json', jsonOf(patient()), 'xml').finally(() => order.push('small')),
    ]);
    expect(order).toEqual(['small', 'large']);
    expect(text).toContain('fhir:active');
  });

  it("takes the project's FHIR version", async () => {
    const json = jsonOf(patient({ active: true }));
    expect((await convert('x.json', json, 'turtle')).text).toContain('fhir:Patient.active');
    expect((await convert('r5/x.json', json, 'turtle')).text).toContain('fhir:active');
  });

  it("keeps the source's project through untitled documents, until they are closed", async () => {
    const json = jsonOf({ resourceType: 'Composition', subject: [{ reference: 'Patient/a' }] });
    const xml = await convert('r5/x.json', json, 'xml');
    client.notify('flint/converted', { uri: 'untitled:3', source: client.uri('r5/x.json') });
    expect((await convert('untitled:3', xml.text, 'json', 'xml')).text).toBe(json);

    client.notify('flint/converted', { uri: 'untitled:4', source: 'untitled:3' });
    client.notify('flint/converted', { uri: 'untitled:3' });
    expect(await client.open('untitled:4', json).status()).toMatchObject({ release: 'R5' });
    const inR4 = await convert('untitled:3', xml.text, 'json', 'xml');
    expect(JSON.parse(inR4.text).subject).toEqual({ reference: 'Patient/a' });
  });

  it('says what would be lost, and where', async () => {
    expect(await convert('x.json', jsonOf(patient({ nick: 'A' })), 'xml')).toEqual({
      refusal: '"nick" is not an element here in FHIR 4.0.1.',
      position: { line: 2, character: 2 },
    });
    expect((await convert('x.jsonc', `// note\n${jsonOf(patient())}`, 'xml', 'jsonc')).dropsComments).toBe(true);
  });
});

describe('FHIRPath', () => {
  const resource = patient({ name: [{ given: ['Ada', 'Mei'] }], deceasedBoolean: false });

  it('gives each result with its place', async () => {
    const file = client.open('untitled:query', resource);
    const { results } = await ask('evaluateFhirPath', file, { expression: 'name.given | name.count()' });
    expect(results.map(({ text, range }: any) => [text, range && file.document.getText(range)])).toEqual([
      ['Ada', '"Ada"'],
      ['Mei', '"Mei"'],
      ['1', undefined],
    ]);
    expect(await ask('evaluateFhirPath', file, { expression: 'name.where(' })).toHaveProperty('error.message');
  });

  it('names the element at the cursor', async () => {
    const file = client.open('untitled:path', resource);
    expect(await ask('fhirPathAt', file, { position: file.position('M|ei') })).toBe('Patient.name[0].given[1]');
  });

  it('serves a large document, and no other JSON', async () => {
    const large = client.open('untitled:large', bundleOf(1200, resource));
    expect((await ask('evaluateFhirPath', large, { expression: 'entry' })).total).toBe(1201);
    expect(await ask('evaluateFhirPath', client.open('other.json', { a: 1 }), { expression: 'a' })).toBeNull();
  });
});

describe('a ViewDefinition', () => {
  it.each([undefined, 'ViewDefinition', 'https://sql-on-fhir.org/ig/StructureDefinition/ViewDefinition'])(
    'is known, and not marked, with the resourceType %s',
    async (resourceType) => {
      const file = client.open(`untitled:${resourceType?.length}`, { resourceType, ...VIEW });
      expect(await ask('isView', file)).toBe(true);
      expect(await file.diagnostics()).toEqual([]);
    },
  );

  it('is not marked where it was a resource before', async () => {
    const file = client.open('untitled:retyped', { resourceType: 'Patient', ...VIEW });
    expect(await file.errors()).not.toEqual([]);
    expect(await ask('isView', file)).toBe(false);
    file.replace('Patient', 'ViewDefinition');
    expect(await file.diagnostics()).toEqual([]);
  });

  it('is read from the disk once it is closed', async () => {
    const textDocument = { uri: client.uri('ward/closed.json') };
    const preview = () => client.request('flint/previewTable', { textDocument });
    expect(await preview()).toEqual({ refusal: 'closed.json has been moved or deleted.' });
    client.sandbox.write('ward/closed.json', `\uFEFF${jsonOf(VIEW)}`);
    expect((await preview()).rows).toContainEqual(['a', '林美']);
  });

  it('is run over its project, and follows edits to itself and to the data', async () => {
    const view = client.open('ward/views/view.json', VIEW);
    expect(await ask('previewTable', view)).toEqual({
      columns: ['id', 'name'],
      rows: [
        ['a', '林美'],
        ['b', '=1+1'],
        ['c', null],
        ['d', null],
      ],
      isCut: false,
      folder: client.sandbox.path('ward'),
      notices: [],
    });
    const data = client.open('ward/a.json', named('a', 'Unsaved'));
    view.replace('name.text', 'name.text.upper()');
    expect((await ask('previewTable', view)).rows[0]).toEqual(['a', 'UNSAVED']);
    await data.close();
    view.replace('upper()', 'upper(');
    const line = view.position('upper(').line;
    expect(await ask('previewTable', view)).toMatchObject({ columns: [], notices: [{ severity: 'error', line }] });
  });

  it('shows the first rows of a chosen folder, and saves them all', async () => {
    const view = client.open('untitled:export', VIEW);
    const folder = client.uri('export');
    const table = await ask('previewTable', view, { folder });
    expect([table.rows.length, table.isCut]).toEqual([500, true]);
    expect(await ask('saveTable', view, { folder, target: client.uri('all.csv') })).toEqual({ rows: 700, errors: 0 });
    expect(readFileSync(client.sandbox.path('all.csv'), 'utf8')).toMatch(
      /^\uFEFFid,name\r\np0,Many\r\n.*p699,Many\r\n$/s,
    );
  });

  it('names the data that it cannot read', async () => {
    const view = client.open('untitled:damaged', VIEW);
    const folder = client.uri('damaged');
    const { rows, notices } = await ask('previewTable', view, { folder });
    expect(rows).toEqual([['a', 'Whole']]);
    expect(new Set(notices.map(({ name, line }: any) => `${name}:${line}`))).toEqual(
      new Set(['a.ndjson:1', 'b.json:0']),
    );
    expect((await ask('saveTable', view, { folder, target: client.uri('some.csv') })).errors).toBeGreaterThan(1);
    expect(await ask('previewTable', view, { folder: client.uri('nowhere') })).toHaveProperty('refusal');
  });

  it('overwrites no resource, and no earlier table when it is cancelled', async () => {
    const view = client.open('untitled:careful', VIEW);
    expect(await ask('saveTable', view, { target: client.uri('ward/a.json') })).toHaveProperty('refusal');
    client.sandbox.write('out/table.csv', 'earlier');
    const cancellation = new CancellationTokenSource();
    const params = { textDocument: { uri: view.uri }, target: client.uri('out/table.csv') };
    const saving = client.connection.sendRequest('flint/saveTable', params, cancellation.token);
    cancellation.cancel();
    await expect(saving).rejects.toThrow('Cancelled');
    expect(readdirSync(client.sandbox.path('out'))).toEqual(['table.csv']);
    expect(readFileSync(client.sandbox.path('out/table.csv'), 'utf8')).toBe('earlier');
  });

  it('stays text on the page', () => {
    const markup = '<b>bold</b>';
    const notices = [{ severity: 'error', message: markup, name: markup, line: 0 } as const];
    const table = { columns: [markup], rows: [[markup]], isCut: false, folder: markup, notices };
    for (const page of [tablePage(table, markup), tablePage({ refusal: markup }, markup)]) {
      expect(page).not.toContain('<b>');
      expect(page).toContain('&#60;b&#62;bold');
    }
  });
});
